//! Makes several dispatches one step: for the watchers, or for the other threads too.

use super::StoreHandle;
use super::aborts::begin_work;
use super::engine::{Core, Engine, Lock};
use super::mode::{Mode, StateLock};
use super::panics::Panics;
use crate::erased::once;
use crate::{Accepts, Slice};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends several actions with one notification. A rejection goes to the error handler, and
    /// does not stop the rest.
    pub fn dispatch_all<A, UniquePath>(&self, actions: impl IntoIterator<Item = A>)
    where
        S: Accepts<A, UniquePath>,
    {
        self.batch(|| actions.into_iter().for_each(|action| self.dispatch(action)));
    }

    /// Runs `body`, and notifies once at its end for all that this thread dispatches in it. It is
    /// [`dispatch_all`](Self::dispatch_all) for the actions of several slices.
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(false, body)
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    ///
    /// Use it to check and then dispatch without a race. Nothing is cloned or rolled back.
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(true, body)
    }
}

impl<M: Mode> Engine<'_, M> {
    pub(crate) fn batch<R>(&self, is_exclusive: bool, body: impl FnOnce() -> R) -> R {
        once(body, &mut |body| self.in_batch(is_exclusive, body))
    }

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

/// Holds back the notification of what this thread dispatches. Nothing may unwind past it.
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

    pub(super) fn end(self, panics: &mut Panics) {
        let Self { engine, exclusive } = self;
        drop(exclusive);
        if let Some(table) = engine.parts.notifier.end_batch() {
            engine.deliver_mail(table, 0, panics);
        }
        panics.catch(|| engine.run_deferred());
    }
}
