//! Makes several dispatches look like one step to the watchers, and with `exclusive` to the other
//! threads too.

use super::StoreHandle;
use super::aborts::begin_work;
use super::engine::{Core, Engine, Lock};
use super::mode::{Mode, StateLock};
use super::panics::Panics;
use crate::erased::once;
use crate::{Accepts, Slice};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends several actions of one type, and notifies the watchers once, at the end.
    ///
    /// A rejection goes to the error handler, and does not stop the other actions. For all or
    /// nothing, use a [`transaction`](Self::transaction).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, badge) = channel();
    /// let _watch = store.watch(Cart::count, move |count| sender.send(*count).unwrap());
    /// store.dispatch_all(["tea", "milk", "sugar"].map(CartAction::add));
    /// assert_eq!(Vec::from_iter(badge.try_iter()), [3]);
    /// ```
    pub fn dispatch_all<A, UniquePath>(&self, actions: impl IntoIterator<Item = A>)
    where
        S: Accepts<A, UniquePath>,
    {
        self.batch(|| actions.into_iter().for_each(|action| self.dispatch(action)));
    }

    /// Runs `body`, and notifies the watchers once, at its end, of all that this thread dispatches
    /// in it. Use it in place of [`dispatch_all`](Self::dispatch_all) for the actions of several
    /// slices.
    ///
    /// Each action changes the state at once, and other threads may read and dispatch in between.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, redraws) = channel();
    /// let _screen = store.subscribe(move |_| sender.send(()).unwrap());
    /// store.batch(|| {
    ///     store.dispatch(CartAction::add("tea"));
    ///     store.dispatch(WalletAction::top_up(500));
    /// });
    /// assert_eq!(redraws.try_iter().count(), 1);
    /// ```
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(false, body)
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    ///
    /// Use it to check and then dispatch without a race. Nothing is cloned or rolled back.
    ///
    /// Do not wait in `body` for another thread that uses the store, since that thread is waiting
    /// for you.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let add_sample = || store.exclusive(|| {
    ///     if store.select(Cart::count) == 0 {
    ///         store.dispatch(CartAction::add("free sample"));
    ///     }
    /// });
    /// std::thread::scope(|threads| {
    ///     threads.spawn(add_sample);
    ///     threads.spawn(add_sample);
    /// });
    /// assert_eq!(store.select(Cart::count), 1);
    /// ```
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(true, body)
    }
}

impl<M: Mode> Engine<'_, M> {
    pub(crate) fn batch<R>(&self, is_exclusive: bool, body: impl FnOnce() -> R) -> R {
        once(body, &mut |body| self.in_batch(is_exclusive, body))
    }

    /// The part of a batch that is not generic. The batch ends even if `body` panics.
    pub(crate) fn in_batch(&self, is_exclusive: bool, body: &mut dyn FnMut()) {
        let _work = begin_work(&self.parts.unfinished);
        let mut panics = Panics::default();
        let batch = if is_exclusive { Batch::exclusive(self) } else { Batch::new(self, None) };
        panics.catch(body);
        batch.end(&mut panics);
        panics.resume();
    }
}

type Exclusive<'a, M> = <Lock<M> as StateLock<Core<M>>>::Exclusive<'a>;

/// Holds back the notification of what this thread dispatches. Only [`Batch::end`] ends a batch,
/// and dropping it does not, so its owner has to catch every panic until then.
#[must_use]
pub(super) struct Batch<'a, M: Mode> {
    engine: &'a Engine<'a, M>,
    exclusive: Option<Exclusive<'a, M>>,
}

impl<'a, M: Mode> Batch<'a, M> {
    fn new(engine: &'a Engine<'a, M>, exclusive: Option<Exclusive<'a, M>>) -> Self {
        engine.parts.notifier.begin_batch();
        Self { engine, exclusive }
    }

    /// A batch during which the other threads wait.
    pub(super) fn exclusive(engine: &'a Engine<'a, M>) -> Self {
        Self::new(engine, Some(engine.lock.exclusive()))
    }

    /// Lets the other threads in. If this was the thread's outermost batch, it then notifies the
    /// watchers.
    pub(super) fn end(self, panics: &mut Panics) {
        let Self { engine, exclusive } = self;
        drop(exclusive);
        if let Some(table) = engine.parts.notifier.end_batch() {
            engine.deliver_mail(table, 0, panics);
        }
        panics.catch(|| engine.run_deferred());
    }
}
