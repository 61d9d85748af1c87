//! The policies that decide what makes an undo step, and how steps are stored.

use crate::Slice;

/// Decides which actions an [`Undoable`](super::Undoable) makes into steps, and how it stores them.
/// Every item has a default.
///
/// A policy is a type and not a value, so it also applies to a state that comes from `Default` or
/// from a file.
///
/// ```
#[doc = include_str!("example.txt")]
/// enum LongHistory {}
///
/// impl UndoPolicy<Note> for LongHistory {
///     const LIMIT: usize = 500;
/// }
///
/// let store = Store::new(Undoable::<Note, LongHistory>::default());
/// store.dispatch_all((0..600).map(NoteAction::scrolled));
/// assert_eq!(store.read(|note| note.undo_steps()), 500);
/// ```
pub trait UndoPolicy<S: Slice>: 'static {
    /// The most steps that can be undone.
    const LIMIT: usize = 100;

    /// The most actions that an undo may replay from a snapshot.
    ///
    /// With zero, every step is a snapshot. With any other value, steps are kept as actions. A
    /// snapshot is then taken only when that many actions have gathered since the last snapshot, or
    /// a reaction has changed the slice. The reducers must be deterministic for this.
    const REPLAY_LIMIT: usize = 0;

    /// Whether a reaction to another slice's action is a step. If not, it joins the current one.
    const RECORDS_REACTIONS: bool = true;

    /// Returns whether the action is a step of its own. By default every action is. An action that
    /// is not joins the current step, ends no group, and keeps the steps that can be redone. A redo
    /// restores the later state as it was, without this action's change.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// enum TextOnly {}
    ///
    /// impl UndoPolicy<Note> for TextOnly {
    ///     fn records(action: &NoteAction) -> bool { !matches!(action, NoteAction::Scrolled { .. }) }
    /// }
    ///
    /// let store = Store::new(Undoable::<Note, TextOnly>::default());
    /// store.dispatch_all([NoteAction::typed('a'), NoteAction::scrolled(9)]);
    /// store.dispatch(UndoAction::Undo);
    /// assert_eq!(store.select(Note::text), "");
    /// ```
    fn records(_action: &S::Action) -> bool {
        true
    }

    /// Returns whether the next action joins the step of the recorded action before it, so that one
    /// undo takes both back. By default it does not.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// enum ByWord {}
    ///
    /// impl UndoPolicy<Note> for ByWord {
    ///     fn groups(_: &NoteAction, next: &NoteAction) -> bool { *next != NoteAction::typed(' ') }
    /// }
    ///
    /// let store = Store::new(Undoable::<Note, ByWord>::default());
    /// store.dispatch_all("green tea".chars().map(NoteAction::typed));
    /// store.dispatch(UndoAction::Undo);
    /// assert_eq!(store.select(Note::text), "green");
    /// ```
    fn groups(_previous: &S::Action, _next: &S::Action) -> bool {
        false
    }

    /// Returns whether the action clears the history, as opening another document should. By
    /// default none does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// enum PerDocument {}
    ///
    /// impl UndoPolicy<Note> for PerDocument {
    ///     fn resets(action: &NoteAction) -> bool { matches!(action, NoteAction::Opened { .. }) }
    /// }
    ///
    /// let store = Store::new(Undoable::<Note, PerDocument>::default());
    /// store.dispatch_all([NoteAction::typed('a'), NoteAction::opened("Dear Ada")]);
    /// assert!(!store.read(|note| note.can_undo()));
    /// ```
    fn resets(_action: &S::Action) -> bool {
        false
    }
}

/// The default [`UndoPolicy`], which clones the slice at every step and keeps up to `LIMIT` steps.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::undo::Snapshots;
/// let store = Store::new(Undoable::<Note, Snapshots<2>>::default());
/// store.dispatch_all("tea".chars().map(NoteAction::typed));
/// assert_eq!(store.read(|note| note.undo_steps()), 2);
/// ```
#[derive(Debug)]
pub enum Snapshots<const LIMIT: usize = 100> {}

impl<S: Slice, const LIMIT: usize> UndoPolicy<S> for Snapshots<LIMIT> {
    const LIMIT: usize = LIMIT;
}

/// An [`UndoPolicy`] for large states: it keeps actions, and an undo replays up to 128 of them from
/// a snapshot. The reducers must be deterministic.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::undo::Replay;
/// let store = Store::new(Undoable::<Note, Replay>::default());
/// store.dispatch_all("tea".chars().map(NoteAction::typed));
/// store.dispatch(UndoAction::Undo);
/// assert_eq!(store.select(Note::text), "te");
/// ```
#[derive(Debug)]
pub enum Replay<const LIMIT: usize = 100> {}

impl<S: Slice, const LIMIT: usize> UndoPolicy<S> for Replay<LIMIT> {
    const LIMIT: usize = LIMIT;
    const REPLAY_LIMIT: usize = 128;
}
