//! Undo and redo for any slice (feature `undo`).

mod action;
mod group;
mod history;
mod policy;
mod runs;

pub use action::{NoSuchStep, UndoAction};
pub use policy::{Replay, Snapshots, UndoPolicy};

use crate::internal::{Lender, NeedsClone, RunGroups, Spill, group_endings, is_upkeep, reads};
use crate::wrapper::{ExposesInner, Forward, ForwardsActions, Reaction, Wrapper};
use crate::{Action, Field, Rejection, Slice};
use core::{fmt, marker::PhantomData};
use group::Groups;
use history::History;

/// Wraps the slice `S` to give it undo and redo. Its actions, selectors, reactions and thunks work
/// as before, and [`UndoAction`] moves through its history.
///
/// Each accepted action is one step of that history, unless the [`UndoPolicy`] says otherwise. It
/// serialises and compares as the present state alone, so a loaded one has nothing to undo.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// use slice_runtime::undo::{UndoAction, Undoable};
/// # #[derive(Clone, Default)] struct Note { text: String }
/// # #[slice] impl Note {
/// #     fn write(&mut self, text: &str) { self.text += text }
/// #     fn text(&self) -> &str { &self.text }
/// # }
/// let store = Store::new(Undoable::<Note>::default());
/// store.dispatch(NoteAction::write("Hello"));
/// store.dispatch(NoteAction::write(", world"));
/// store.dispatch(UndoAction::Undo);
/// assert_eq!(store.select(Note::text), "Hello");
/// assert!(store.select(Undoable::<Note>::can_redo));
/// ```
pub struct Undoable<S: Slice, P = Snapshots> {
    present: S,
    history: History<S>,
    /// The last recorded action, while the next one may still join its step.
    previous: Option<S::Action>,
    groups: Groups,
    /// Whether there has been an undo, a redo or a jump since the last new step.
    has_rewound: bool,
    policy: PhantomData<fn() -> P>,
}

impl<S: Slice, P> Undoable<S, P> {
    /// Wraps the state `present`, with nothing to undo or redo.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let note = Undoable::<Note>::new(Note { text: "Draft".into(), ..Note::default() });
    /// assert!(!note.can_undo());
    /// ```
    pub fn new(present: S) -> Self {
        Self {
            present,
            history: History::new(),
            previous: None,
            groups: Groups::default(),
            has_rewound: false,
            policy: PhantomData,
        }
    }

    /// Returns the wrapped slice as it is now.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// store.dispatch(NoteAction::typed('a'));
    /// assert_eq!(store.read(|note| note.present().text.clone()), "a");
    /// ```
    pub fn present(&self) -> &S {
        &self.present
    }

    /// Returns how many steps can be undone.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// store.dispatch_all("tea".chars().map(NoteAction::typed));
    /// assert_eq!(store.select(Undoable::<Note>::undo_steps), 3);
    /// ```
    pub fn undo_steps(&self) -> usize {
        self.history.past_len()
    }

    /// Returns how many steps can be redone. A new step discards them.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// store.dispatch_all("tea".chars().map(NoteAction::typed));
    /// store.dispatch(UndoAction::Jump(-2));
    /// assert_eq!(store.select(Undoable::<Note>::redo_steps), 2);
    /// ```
    pub fn redo_steps(&self) -> usize {
        self.history.future_len()
    }

    /// Returns whether there is a step to undo. Use it as a selector to enable an Undo button.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// store.dispatch(NoteAction::typed('a'));
    /// assert!(store.select(Undoable::<Note>::can_undo));
    /// ```
    pub fn can_undo(&self) -> bool {
        self.undo_steps() > 0
    }

    /// Returns whether there is a step to redo. Use it as a selector to enable a Redo button.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// store.dispatch(NoteAction::typed('a'));
    /// store.dispatch(UndoAction::Undo);
    /// assert!(store.select(Undoable::<Note>::can_redo));
    /// ```
    pub fn can_redo(&self) -> bool {
        self.redo_steps() > 0
    }
}

impl<S: Slice<Action: Clone> + Clone, P: UndoPolicy<S>> Undoable<S, P> {
    fn edit(
        &mut self,
        action: S::Action,
        forward: &mut Forward<'_, Self>,
        lender: Option<&Lender<'_>>,
    ) -> Result<(), Rejection> {
        if P::resets(&action) {
            // The history is cleared before the reducer runs, in case that panics half done. A
            // rejection puts it back.
            let cleared = self.history.cleared();
            let history = core::mem::replace(&mut self.history, cleared);
            forward
                .pass_among(&mut self.present, action, lender)
                .inspect_err(|_| self.history = history)?;
            // The step of an open group has gone with the history.
            (self.previous, self.groups.has_step) = (None, false);
            return Ok(());
        }
        // An undo can make a query cache fetch. If the cache's own actions were steps, the next
        // undo would take back only those, so they join the current step.
        let recorded = P::records(&action) && !(self.has_rewound && is_upkeep::<S>(&action));
        let joins = !recorded
            || self.groups.has_step
            || self.previous.as_ref().is_some_and(|previous| P::groups(previous, &action));
        let edit = self.history.begin(&self.present, joins);
        // The slices that an action reads may have changed by the time of a replay.
        let can_replay = P::REPLAY_LIMIT > 0 && reads::<S>(&action).is_empty();
        let (copy, previous) =
            (can_replay.then(|| action.clone()), recorded.then(|| action.clone()));
        let result = forward.pass_among(&mut self.present, action, lender);
        match result {
            Ok(()) => {
                self.history.accept(edit, copy, P::LIMIT, P::REPLAY_LIMIT);
                self.previous = previous.or(self.previous.take());
                if !joins {
                    self.has_rewound = false;
                    self.groups.note_step();
                }
            }
            Err(_) => self.history.cancel(edit),
        }
        result
    }
}

impl<S: Slice<Action: Clone> + Clone, P: UndoPolicy<S>> Wrapper for Undoable<S, P> {
    type Inner = S;
    type Action = UndoAction<S::Action>;
    const INNER: Option<Field<Self, S>> = Some(Field::inner());
    const FOLLOWS_THUNKS: bool = true;
    const __SPILL: Spill = Spill::History;

    fn apply(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        self.__apply_among(action, forward, None)
    }

    fn __apply_among(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
        lender: Option<&Lender<'_>>,
    ) -> Result<(), Rejection> {
        let is_of_group = matches!(action, UndoAction::BeginGroup | UndoAction::EndGroup);
        let rewinds = matches!(action, UndoAction::Undo | UndoAction::Redo | UndoAction::Jump(_));
        match action {
            UndoAction::Inner(action) => return self.edit(action, forward, lender),
            UndoAction::Undo => _ = self.history.jump(&mut self.present, -1),
            UndoAction::Redo => _ = self.history.jump(&mut self.present, 1),
            UndoAction::Jump(steps) if self.history.jump(&mut self.present, steps) => {}
            UndoAction::Jump(_) => return Err(Rejection::new(action.action_type(), NoSuchStep)),
            UndoAction::Clear => self.history = self.history.cleared(),
            UndoAction::BeginGroup => {
                if let Some(sender) = forward.sender() {
                    sender.note_begun();
                }
                self.groups.begin(forward.sender().map(|sender| sender.run));
            }
            UndoAction::EndGroup => {
                if !self.groups.end(forward.sender().map(|sender| sender.run)) {
                    return Err(Rejection::needless(action.action_type()));
                }
            }
        }
        self.has_rewound |= rewinds;
        if !is_of_group {
            self.groups.keep(0);
        }
        self.previous = None;
        Ok(())
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        // A reaction to this slice's own action is part of what that action did.
        let joins =
            reaction.own_action().is_some() || !P::RECORDS_REACTIONS || self.groups.has_step;
        let (is_matched, mut ran) = (reaction.is_matched(), false);
        if is_matched {
            let edit = self.history.begin(&self.present, joins);
            ran = reaction.deliver(&mut self.present);
            if ran {
                self.history.accept(edit, None, P::LIMIT, P::REPLAY_LIMIT);
                if !joins {
                    self.previous = None;
                    self.groups.note_step();
                }
            } else {
                self.history.cancel(edit);
            }
        }
        match reaction.thunk_stage() {
            Some(stage) if stage.is_end() => {
                // The history's other states must not show this run as open. If the run's end is a
                // step, an undo leads to a state in which the run gave nothing, so those states see
                // it as aborted. If the end is not a step it cannot be undone, so they see the real
                // end.
                let is_step = reaction
                    .own_action()
                    .and_then(Self::inner_action)
                    .map_or(P::RECORDS_REACTIONS, P::records);
                let settle =
                    is_matched.then_some(|earlier: &mut S| reaction.settle(earlier, is_step));
                self.history.close_run(stage.request_id(), &self.present, settle);
            }
            Some(stage) => self.history.runs.start(stage.request_id(), ran),
            None => {}
        }
    }

    fn inner_action(action: &Self::Action) -> Option<&S::Action> {
        if let UndoAction::Inner(action) = action { Some(action) } else { None }
    }

    fn readdress(_: &Self::Action, inner: S::Action) -> Option<Self::Action> {
        Some(UndoAction::Inner(inner))
    }

    fn __if_clone<J: NeedsClone<Self>>(job: J) -> Option<J::Output> {
        Some(job.run())
    }

    fn __group_endings(&self, run: &RunGroups, found: &mut dyn FnMut(Self::Action)) {
        group_endings(&self.present, run, &mut |action| found(UndoAction::Inner(action)));
        for _ in 0..self.groups.count_begun_by(run.run) {
            found(UndoAction::EndGroup);
        }
    }
}

impl<S: Slice<Action: Clone> + Clone, P: UndoPolicy<S>> ForwardsActions for Undoable<S, P> {
    fn outer_action(inner: S::Action) -> Self::Action {
        UndoAction::Inner(inner)
    }
}

impl<S: Slice<Action: Clone> + Clone, P: UndoPolicy<S>> ExposesInner for Undoable<S, P> {
    fn inner(&self) -> &S {
        &self.present
    }
}

impl<S: Slice + Default, P> Default for Undoable<S, P> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

/// The clone shares the history's snapshots.
impl<S: Slice<Action: Clone> + Clone, P> Clone for Undoable<S, P> {
    fn clone(&self) -> Self {
        Self {
            present: self.present.clone(),
            history: self.history.clone(),
            previous: self.previous.clone(),
            groups: self.groups.clone(),
            has_rewound: self.has_rewound,
            policy: PhantomData,
        }
    }
}

impl<S: Slice + PartialEq, P> PartialEq for Undoable<S, P> {
    fn eq(&self, other: &Self) -> bool {
        self.present == other.present
    }
}

impl<S: Slice + fmt::Debug, P> fmt::Debug for Undoable<S, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Undoable")
            .field("present", &self.present)
            .field("undo_steps", &self.undo_steps())
            .field("redo_steps", &self.redo_steps())
            .finish()
    }
}

#[cfg(feature = "serde")]
impl<S: Slice + serde::Serialize, P> serde::Serialize for Undoable<S, P> {
    fn serialize<W: serde::Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        self.present.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, S: Slice + serde::Deserialize<'de>, P> serde::Deserialize<'de> for Undoable<S, P> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut undoable = Self::new(S::deserialize(deserializer)?);
        undoable.history.runs = runs::Runs::after_loading();
        Ok(undoable)
    }
}
