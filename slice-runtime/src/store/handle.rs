//! The strong and weak handles to a store, and the methods that read its state.

use super::engine::{Core, Engine, Parts, Records};
use super::mode::Mode;
use super::mode::boxed::{Implies, MaybeSend, MaybeSync};
use super::root::WithRoot;
use super::{route::Route, states::States};
use crate::erased::downcast;
use crate::selector::{Inputs, View};
use crate::{Action, Selector, Slice};
use core::fmt;
use core::hash::{Hash, Hasher};

/// A handle to a store. Name it as `Store<S>` or [`LocalStore<S>`](super::LocalStore).
///
/// | To | Use |
/// |---|---|
/// | change the state | [`dispatch`](Self::dispatch), [`try_dispatch`](Self::try_dispatch), [`transaction`](Self::transaction) |
/// | read it | [`select`](Self::select), [`read`](Self::read), [`snapshot`](Self::snapshot) |
/// | hear of changes | [`watch`](Self::watch), [`subscribe`](Self::subscribe) |
/// | hand out one slice | [`scope`](Self::scope), [`scope_at`](Self::scope_at) |
/// | extend the store | [`add_middleware`](Self::add_middleware), [`observe`](Self::observe) |
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let (sender, badge) = channel();
/// let _watch = store.watch(Cart::count, move |count| sender.send(*count).unwrap());
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(store.select(Cart::count), 1);
/// assert_eq!(badge.try_recv(), Ok(1));
/// ```
///
/// # Touched slices
///
/// An action *touches* a slice when it runs one of that slice's reducers or reactions, even if that
/// leaves the slice as it was. A rejected action touches nothing. The store runs a watcher's
/// selector only after a slice that it reads was touched.
pub struct StoreHandle<S: Slice, M: Mode> {
    pub(super) inner: M::Ptr<Inner<S, M>>,
}

/// What all the handles to one store share.
pub(super) struct Inner<S: Slice, M: Mode> {
    pub(super) lock: M::Lock<Core<M, States<S, M>>>,
    pub(super) parts: Parts<M>,
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Creates a store that holds `state`. To add middleware or an error handler, start from
    /// [`builder`](Self::builder) instead.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let store = Store::new(Wallet { cents: 500 });
    /// assert_eq!(store.select(Wallet::cents), 500);
    /// ```
    pub fn new(state: S) -> Self {
        let core = WithRoot { records: Records::new(S::__SLOTS), root: States::new(state) };
        Self { inner: M::ptr(Inner { lock: M::new_lock(core), parts: Parts::new(S::__SLOTS) }) }
    }

    /// Lends the store's engine, with the route to the root.
    #[inline]
    pub(crate) fn engine(&self) -> Engine<'_, M> {
        let Inner { lock, parts } = &*self.inner;
        Engine { parts, lock: M::erase_root(lock), handle: self, route: const { &Route::ROOT } }
    }

    /// The store that has lent `engine`.
    pub(super) fn of<'a>(engine: &Engine<'a, M>) -> &'a Self {
        downcast(engine.handle)
    }

    /// Lends the whole state to `reader`, and returns its result. Use it to look at the state
    /// without cloning any of it.
    ///
    /// Reads may nest, but dispatching from `reader` panics. Use
    /// [`dispatch_later`](Self::dispatch_later) there.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch_all(["tea", "milk"].map(CartAction::add));
    /// let receipt = store.read(|shop| shop.cart.items.join(", "));
    /// assert_eq!(receipt, "tea, milk");
    /// ```
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        let reading = self.engine().read();
        let result = reader(reading.root().state());
        reading.end();
        result
    }

    /// Lends the whole state to `reader` as a [`View`], which is the form that a [`Selector`]
    /// takes. Use it to run a selector that you have only borrowed, or to take a
    /// [stamp](View::stamp).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Selector;
    ///
    /// fn label<F: Selector<Shop, Kind, Output = usize>, Kind>(
    ///     store: &Store<Shop>,
    ///     count: &F,
    /// ) -> String {
    ///     format!("{} items", store.view(|view| count.select(view)))
    /// }
    ///
    /// assert_eq!(label(&store, &Cart::count), "0 items");
    /// ```
    pub fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        let reading = self.engine().read();
        let result = reader(reading.root());
        reading.end();
        result
    }

    /// Runs a [`Selector`] on the current state, and returns its value. The selector may be a
    /// method of any slice in the store, a closure over up to four slices, or a tuple of selectors.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_eq!(store.select(Wallet::cents), 500);
    /// assert_eq!(store.select((Cart::count, Wallet::cents)), (0, 500));
    /// assert!(store.select(|cart: &Cart| cart.items.is_empty()));
    /// ```
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        let reading = self.engine().read();
        let value = selector.select(reading.root());
        reading.end();
        value
    }

    /// Returns the set of slices that `selector` reads, without running it. Pass the set to
    /// [`subscribe_to`](Self::subscribe_to) to hear when the selector's value may have changed.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, redraws) = channel();
    /// let _badge =
    ///     store.subscribe_to(store.inputs(&Cart::count), move |_| sender.send(()).unwrap());
    /// store.dispatch(WalletAction::top_up(500));
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(redraws.try_iter().count(), 1);
    /// ```
    pub fn inputs<F: Selector<S, Kind>, Kind>(&self, selector: &F) -> Inputs {
        selector.inputs()
    }

    /// Returns a clone of the whole state, which later actions do not change. If you need only a
    /// part of it, [`select`](Self::select) and [`read`](Self::read) are cheaper.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// let order = store.snapshot();
    /// store.dispatch(CartAction::clear());
    /// assert_eq!(order.cart.items, ["tea"]);
    /// ```
    pub fn snapshot(&self) -> S
    where
        S: Clone,
    {
        self.read(S::clone)
    }

    /// Returns a handle that does not keep the store alive. Capture this in the store's own
    /// callbacks, since a callback that holds a clone of its store keeps that store from being
    /// freed.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let weak = store.downgrade();
    /// let _free_gift = store.watch(Cart::count, move |&count| {
    ///     if count == 2 && let Some(store) = weak.upgrade() {
    ///         store.dispatch(CartAction::add("free biscuit"));
    ///     }
    /// });
    /// store.dispatch_all(["tea", "milk"].map(CartAction::add));
    /// assert_eq!(store.select(Cart::count), 3);
    /// ```
    pub fn downgrade(&self) -> WeakHandle<S, M> {
        WeakHandle { inner: M::downgrade(&self.inner) }
    }
}

impl<S: Slice, M: Mode> Clone for StoreHandle<S, M> {
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone() }
    }
}

impl<S: Slice + Default, M: Mode> Default for StoreHandle<S, M> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

/// Two handles are equal if they lead to the same store.
impl<S: Slice, M: Mode> PartialEq for StoreHandle<S, M> {
    fn eq(&self, other: &Self) -> bool {
        self.inner.parts.slots.store_id == other.inner.parts.slots.store_id
    }
}

impl<S: Slice, M: Mode> Eq for StoreHandle<S, M> {}

impl<S: Slice, M: Mode> Hash for StoreHandle<S, M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.inner.parts.slots.store_id.hash(hasher);
    }
}

// The state is left out: formatting must work while the store is locked.
impl<S: Slice, M: Mode> fmt::Debug for StoreHandle<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("slice", &S::Action::SLICE).finish_non_exhaustive()
    }
}

// A panic leaves the store usable, so a handle may be used again after `catch_unwind`.
impl<S: Slice, M: Mode> core::panic::UnwindSafe for StoreHandle<S, M> {}
impl<S: Slice, M: Mode> core::panic::RefUnwindSafe for StoreHandle<S, M> {}

/// A handle that does not keep its store alive, from [`StoreHandle::downgrade`]. Name it as
/// `WeakStore<S>` or [`WeakLocalStore<S>`](super::WeakLocalStore).
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let weak = store.downgrade();
/// drop(store);
/// assert!(weak.upgrade().is_none());
/// ```
pub struct WeakHandle<S: Slice, M: Mode> {
    inner: M::Weak<Inner<S, M>>,
}

impl<S: Slice, M: Mode> WeakHandle<S, M> {
    /// Returns the store, or `None` if its last strong handle and scope have been dropped.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let weak = store.downgrade();
    /// let payment = std::thread::spawn(move || {
    ///     if let Some(store) = weak.upgrade() {
    ///         store.dispatch(WalletAction::top_up(500));
    ///     }
    /// });
    /// payment.join().unwrap();
    /// assert_eq!(store.select(Wallet::cents), 500);
    /// ```
    pub fn upgrade(&self) -> Option<StoreHandle<S, M>> {
        M::upgrade(&self.inner).map(|inner| StoreHandle { inner })
    }
}

impl<S: Slice, M: Mode> Clone for WeakHandle<S, M> {
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone() }
    }
}

impl<S: Slice, M: Mode> fmt::Debug for WeakHandle<S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakStore").field("slice", &S::Action::SLICE).finish_non_exhaustive()
    }
}

/// A slice that can be the state of a store in the mode `M`, with callbacks on it: any for a
/// `LocalStore`, and one that is `Send + Sync` for a `Store`.
///
/// It is the one bound that code which is generic over the mode needs for the store. It implies
/// that the store's handles, and `()`, are [`MaybeSend`] and [`MaybeSync`].
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// use slice_runtime::store::{Mode, RootState, StoreHandle};
///
/// fn log_changes<S: RootState<M>, M: Mode>(
///     store: &StoreHandle<S, M>,
///     log: std::sync::mpsc::Sender<&'static str>,
/// ) {
///     store.observe_changes_with((), move |(), _| log.send("changed").unwrap()).detach();
/// }
///
/// let (sender, log) = channel();
/// log_changes(&store, sender);
/// store.dispatch(CartAction::add("tea"));
/// assert_eq!(log.try_recv(), Ok("changed"));
/// ```
pub trait RootState<M: Mode>:
    Slice
    + Implies<(), Is: MaybeSend<M> + MaybeSync<M>>
    + Implies<StoreHandle<Self, M>, Is: MaybeSend<M> + MaybeSync<M>>
    + Implies<WeakHandle<Self, M>, Is: MaybeSend<M> + MaybeSync<M>>
{
}

impl<S: Slice, M: Mode> RootState<M> for S
where
    (): MaybeSend<M> + MaybeSync<M>,
    StoreHandle<S, M>: MaybeSend<M> + MaybeSync<M>,
    WeakHandle<S, M>: MaybeSend<M> + MaybeSync<M>,
{
}
