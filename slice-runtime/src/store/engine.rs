//! The part of a store that does not depend on the type of its state.
//!
//! The methods of a store and of a scope are thin shells round those of an [`Engine`], so an app
//! compiles the engine once, however many roots, slices and closures it has. The engine's methods
//! are spread over the files of this folder, by topic.

use super::cascade::Cascade;
use super::hooks::{Hooks, followers::Followers, observers::Observers};
use super::mode::{Mode, Mutex, Primitives, StateLock, Word};
use super::notify::Notifier;
use super::panics::Panics;
use super::root::{AnyRoot, WithRoot};
use super::route::Route;
use super::slots::Slots;
use crate::erased::downcast;
use crate::selector::view::{AnyView, Clock};
use crate::selector::{Inputs, Stamp, View};
use crate::tree::context::Touched;
use alloc::vec::Vec;
use core::any::{Any, TypeId};

/// A borrowed store, with the route to one of its slices. A scope lends the engine for its own
/// slice, and a store lends the one for its root.
pub struct Engine<'a, M: Mode> {
    pub(super) parts: &'a Parts<M>,
    pub(super) lock: &'a Lock<M>,
    /// The `StoreHandle`, for the callbacks that are given it.
    pub(super) handle: &'a dyn Any,
    pub(crate) route: &'a Route<M>,
}

impl<M: Mode> Clone for Engine<'_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Mode> Copy for Engine<'_, M> {}

/// What a store keeps outside the state's lock. To avoid deadlock, a thread that needs both the
/// state's lock and a mutex in here takes the state's lock first.
pub(super) struct Parts<M: Mode> {
    pub(super) slots: Slots<M>,
    pub(super) notifier: M::Ptr<Notifier<M>>,
    pub(super) hooks: M::Mutex<Hooks<M>>,
    /// Nonzero while `hooks` has middleware, so that a dispatch can check without locking them.
    pub(super) has_middleware: M::Word,
    /// Nonzero while `hooks` has deferred work, so that a dispatch can check without locking them.
    pub(super) has_deferred: M::Word,
    /// The values of `attachment`, one for each type.
    pub(super) attachments: M::Mutex<Vec<(TypeId, M::Any)>>,
    /// How many dispatches and batches are under way. It is counted only in a browser, to reveal
    /// one that a panic has cut short; see `aborts.rs`.
    pub(super) unfinished: M::Word,
    pub(super) cascade: Cascade,
}

impl<M: Mode> Parts<M> {
    pub(super) fn new(slots: usize) -> Self {
        Self {
            slots: Slots::new(slots),
            notifier: M::ptr(Notifier::new(slots)),
            hooks: Mutex::new(Hooks::new()),
            has_middleware: Word::new(0),
            has_deferred: Word::new(0),
            attachments: Mutex::new(Vec::new()),
            unfinished: Word::new(0),
            cascade: Cascade::new(),
        }
    }
}

/// What the state's lock guards.
pub(super) type Core<M, R = dyn AnyRoot> = WithRoot<Records<M>, R>;

pub(super) type Lock<M> = <M as Primitives>::ErasedLock<Records<M>>;
pub(super) type Read<'a, M> = <Lock<M> as StateLock<Core<M>>>::Read<'a>;
pub(super) type Write<'a, M> = <Lock<M> as StateLock<Core<M>>>::Write<'a>;

/// What the state's lock guards beside the state.
pub(super) struct Records<M: Mode> {
    pub(super) touched: Touched,
    pub(super) observers: Observers<M>,
    pub(super) followers: Followers<M>,
    pub(super) is_in_transaction: bool,
    /// While a preview is showing, the function that brings the real state back.
    pub(super) leave_preview: Option<LeavePreview<M>>,
    /// Whether changes were put in the notifier's inbox in the middle of this write, so that its
    /// end has to deliver them.
    pub(super) has_posted: bool,
}

type LeavePreview<M> = fn(&Engine<'_, M>, &mut Core<M>, &mut Panics);

impl<M: Mode> Records<M> {
    pub(super) fn new(slots: usize) -> Self {
        Self {
            touched: Touched::new(slots),
            observers: Observers::new(),
            followers: Followers::new(),
            is_in_transaction: false,
            leave_preview: None,
            has_posted: false,
        }
    }
}

impl<'a, M: Mode> Engine<'a, M> {
    /// Returns the engine for the slice at the end of another route in the same store.
    pub(crate) fn at<'b>(&self, route: &'b Route<M>) -> Engine<'b, M>
    where
        'a: 'b,
    {
        Engine { route, ..*self }
    }

    /// Takes the read lock, until [`Reading::end`].
    #[inline]
    pub(crate) fn read(&self) -> Reading<'a, M> {
        Reading { core: self.lock.read(), on_panic: DisownDeferred(*self) }
    }

    pub(super) fn is_previewing(&self) -> bool {
        let reading = self.read();
        let is_previewing = reading.core.records.leave_preview.is_some();
        reading.end();
        is_previewing
    }
}

/// A read of the state that is under way.
#[must_use]
pub(crate) struct Reading<'a, M: Mode> {
    pub(super) core: Read<'a, M>,
    on_panic: DisownDeferred<'a, M>,
}

/// Hands this thread's deferred work to the other threads when dropped, which happens only if a
/// read panics. The thread may then never come back to run that work.
struct DisownDeferred<'a, M: Mode>(Engine<'a, M>);

impl<M: Mode> Drop for DisownDeferred<'_, M> {
    fn drop(&mut self) {
        self.0.disown_deferred();
    }
}

impl<'a, M: Mode> Reading<'a, M> {
    #[inline]
    pub(super) fn engine(&self) -> &Engine<'a, M> {
        &self.on_panic.0
    }

    /// The whole state, with its type erased.
    #[inline]
    pub(crate) fn any_root(&self) -> AnyView<'_> {
        AnyView { state: self.core.root.state(), clock: self, offset: 0 }
    }

    /// The whole state, which has to be an `S`.
    #[inline]
    pub(super) fn root<S: 'static>(&self) -> View<'_, S> {
        View::new(downcast(self.core.root.state()), self)
    }

    /// The slice at the end of the engine's route, unless it is absent.
    #[inline]
    pub(crate) fn slice<T: 'static>(&self) -> Option<View<'_, T>> {
        Some(self.engine().route.descend(self.any_root())?.typed())
    }

    /// Lets go of the lock, and runs the work that had to wait for that.
    #[inline]
    pub(crate) fn end(self) {
        let Self { core, on_panic } = self;
        let engine = on_panic.0;
        core::mem::forget(on_panic);
        drop(core);
        engine.run_deferred();
    }
}

impl<M: Mode> Clock for Reading<'_, M> {
    fn stamp(&self, inputs: &Inputs, offset: usize, address: usize) -> Stamp {
        self.engine().parts.slots.clock(&self.core.records.touched).stamp(inputs, offset, address)
    }
}
