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
pub struct StoreHandle<S: Slice, M: Mode> {
    pub(super) inner: M::Ptr<Inner<S, M>>,
}

pub(super) struct Inner<S: Slice, M: Mode> {
    pub(super) lock: M::Lock<Core<M, States<S, M>>>,
    pub(super) parts: Parts<M>,
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A store that holds `state`.
    pub fn new(state: S) -> Self {
        let core = WithRoot { records: Records::new(S::__SLOTS), root: States::new(state) };
        Self { inner: M::ptr(Inner { lock: M::new_lock(core), parts: Parts::new(S::__SLOTS) }) }
    }

    #[inline]
    pub(crate) fn engine(&self) -> Engine<'_, M> {
        let Inner { lock, parts } = &*self.inner;
        Engine { parts, lock: M::erase_root(lock), handle: self, route: const { &Route::ROOT } }
    }

    /// The store that has lent `engine`.
    pub(super) fn of<'a>(engine: &Engine<'a, M>) -> &'a Self {
        downcast(engine.handle)
    }

    /// Borrows the whole state. Reads may nest; dispatching from `reader` panics.
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        let reading = self.engine().read();
        let result = reader(reading.root().state());
        reading.end();
        result
    }

    /// Like [`read`](Self::read), in the form that a [`Selector`] takes.
    pub fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        let reading = self.engine().read();
        let result = reader(reading.root());
        reading.end();
        result
    }

    /// Runs a [`Selector`] on the current state.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        let reading = self.engine().read();
        let value = selector.select(reading.root());
        reading.end();
        value
    }

    /// The slices that `selector` reads, for [`subscribe_to`](Self::subscribe_to).
    pub fn inputs<F: Selector<S, Kind>, Kind>(&self, selector: &F) -> Inputs {
        selector.inputs()
    }

    /// Clones the whole state.
    pub fn snapshot(&self) -> S
    where
        S: Clone,
    {
        self.read(S::clone)
    }

    /// A handle that does not keep the store alive, for callbacks to capture.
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

/// By identity: handles are equal if they lead to the same store.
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

// Promise: a panic leaves the store usable.
impl<S: Slice, M: Mode> core::panic::UnwindSafe for StoreHandle<S, M> {}
impl<S: Slice, M: Mode> core::panic::RefUnwindSafe for StoreHandle<S, M> {}

/// A handle that does not keep its store alive. See [`StoreHandle::downgrade`].
pub struct WeakHandle<S: Slice, M: Mode> {
    inner: M::Weak<Inner<S, M>>,
}

impl<S: Slice, M: Mode> WeakHandle<S, M> {
    /// The store, unless its last handle was dropped.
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
