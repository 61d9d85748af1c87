use super::extend::observer::Observers;
use super::mode::{Mode, Mutex, Primitives, StateLock, Word};
use super::notify::hub::Hub;
use super::slots::{Slots, StoreClock};
use super::transaction::Pending;
use super::{StoreBuilder, extend::attachments::Attachments};
use crate::__private::touch::Touched;
use crate::selector::View;
use crate::{Action, Selector, Slice};
use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering};

/// A handle to a store. Name it as `Store<S>` or [`LocalStore<S>`](super::LocalStore).
///
/// | To | Use |
/// |---|---|
/// | change the state | [`dispatch`](Self::dispatch), [`try_dispatch`](Self::try_dispatch), [`transaction`](Self::transaction) |
/// | read it | [`select`](Self::select), [`read`](Self::read), [`snapshot`](Self::snapshot) |
/// | hear of changes | [`watch`](Self::watch), [`subscribe`](Self::subscribe) |
/// | extend the store | [`add_middleware`](Self::add_middleware), [`observe`](Self::observe) |
pub struct StoreHandle<S: Slice, M: Mode> {
    pub(super) inner: M::Ptr<Inner<S, M>>,
}

pub(super) struct Inner<S: Slice, M: Mode> {
    pub(super) core: M::Lock<Core<S, M>>,
    pub(super) hub: M::Mutex<Hub<S, M>>,
    pub(super) slots: Slots<M>,
    /// These two mirror the hub, so that a dispatch need not lock it to find them empty.
    pub(super) has_middleware: M::Word,
    pub(super) has_deferred: M::Word,
    pub(super) attachments: M::Mutex<Attachments<M>>,
    id: usize,
}

/// What the state's lock guards.
pub(super) struct Core<S: Slice, M: Mode> {
    pub(super) state: S,
    pub(super) touched: Touched,
    pub(super) observers: Observers<S, M>,
    pub(super) transaction: Option<Pending<S, M>>,
    /// The real state, while `state` is a preview.
    pub(super) present: Option<S>,
    /// The hub has changes from the middle of this write, which its end has to deliver.
    pub(super) held_changes: bool,
}

/// The write lock on the state.
pub(super) type Locked<'a, S, M> =
    <<M as Primitives>::Lock<Core<S, M>> as StateLock<Core<S, M>>>::Write<'a>;

impl<S: Slice, M: Mode> Inner<S, M> {
    #[inline]
    pub(super) fn clock<'a>(&'a self, touched: &'a Touched) -> StoreClock<'a, M> {
        StoreClock { store_id: self.id, slots: &self.slots, touched, was_read: false.into() }
    }

    #[inline]
    pub(super) fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        self.core.read(|core| reader(View::new(&core.state, &self.clock(&core.touched))))
    }
}

/// A number that no other store has had. An address could be reused.
fn next_store_id() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    #[cfg(target_has_atomic = "ptr")]
    let id = NEXT.fetch_add(1, Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    let id = NEXT.load(Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    NEXT.store(id + 1, Ordering::Relaxed);
    id
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A store that holds `state`.
    pub fn new(state: S) -> Self {
        let core = Core {
            state,
            touched: Touched::new(S::__SLOTS),
            observers: Observers::new(),
            transaction: None,
            present: None,
            held_changes: false,
        };
        let inner = M::ptr(Inner {
            core: StateLock::new(core),
            hub: Mutex::new(Hub::new()),
            slots: Slots::new(S::__SLOTS),
            has_middleware: Word::new(0),
            has_deferred: Word::new(0),
            attachments: Mutex::new(Attachments::new()),
            id: next_store_id(),
        });
        Self { inner }
    }

    /// Starts a store with middleware, observers or an error handler.
    pub fn builder(state: S) -> StoreBuilder<S, M> {
        StoreBuilder::new(Self::new(state))
    }

    /// Borrows the whole state. Reads may nest; dispatching from `reader` panics.
    pub fn read<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        self.view(|view| reader(view.state()))
    }

    /// Like [`read`](Self::read), in the form that a [`Selector`] takes.
    pub fn view<R>(&self, reader: impl FnOnce(View<'_, S>) -> R) -> R {
        let result = self.inner.view(reader);
        self.run_deferred();
        result
    }

    /// Runs a [`Selector`] on the current state.
    pub fn select<F: Selector<S, Kind>, Kind>(&self, selector: F) -> F::Output {
        self.view(|view| selector.select(view))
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
