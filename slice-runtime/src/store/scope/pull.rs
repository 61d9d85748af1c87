use super::ScopeHandle;
use crate::selector::{View, rows::Row};
use crate::store::notify::table::{Interest, Notify, Step};
use crate::store::{MaybeSend, Mode, SubscriptionHandle};
use crate::{Selector, Slice};

impl<T: Slice, M: Mode> ScopeHandle<T, M> {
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
        mut expire: impl FnMut() + Send + 'static,
        wake: impl FnMut() + MaybeSend<M>,
    ) -> (Option<R>, SubscriptionHandle<M>) {
        self.locked(|target, view| {
            let row = view.and_then(|view| {
                Some((selector.__find_log()?, selector.__row(view)?.key, selector.__row_set()?))
            });
            let (row, interest) = match row {
                Some((find_log, key, set)) => (Some((find_log, key)), Interest::Row(set)),
                None => (None, Interest::Value(selector.inputs())),
            };
            let watcher = wake.__bind_mut::<Notify<T, ()>>(move |wake, step| {
                match step {
                    Step::Check(_) => expire(),
                    Step::Call(()) => wake(),
                    Step::Locate(locate) => {
                        let state = locate.view.state();
                        let row = row.as_ref().map(|(log, key)| Row { log: log(state), key: *key });
                        return locate.answer(row);
                    }
                }
                true
            });
            (view.map(read), target.watch(watcher, interest))
        })
    }
}
