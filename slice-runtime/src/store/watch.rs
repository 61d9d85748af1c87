use super::mode::callback::{BoxFnMut, MaybeSend, MaybeSync};
use super::mode::{Mode, Mutex};
use super::notify::table::{Notify, Step, Watcher};
use super::ticket::Ticket;
use super::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::route::Here;
use crate::selector::Inputs;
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
        self.subscribe_with(callback, |callback, store| callback(store))
    }

    /// The `_with` methods take a callback in two halves, as code that is generic over the mode
    /// has to give it. See [`callback`](super::mode::callback).
    pub(crate) fn subscribe_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl Fn(&mut T, &Self) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let callback = data.__bind_mut::<Notify<S, Self>>(move |data, step| {
            if let Step::Call(store) = step {
                logic(data, store);
            }
            true
        });
        self.add_watcher(callback, Inputs::of::<S, S, Here>(), false)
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
        self.watch_with(selector, callback, |callback, value| callback(value))
    }

    pub(crate) fn watch_with<F, Kind, T>(
        &self,
        selector: F,
        data: T,
        logic: impl Fn(&mut T, &F::Output) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<S, Kind, Value: PartialEq>,
        (F, F::Output, T): MaybeSend<M>,
    {
        self.add_selector(
            selector,
            |selector, last| (selector, last, data),
            move |(selector, last, data), step| {
                match step {
                    Step::Check(view) => return selector.refresh(*view, last, PartialEq::eq),
                    Step::Call(_) => logic(data, last),
                }
                true
            },
        )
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
        self.add_selector(
            selector,
            |selector, last| (selector, last, same, callback),
            |data, step| {
                let (selector, last, same, callback) = data;
                match step {
                    Step::Check(view) => return selector.refresh(*view, last, &*same),
                    Step::Call(_) => callback(last),
                }
                true
            },
        )
    }

    fn add_selector<F: Selector<S, Kind>, Kind, Data: MaybeSend<M>>(
        &self,
        selector: F,
        data: impl FnOnce(F, F::Output) -> Data,
        logic: impl Fn(&mut Data, Step<'_, S, Self>) -> bool + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let inputs = selector.inputs();
        // Registered under the read lock, so that no change falls between the first value and it.
        self.view(|view| {
            let first = selector.select(view);
            self.add_watcher(
                data(selector, first).__bind_mut::<Notify<S, Self>>(logic),
                inputs,
                true,
            )
        })
    }

    fn add_watcher(
        &self,
        callback: BoxFnMut<M, Notify<S, Self>>,
        inputs: Inputs,
        has_selector: bool,
    ) -> SubscriptionHandle<M> {
        let ticket = Ticket::new();
        let watcher = Watcher { callback, ticket: ticket.clone(), inputs, has_selector, since: 0 };
        self.inner.queue.lock().add(watcher, &self.inner.slots);
        SubscriptionHandle::new(self, ticket, |store, ticket| {
            let removed = store.inner.queue.lock().remove(ticket, &store.inner.slots);
            drop(removed);
        })
    }
}
