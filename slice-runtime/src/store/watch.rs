//! A store's methods that add a watcher, and the closures that those watchers run.

use super::engine::{Engine, Reading};
use super::mode::Mode;
use super::mode::boxed::{MaybeSend, MaybeSync, Pair};
use super::notify::watcher::{Interest, Request, Watch};
use super::{StoreHandle, SubscriptionHandle, WeakHandle};
use crate::erased::downcast;
use crate::selector::Inputs;
use crate::{Selector, Slice};
use core::{any::Any, borrow::BorrowMut};

impl<S: Slice, M: Mode> StoreHandle<S, M>
where
    WeakHandle<S, M>: MaybeSync<M>,
{
    /// Calls `callback` after a change to any slice, until the subscription is dropped. Use it to
    /// redraw a whole screen. To follow one value, [`watch`](Self::watch) does less work.
    ///
    /// No lock is held during the call, so `callback` may read, dispatch, subscribe and
    /// unsubscribe.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, titles) = channel();
    /// let _window = store.subscribe(move |store| {
    ///     sender.send(format!("Cart ({})", store.select(Cart::count))).unwrap();
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(titles.try_recv().unwrap(), "Cart (1)");
    /// ```
    pub fn subscribe<F>(&self, callback: F) -> SubscriptionHandle<M>
    where
        F: FnMut(&Self) + MaybeSend<M>,
    {
        self.subscribe_to(Inputs::all::<S>(), callback)
    }

    /// Calls `callback` after a reducer or a reaction has run on any of the slices in `inputs`,
    /// even if it changed nothing. No selector runs, so this suits code that only marks itself
    /// dirty, and reads the state when it needs to.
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

    /// Calls `logic` with `data` after a reducer or a reaction has run on any of the slices in
    /// `inputs`. It is [`subscribe_to`](Self::subscribe_to) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, badge) = channel();
    /// let _badge = store.subscribe_with(store.inputs(&Cart::count), sender, |sender, store| {
    ///     sender.send(store.select(Cart::count)).unwrap();
    /// });
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
    ///
    /// # Panics
    ///
    /// If the inputs are those of another state, and name a slice that this one cannot have.
    pub fn subscribe_with<T: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: T,
        mut logic: impl FnMut(&mut T, &Self) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        let logic = move |data: &mut T, store: &dyn Any| logic(data, downcast(store));
        self.engine().subscribe::<S, T>(inputs, data, logic)
    }

    /// Calls `callback` with the selector's value whenever that differs from the last one, until
    /// the subscription is dropped. It is not called with the current value:
    /// [`select_and_watch`](Self::select_and_watch) returns that.
    ///
    /// The selector runs once now, and after that only when a slice that it reads was
    /// [touched](Self#touched-slices). No lock is held while `callback` runs, so it may read and
    /// dispatch.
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
        let reading = self.engine().read();
        let (interest, first) = (Interest::of(&selector), selector.select(reading.root()));
        let watcher = (selector, first, callback).__bind_mut::<Watch>(|parts, request| {
            answer::<S, F, Kind>(request, &parts.0, &mut parts.1, PartialEq::eq, &mut parts.2)
        });
        reading.watch(watcher, interest)
    }

    /// Returns the selector's current value, and calls `callback` whenever the value changes after
    /// that. Use it to draw something and keep it up to date.
    ///
    /// No change can fall between the two steps, as another thread's can between a
    /// [`select`](Self::select) and a [`watch`](Self::watch).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, updates) = channel();
    /// let (first, _watch) =
    ///     store.select_and_watch(Cart::count, move |count| sender.send(*count).unwrap());
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!((first, updates.try_recv()), (0, Ok(1)));
    /// ```
    pub fn select_and_watch<F, Kind, C>(
        &self,
        selector: F,
        callback: C,
    ) -> (F::Output, SubscriptionHandle<M>)
    where
        F: Selector<S, Kind, Output: Clone + MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
        C: FnMut(&F::Output) + MaybeSend<M>,
    {
        let reading = self.engine().read();
        let first = selector.select(reading.root());
        (first.clone(), reading.watch_from::<S, _, _, _>(Some(first), selector, callback, call))
    }

    /// Calls `logic` with `data` and the selector's value whenever that value changes. It is
    /// [`watch`](Self::watch) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, badge) = channel();
    /// let _watch =
    ///     store.watch_with(Cart::count, sender, |sender, count| sender.send(*count).unwrap());
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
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
        let reading = self.engine().read();
        let first = selector.select(reading.root());
        reading.watch_from::<S, _, _, _>(Some(first), selector, data, logic)
    }

    /// Calls `callback` with the selector's value whenever `same` says that it differs from the
    /// last one. Use it in place of [`watch`](Self::watch) for a float that may be NaN, or a value
    /// that is not `PartialEq`.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// // With no items and no money this is NaN, which `==` would take for a change every time.
    /// let budget_per_item =
    ///     |cart: &Cart, wallet: &Wallet| f64::from(wallet.cents) / cart.count() as f64;
    /// let (sender, updates) = channel();
    /// let _watch = store.watch_by(
    ///     budget_per_item,
    ///     |old, new| old.is_nan() && new.is_nan() || old == new,
    ///     move |budget| sender.send(*budget).unwrap(),
    /// );
    /// store.dispatch(CartAction::clear());
    /// assert!(updates.try_recv().is_err());
    /// ```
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
        let reading = self.engine().read();
        let (interest, first) = (Interest::of(&selector), selector.select(reading.root()));
        let watcher = (selector, first, same, callback).__bind_mut::<Watch>(|parts, request| {
            answer::<S, F, Kind>(request, &parts.0, &mut parts.1, &parts.2, &mut parts.3)
        });
        reading.watch(watcher, interest)
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Subscribes to `inputs` of the slice at the end of the route, which has to be an `S`. `logic`
    /// is given the store's handle.
    pub(super) fn subscribe<S: Slice, T: MaybeSend<M>>(
        &self,
        inputs: Inputs,
        data: T,
        mut logic: impl FnMut(&mut T, &dyn Any) + Send + 'static,
    ) -> SubscriptionHandle<M> {
        inputs.assert_within::<S>();
        let watcher = data.__bind_mut::<Watch>(move |data, request| {
            if let Request::Call(store) = request {
                logic(data, *store);
            }
            true
        });
        self.add_watcher(watcher, Interest::Touch(inputs), None)
    }
}

impl<M: Mode> Reading<'_, M> {
    /// Watches the slice at the end of the route, which has to be an `S`. `first` is the selector's
    /// current value, or `None` if the slice is absent.
    pub(super) fn watch_from<S: Slice, F, Kind, T: MaybeSend<M>>(
        self,
        first: Option<F::Output>,
        selector: F,
        data: T,
        mut logic: impl FnMut(&mut T, &F::Output) + Send + 'static,
    ) -> SubscriptionHandle<M>
    where
        F: Selector<S, Kind, Output: MaybeSend<M>, Value: PartialEq> + MaybeSend<M>,
    {
        let interest = Interest::of(&selector);
        let parts = selector.__pair(MaybeSend::<M>::__option(first)).__pair(data);
        let watcher = parts.__bind_mut::<Watch>(move |parts, request| {
            let (selected, data) = parts.parts_mut();
            let (selector, last) = selected.parts_mut();
            match (request, last.borrow_mut()) {
                (request, Some(last)) => {
                    let callback = &mut |value: &F::Output| logic(data, value);
                    return answer::<S, F, Kind>(request, selector, last, PartialEq::eq, callback);
                }
                (Request::Check(view), none) => *none = Some(selector.select(view.typed())),
                (Request::Locate(locate), _) => locate.answer(selector.__row(locate.view.typed())),
                (Request::Call(_), _) => {}
            }
            true
        });
        self.watch(watcher, interest)
    }
}

/// The logic of a watcher whose data is a plain callback.
pub(super) fn call<V>(callback: &mut impl FnMut(&V), value: &V) {
    callback(value);
}

/// Handles one request to a watcher whose last value is `last`. The result matters only for
/// `Check`, where it says whether the value has changed.
#[inline]
fn answer<S: 'static, F: Selector<S, Kind>, Kind>(
    request: Request<'_>,
    selector: &F,
    last: &mut F::Output,
    same: impl Fn(&F::Value, &F::Value) -> bool,
    callback: &mut impl FnMut(&F::Output),
) -> bool {
    match request {
        Request::Check(view) => return selector.refresh(view.typed(), last, same),
        Request::Call(_) => callback(last),
        Request::Locate(locate) => locate.answer(selector.__row(locate.view.typed())),
    }
    true
}
