//! Replaces the whole state: for good, for time travel, or for a preview.

use super::StoreHandle;
use super::engine::{Core, Engine};
use super::hooks::commit::Cause;
use super::mode::{Mode, StateLock};
use super::panics::Panics;
use super::states::States;
use crate::Slice;
use crate::erased::downcast;
use core::any::Any;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Puts in a new state, and returns the old one. Use it to load a document, or to start afresh
    /// after a logout.
    ///
    /// Every watcher checks its value, middleware is not asked, and observers see
    /// [`Cause::Replaced`].
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// let before_logout = store.replace(Shop::default());
    /// assert_eq!(before_logout.cart.items, ["tea"]);
    /// assert_eq!(store.select(Cart::count), 0);
    /// ```
    pub fn replace(&self, state: S) -> S {
        self.engine().edit(|engine, core, panics| {
            engine.leave_preview(core, panics);
            swap(core, state, Cause::Replaced, panics)
        })
    }

    /// Puts in another state for a debugger, and the app goes on from there. Unlike with
    /// [`replace`](Self::replace), observers see [`Cause::TimeTravel`], so no listener runs and
    /// nothing is saved.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let earlier = store.snapshot();
    /// store.dispatch(CartAction::add("tea"));
    /// store.time_travel(earlier);
    /// store.dispatch(CartAction::add("coffee"));
    /// assert_eq!(store.snapshot().cart.items, ["coffee"]);
    /// ```
    ///
    /// # Panics
    ///
    /// Inside a transaction.
    pub fn time_travel(&self, state: S) {
        self.engine().edit(|engine, core, panics| {
            let left = travel(engine, core, state, Cause::TimeTravel, panics);
            (left, take_present::<S, M>(core))
        });
    }

    /// Shows `state` to readers and watchers for a while, and keeps the real state aside. A
    /// debugger uses it to show a past state without losing the present one.
    ///
    /// The next dispatch first brings the real state back, and so does
    /// [`end_preview`](Self::end_preview). Observers see [`Cause::Preview`].
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let earlier = store.snapshot();
    /// store.dispatch(CartAction::add("tea"));
    /// store.preview(earlier);
    /// assert_eq!(store.select(Cart::count), 0);
    ///
    /// store.dispatch(CartAction::add("milk"));
    /// assert_eq!(store.snapshot().cart.items, ["tea", "milk"]);
    /// ```
    ///
    /// # Panics
    ///
    /// Inside a transaction.
    pub fn preview(&self, state: S) {
        self.engine().edit(|engine, core, panics| {
            let left = travel(engine, core, state, Cause::Preview, panics);
            engine.parts.slots.track_all();
            States::<S, M>::of(&mut core.root).present.get_or_insert(left);
            core.records.leave_preview = Some(|engine, core, panics| {
                if let Some(present) = take_present::<S, M>(core) {
                    travel(engine, core, present, Cause::Preview, panics);
                }
            });
        });
    }

    /// Brings the real state back if [`preview`](Self::preview) has put another in its place, and
    /// otherwise does nothing.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// store.preview(Shop::default());
    /// store.end_preview();
    /// assert_eq!(store.select(Cart::count), 1);
    /// ```
    pub fn end_preview(&self) {
        self.engine().end_preview();
    }

    /// Returns whether the store shows a state from [`preview`](Self::preview) in place of its real
    /// one.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.preview(Shop::default());
    /// assert!(store.is_previewing());
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(!store.is_previewing());
    /// ```
    pub fn is_previewing(&self) -> bool {
        self.engine().is_previewing()
    }

    /// Lends the real state to `reader`, even while [`preview`](Self::preview) shows another. Use
    /// it in place of [`read`](Self::read) in code that saves or sends the state.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// store.preview(Shop::default());
    /// assert_eq!(store.read(|shop| shop.cart.count()), 0);
    /// assert_eq!(store.read_present(|shop| shop.cart.count()), 1);
    /// ```
    pub fn read_present<R>(&self, reader: impl FnOnce(&S) -> R) -> R {
        let reading = self.engine().read();
        let states = downcast::<States<S, M>>(&reading.core.root);
        let result = reader(states.present.as_ref().unwrap_or(&states.shown));
        reading.end();
        result
    }
}

impl<M: Mode> Engine<'_, M> {
    pub(super) fn end_preview(&self) {
        self.edit(|engine, core, panics| engine.leave_preview(core, panics));
    }

    /// Brings the real state back if a preview is showing, as part of the caller's write.
    #[inline]
    pub(super) fn leave_preview(&self, core: &mut Core<M>, panics: &mut Panics) {
        if let Some(leave_preview) = core.records.leave_preview {
            leave_preview(self, core, panics);
        }
    }

    /// Runs `edit` under the write lock, and then tells the observers and watchers as a dispatch
    /// does. A state that `edit` returns is dropped only after the lock is released.
    fn edit<R>(&self, edit: impl FnOnce(&Self, &mut Core<M>, &mut Panics) -> R) -> R {
        self.batch(false, || {
            let mut panics = Panics::default();
            let mut core = self.lock.write();
            let result = edit(self, &mut core, &mut panics);
            self.finish(core, &mut panics);
            panics.resume();
            result
        })
    }
}

/// Takes the real state that a preview has put aside, if there is one. The store then no longer
/// counts as previewing.
fn take_present<S: Slice, M: Mode>(core: &mut Core<M>) -> Option<S> {
    core.records.leave_preview = None;
    States::<S, M>::of(&mut core.root).present.take()
}

/// Shows `state` for time travel or a preview, and returns the state that was shown before. It
/// tells the observers of changes itself, since they are given that earlier state.
fn travel<S: Slice, M: Mode>(
    engine: &Engine<'_, M>,
    core: &mut Core<M>,
    state: S,
    cause: Cause<&dyn Any>,
    panics: &mut Panics,
) -> S {
    assert!(!core.records.is_in_transaction, "cannot travel in time inside a transaction");
    let left = swap(core, state, cause, panics);
    core.tell_change_observers(&engine.parts.slots, Some(&left), panics);
    engine.post_changes(&mut core.records);
    left
}

/// Puts in `state`, marks every slot as touched, tells the commit observers, and returns the old
/// state.
fn swap<S: Slice, M: Mode>(
    core: &mut Core<M>,
    state: S,
    cause: Cause<&dyn Any>,
    panics: &mut Panics,
) -> S {
    if core.records.is_in_transaction {
        core.back_up(None);
    }
    let old = core::mem::replace(&mut States::<S, M>::of(&mut core.root).shown, state);
    core.records.touched.mark(0, S::__SLOTS);
    core.record(cause, panics);
    old
}
