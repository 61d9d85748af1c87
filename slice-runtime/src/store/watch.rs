use super::mode::boxed::{BoxFnMut, CallMut, MaybeSend, MaybeSync, Pair};
use super::mode::{Mode, Mutex};
use super::notify::rows::Locate;
use super::notify::table::{Interest, Notify, Step, Watcher};
use super::ticket::Ticket;
use super::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::selector::{Inputs, rows::Row};
use crate::{Selector, Slice};

impl<S: Slice, M: Mode> StoreHandle<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Calls `callback` after changes to any slice.
    ///
    /// No lock is held then, so it may read, dispatch, subscribe and unsubscribe.
    pub fn subscribe<F>(&self, callback: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Self) + MaybeSend<M>,
    {
        self.subscribe_to(Inputs::all::<S>(), callback)
    }

    /// Calls `callback` after any of the `inputs` was touched, and runs no selector. It suits code
    /// that only marks itself dirty, and reads the state when it needs to.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter {
    /// #     fn add(&mut self, amount: i64) { self.0 += amount }
    /// #     fn value(&self) -> i64 { self.0 }
    /// # }
    /// let store = Store::new(Counter::default());
    /// let (sender, dirty) = std::sync::mpsc::channel();
    /// let _touched = store.subscribe_to(store.inputs(&Counter::value), move |_| sender.send(()).unwrap());
    /// store.dispatch(CounterAction::add(0));
    /// assert_eq!(dirty.try_recv(), Ok(()));
    /// ```
    ///
    /// # Panics
    ///
    /// If the inputs are those of another state, and name a slice that this one cannot have.
    pub fn subscribe_to<F>(&self, inputs: Inputs, callback: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Self) + MaybeSend<M>,
    {
        self.subscribe_with(inputs, callback, |callback, store| callback(store))
    }

    /// [`subscribe_to`](Self::subscribe_to), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn subscribe_with<T: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: T,
        mut logic: impl FnMut(&mut T, &Self) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let callback = data.__bind_mut::<Notify<S, Self>>(move |data, step| {
            if let Step::Call(store) = step {
                logic(data, store);
            }
            true
        });
        self.add_watcher(callback, Interest::Touch(inputs))
    }

    /// Calls `callback` with the selector's value whenever that differs from the last one.
    ///
    /// The selector runs once now, and after that only when a slice that it reads was touched.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter {
    /// #     fn add(&mut self, amount: i64) { self.0 += amount }
    /// #     fn value(&self) -> i64 { self.0 }
    /// # }
    /// let store = Store::new(Counter::default());
    /// let (sender, seen) = std::sync::mpsc::channel();
    /// let _watch = store.watch(Counter::value, move |value| sender.send(*value).unwrap());
    /// store.dispatch(CounterAction::add(0));
    /// store.dispatch(CounterAction::add(5));
    /// assert_eq!(Vec::from_iter(seen.try_iter()), [5]);
    /// ```
    pub fn watch<F, Kind, C>(&self, selector: F, callback: C) -> SubscriptionHandle<M>
    where
        F: Selector<S, Kind, Value: PartialEq>,
        C: FnMut(&F::Output),
        (F, F::Output, C): MaybeSend<M>,
    {
        self.add_selector(selector, |selector, first| {
            (selector, first, callback).__bind_mut::<Notify<S, Self>>(
                |(selector, last, callback), step| {
                    run_step(step, selector, last, PartialEq::eq, callback)
                },
            )
        })
    }

    /// [`watch`](Self::watch), which also returns the current value. No change can fall between the
    /// two, as it can between a [`select`](Self::select) and a `watch`.
    pub fn select_and_watch<F, Kind, C>(
        &self,
        selector: F,
        callback: C,
    ) -> (F::Output, SubscriptionHandle<M>)
    where
        F: Selector<S, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        self.view(|view| {
            let (interest, first) = (Interest::of(&selector), selector.select(view));
            let watcher =
                watcher::<S, M, _, _, _>(selector, first.clone(), callback, |callback, value| {
                    callback(value)
                });
            (first, self.add_watcher(watcher, interest))
        })
    }

    /// [`watch`](Self::watch), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn watch_with<F, Kind, T>(
        &self,
        selector: F,
        data: T,
        logic: impl FnMut(&mut T, &F::Output) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<S, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        T: MaybeSend<M>,
    {
        self.add_selector(selector, |selector, first| {
            watcher::<S, M, _, _, _>(selector, first, data, logic)
        })
    }

    /// Like [`watch`](Self::watch), with `same` in place of `==`. Use it for a float that may be
    /// NaN, or a value that is not `PartialEq`.
    pub fn watch_by<F, Kind, E, C>(
        &self,
        selector: F,
        same: E,
        callback: C,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<S, Kind>,
        E: Fn(&F::Value, &F::Value) -> bool,
        C: FnMut(&F::Output),
        (F, F::Output, E, C): MaybeSend<M>,
    {
        self.add_selector(selector, |selector, first| {
            (selector, first, same, callback).__bind_mut::<Notify<S, Self>>(
                |(selector, last, same, callback), step| {
                    run_step(step, selector, last, &*same, callback)
                },
            )
        })
    }

    fn add_selector<F: Selector<S, Kind>, Kind>(
        &self,
        selector: F,
        watcher: impl FnOnce(F, F::Output) -> BoxFnMut<M, Notify<S, Self>>,
    ) -> SubscriptionHandle<M> {
        // Registered under the read lock, so that no change falls between the first value and it.
        self.view(|view| {
            let (interest, first) = (Interest::of(&selector), selector.select(view));
            self.add_watcher(watcher(selector, first), interest)
        })
    }

    pub(super) fn add_watcher(
        &self,
        mut callback: BoxFnMut<M, Notify<S, Self>>,
        interest: Interest,
    ) -> SubscriptionHandle<M> {
        interest.inputs().assert_within::<S>();
        let ticket = Ticket::new();
        let mut found = None;
        if matches!(interest, Interest::Row(_)) {
            // The caller is reading, so this is the state in which the watcher took its value.
            self.view_only(|view| {
                let found = &mut |row: Row<'_>| found = Some((row.key, row.log.version()));
                callback.call(Step::Locate(&mut Locate { view, found }))
            });
        }
        let watcher =
            Watcher { callback, ticket: ticket.clone(), interest, found, member: 0, since: 0 };
        self.inner.queue.lock().add(watcher, &self.inner.slots);
        SubscriptionHandle::new(self, ticket, |store, ticket| {
            let removed = store.inner.queue.lock().remove(ticket, &store.inner.slots);
            drop(removed);
        })
    }
}

fn watcher<S: Slice, M: Mode, F, Kind, T: MaybeSend<M>>(
    selector: F,
    first: F::Output,
    data: T,
    mut logic: impl FnMut(&mut T, &F::Output) + Send + 'static,
) -> BoxFnMut<M, Notify<S, StoreHandle<S, M>>>
where
    F: Selector<S, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
{
    selector.__pair(first).__pair(data).__bind_mut::<Notify<S, StoreHandle<S, M>>>(
        move |all, step| {
            let (selected, data) = all.parts_mut();
            let (selector, last) = selected.parts_mut();
            run_step(step, selector, last, PartialEq::eq, |value| logic(data, value))
        },
    )
}

/// What a watcher does when `notify` calls it.
#[inline(always)]
fn run_step<S, H, F: Selector<S, Kind>, Kind>(
    step: Step<'_, S, H>,
    selector: &F,
    last: &mut F::Output,
    same: impl Fn(&F::Value, &F::Value) -> bool,
    callback: impl FnOnce(&F::Output),
) -> bool {
    match step {
        Step::Check(view) => return selector.refresh(*view, last, same),
        Step::Locate(locate) => return locate.answer(selector.__row(locate.view)),
        Step::Call(_) => callback(last),
    }
    true
}
