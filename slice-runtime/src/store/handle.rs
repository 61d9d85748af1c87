use super::hooks::hooks::Hooks;
use super::mode::boxed::{Implies, MaybeSend, MaybeSync};
use super::mode::{Mode, Mutex, StateLock, Word};
use super::notify::{queue::Queue, table::Notify};
use super::slots::Slots;
use super::state::Core;
use crate::selector::{Inputs, View};
use crate::{Action, Selector, Slice};
use alloc::{boxed::Box, collections::BTreeMap};
use core::hash::{Hash, Hasher};
use core::{any::TypeId, fmt};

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

/// The lock of `core` comes first. No other two are held at once, and user code runs under no other.
pub(super) struct Inner<S: Slice, M: Mode> {
    pub(super) core: M::Lock<Core<S, M>>,
    pub(super) queue: M::Mutex<QueueOf<S, M>>,
    pub(super) slots: Slots<M>,
    pub(super) hooks: M::Mutex<HooksOf<S, M>>,
    /// These two mirror the hooks, so that a dispatch need not lock them to find them empty.
    pub(super) has_middleware: M::Word,
    pub(super) has_deferred: M::Word,
    /// See `aborts.rs`.
    pub(super) unfinished: M::Word,
    pub(super) attachments: M::Mutex<BTreeMap<TypeId, Box<M::Any>>>,
}

type QueueOf<S, M> = Queue<Notify<S, StoreHandle<S, M>>, M>;
type HooksOf<S, M> = Hooks<StoreHandle<S, M>, <S as Slice>::Action, M>;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A store that holds `state`.
    pub fn new(state: S) -> Self {
        let inner = M::ptr(Inner {
            core: StateLock::new(Core::new(state)),
            queue: Mutex::new(Queue::new(S::__SLOTS)),
            slots: Slots::new(S::__SLOTS),
            hooks: Mutex::new(Hooks::new()),
            has_middleware: Word::new(0),
            has_deferred: Word::new(0),
            unfinished: Word::new(0),
            attachments: Mutex::new(BTreeMap::new()),
        });
        Self { inner }
    }

    /// Borrows the whole state. Reads may nest; dispatching from `reader` panics.
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        self.view(|view| reader(view.state()))
    }

    /// Like [`read`](Self::read), in the form that a [`Selector`] takes.
    pub fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        self.then_run_deferred(|| self.view_only(reader))
    }

    /// The same, leaving deferred work to the caller.
    #[inline(always)]
    pub(super) fn view_only<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        let Inner { core, slots, .. } = &*self.inner;
        core.read(|core| reader(View::new(&core.state, &slots.clock(&core.touched))))
    }

    /// Runs a [`Selector`] on the current state.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.view(|view| selector.select(view))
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
        self.inner.slots.store_id() == other.inner.slots.store_id()
    }
}

impl<S: Slice, M: Mode> Eq for StoreHandle<S, M> {}

impl<S: Slice, M: Mode> Hash for StoreHandle<S, M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.inner.slots.store_id().hash(hasher);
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
