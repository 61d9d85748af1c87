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
    /// Calls `callback` with the selector's value whenever that differs from the last one. A slice
    /// that is absent now has no last value, so its first one is a change.
    pub fn watch<F, Kind, C>(&self, selector: F, callback: C) -> SubscriptionHandle<M>
    where
        F: Selector<T, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        self.watch_with(selector, callback, call)
    }

    /// [`watch`](Self::watch), which also returns the current value, with no gap between the two.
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

    /// [`watch`](Self::watch), for code that is generic over the mode.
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

    /// The slices that `selector` reads, for [`subscribe_to`](Self::subscribe_to).
    pub fn inputs<F: Selector<T, Kind>, Kind>(&self, selector: &F) -> Inputs {
        selector.inputs()
    }

    /// Calls `callback` after any of the `inputs` was touched, which includes the slice's removal.
    pub fn subscribe_to(
        &self,
        inputs: Inputs,
        callback: impl FnMut() + MaybeSend<M>,
    ) -> SubscriptionHandle<M> {
        self.subscribe_with(inputs, callback, |callback| callback())
    }

    /// [`subscribe_to`](Self::subscribe_to), for code that is generic over the mode.
    pub fn subscribe_with<D: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: D,
        mut logic: impl FnMut(&mut D) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        self.engine().subscribe::<T, D>(inputs, data, move |data, _| logic(data))
    }

    /// Reads a value for a UI, and says when that value may be out of date. The UI then pulls again,
    /// in its own order, so the selector of a row that is about to be removed never runs. The store
    /// does not keep `selector`, which need not be `Send`.
    ///
    /// `read` runs unless the slice is absent, and no change falls between it and the subscription.
    /// Once what `selector` reads was touched, `expire` runs under the store's read lock, and so
    /// before any callback. Then `wake` runs, as a callback. Only the first call of each is sure
    /// to come. `by_id` and a `Keyed` instance sleep through changes to other rows.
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
}

impl<M: Mode> Reading<'_, M> {
    /// The part of `pull` that is the same for every selector. `row` has the key of its row.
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
