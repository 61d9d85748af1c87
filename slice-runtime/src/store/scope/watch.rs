//! A scope's methods that watch its slice.

use super::ScopeHandle;
use super::handle::absent;
use crate::selector::{Inputs, View};
use crate::store::engine::Reading;
use crate::store::notify::watcher::{Interest, Request, Watch};
use crate::store::watch::call;
use crate::store::{MaybeSend, Mode, SubscriptionHandle};
use crate::tree::rows::{FindLog, Row};
use crate::{Selector, Slice};

/// These do what the [store's methods](crate::store::StoreHandle) of the same names do.
impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Calls `callback` with the selector's value whenever that differs from the last one, until
    /// the subscription is dropped.
    ///
    /// Nothing is called while the slice is [absent](Self#an-absent-slice). A slice that is absent
    /// now has no last value, so its first one counts as a change.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, badge) = channel();
    /// let _watch = cart.watch(Cart::count, move |count| sender.send(*count).unwrap());
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
    pub fn watch<F, Kind, C>(&self, selector: F, callback: C) -> SubscriptionHandle<M>
    where
        F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        self.watch_with(selector, callback, call)
    }

    /// Returns the selector's current value, and calls `callback` whenever the value changes after
    /// that. No change can fall between the two steps.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, updates) = channel();
    /// let (first, _watch) =
    ///     cart.select_and_watch(Cart::count, move |count| sender.send(*count).unwrap());
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!((first, updates.try_recv()), (0, Ok(1)));
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice is [absent](Self#an-absent-slice).
    #[track_caller]
    pub fn select_and_watch<F, Kind, C>(
        &self,
        selector: F,
        callback: C,
    ) -> (F::Output, SubscriptionHandle<M>)
    where
        F: Selector<T, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        let reading = self.engine().read();
        let Some(view) = reading.slice() else { absent(core::any::type_name::<T>(), "watch") };
        let first = selector.select(view);
        (first.clone(), reading.watch_from::<T, _, _, _>(Some(first), selector, callback, call))
    }

    /// Calls `logic` with `data` and the selector's value whenever that value changes. It is
    /// [`watch`](Self::watch) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, badge) = channel();
    /// let _watch =
    ///     cart.watch_with(Cart::count, sender, |sender, count| sender.send(*count).unwrap());
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
    pub fn watch_with<F, Kind, D: MaybeSend<M>>(
        &self,
        selector: F,
        data: D,
        logic: impl FnMut(&mut D, &F::Output) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
    {
        let reading = self.engine().read();
        let first = reading.slice().map(|view| selector.select(view));
        reading.watch_from::<T, _, _, _>(first, selector, data, logic)
    }

    /// Returns the set of slices that `selector` reads, without running it. Pass the set to this
    /// scope's [`subscribe_to`](Self::subscribe_to), and not to the store's, since it is relative
    /// to this slice.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, redraws) = channel();
    /// let _badge = cart.subscribe_to(cart.inputs(&Cart::count), move || sender.send(()).unwrap());
    /// store.dispatch(WalletAction::top_up(500));
    /// assert!(redraws.try_recv().is_err());
    /// ```
    pub fn inputs<F: Selector<T, Kind>, Kind>(&self, selector: &F) -> Inputs {
        selector.inputs()
    }

    /// Calls `callback` after a reducer or a reaction has run on any of the slices in `inputs`, and
    /// after this scope's slice was removed. No selector runs, so this suits code that only marks
    /// itself dirty.
    ///
    /// Under a key of a `Keyed`, it is not called for the actions of other keys, except when the store
    /// cannot tell which keys have changed. That is so at the first change after you subscribe.
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// store.dispatch(AppOwnAction::open_dialog());
    /// let dialog = store.scope_at(some::<Dialog>());
    /// let (sender, redraws) = channel();
    /// let _view =
    ///     dialog.subscribe_to(dialog.inputs(&Dialog::text), move || sender.send(()).unwrap());
    /// dialog.dispatch(DialogAction::typed('y'));
    /// store.dispatch(AppOwnAction::close_dialog());
    /// assert_eq!(redraws.try_iter().count(), 2);
    /// ```
    ///
    /// # Panics
    ///
    /// If the inputs are those of another state, and name a slice that this one cannot have.
    pub fn subscribe_to(
        &self,
        inputs: Inputs,
        callback: impl FnMut() + MaybeSend<M>,
    ) -> SubscriptionHandle<M> {
        self.subscribe_with(inputs, callback, |callback| callback())
    }

    /// Calls `logic` with `data` after a reducer or a reaction has run on any of the slices in
    /// `inputs`. It is [`subscribe_to`](Self::subscribe_to) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode), and
    /// panics as that does.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, redraws) = channel();
    /// let _badge = cart
    ///     .subscribe_with(cart.inputs(&Cart::count), sender, |sender| sender.send(()).unwrap());
    /// cart.dispatch(CartAction::add("tea"));
    /// assert!(redraws.try_recv().is_ok());
    /// ```
    pub fn subscribe_with<D: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: D,
        mut logic: impl FnMut(&mut D) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.engine().subscribe::<T, D>(inputs, data, move |data, _| logic(data))
    }

    /// Reads a value now, and tells you when that value may be out of date. Use it to write a
    /// binding for a UI framework. The UI then pulls again in its own order, so the selector of a
    /// row that is about to be removed never runs.
    ///
    /// - `selector` only says which slices to follow. The store neither runs nor keeps it, so it
    ///   need not be `Send`. With `by_id` or a key of a `Keyed`, changes to other rows are ignored.
    /// - `read` runs now, unless the slice is absent. No change falls between it and the
    ///   subscription.
    /// - `expire` runs once one of those slices was
    ///   [touched](crate::store::StoreHandle#touched-slices). It runs under the store's read lock,
    ///   and so before any callback.
    /// - `wake` runs after that, as an ordinary callback.
    ///
    /// Only the first call of `expire` and of `wake` is sure to come.
    ///
    /// ```
    /// # use slice_runtime::{Scope, Selector, Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter {
    /// #     fn add(&mut self, amount: i64) { self.0 += amount }
    /// #     fn value(&self) -> i64 { self.0 }
    /// # }
    /// let counter = Scope::from(Store::new(Counter::default()));
    /// let (sender, woken) = std::sync::mpsc::channel();
    /// let wake = move || sender.send(()).unwrap();
    /// let (value, _watch) = counter.pull(&Counter::value, |view| view.state().value(), || {}, wake);
    /// counter.dispatch(CounterAction::add(1));
    /// assert_eq!((value, woken.try_recv()), (Some(0), Ok(())));
    /// ```
    pub fn pull<F: Selector<T, Kind>, Kind, R>(
        &self,
        selector: &F,
        read: impl FnOnce(View<'_, T>) -> R,
        expire: impl FnMut() + Send + 'static,
        wake: impl FnMut() + MaybeSend<M>,
    ) -> (Option<R>, SubscriptionHandle<M>) {
        let reading = self.engine().read();
        let view = reading.slice();
        let row = view.and_then(|view| Some((selector.__row(view)?.key, selector.__find_log()?)));
        let rows = if row.is_some() { selector.__row_set() } else { None };
        let interest = Interest::of_value::<T>(rows, selector.inputs());
        let value = view.map(read);
        (value, reading.wake_later(interest, row, expire, wake))
    }

    /// A number that changes whenever a dispatch returns before its watchers have been told,
    /// because the store was already calling watchers. A binding can then pull without waiting for
    /// `expire`.
    #[doc(hidden)]
    pub fn __late_changes(&self) -> usize {
        self.engine().parts.notifier.late_changes()
    }

    /// Whether a batch or another thread may have changed the state without telling watchers yet.
    /// Ask while you read the state, since the answer is for that state.
    #[doc(hidden)]
    pub fn __may_have_unannounced_changes(&self) -> bool {
        self.engine().parts.notifier.may_be_behind()
    }
}

impl<M: Mode> Reading<'_, M> {
    /// The part of `pull` that does not depend on the selector's type. If the selector reads one
    /// row, `row` has that row's key and the way to its collection's log.
    #[inline(never)]
    fn wake_later<T: Slice>(
        self,
        interest: Interest,
        row: Option<(u32, FindLog<T>)>,
        mut expire: impl FnMut() + Send + 'static,
        wake: impl FnMut() + MaybeSend<M>,
    ) -> SubscriptionHandle<M> {
        let watcher = wake.__bind_mut::<Watch>(move |wake, request| {
            match (request, &row) {
                (Request::Check(_), _) => expire(),
                (Request::Call(_), _) => wake(),
                (Request::Locate(locate), Some((key, find_log))) => {
                    let log = find_log(locate.view.typed::<T>().state());
                    locate.answer(Some(Row { log, key: *key }));
                }
                (Request::Locate(_), None) => {}
            }
            true
        });
        self.watch(watcher, interest)
    }
}
