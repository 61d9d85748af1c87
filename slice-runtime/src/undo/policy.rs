use crate::Slice;

/// Decides what an [`Undoable`](super::Undoable) records, and how. Every item has a default.
///
/// It is a type, so it also holds for a state that comes from `Default` or from a file.
///
/// ```
/// # use slice_runtime::{slice, undo::{UndoPolicy, Undoable}};
/// # #[derive(Clone)] struct Editor;
/// # #[slice] impl Editor { fn typed(&mut self, key: char) {} fn scrolled(&mut self) {} }
/// enum Editing {}
///
/// impl UndoPolicy<Editor> for Editing {
///     const LIMIT: usize = 500;
///
///     fn records(action: &EditorAction) -> bool {
///         *action != EditorAction::Scrolled
///     }
///
///     fn groups(_previous: &EditorAction, next: &EditorAction) -> bool {
///         matches!(next, EditorAction::Typed { key } if *key != ' ')
///     }
/// }
///
/// type Document = Undoable<Editor, Editing>;
/// ```
pub trait UndoPolicy<S: Slice>: 'static {
    /// The most steps that can be undone.
    const LIMIT: usize = 100;

    /// The most actions that an undo may replay from a snapshot.
    ///
    /// Zero takes a snapshot at every step. Any other value keeps actions instead, and takes one
    /// only when that many have gathered since the last, or a reaction has changed the slice. The
    /// reducers must then be deterministic.
    const REPLAY_LIMIT: usize = 0;

    /// Whether a reaction to another slice's action is a step. If not, it joins the current one.
    const RECORDS_REACTIONS: bool = true;

    /// Whether the action is a step. One that is not joins the current step, ends no group, and
    /// leaves what can be redone.
    fn records(_action: &S::Action) -> bool {
        true
    }

    /// Whether `next` joins the step of the recorded action before it.
    fn groups(_previous: &S::Action, _next: &S::Action) -> bool {
        false
    }

    /// Whether the action starts the history afresh, as loading a document should.
    fn resets(_action: &S::Action) -> bool {
        false
    }
}

/// The default [`UndoPolicy`]: a snapshot per step, for up to `LIMIT` steps.
#[derive(Debug)]
pub enum Snapshots<const LIMIT: usize = 100> {}

impl<S: Slice, const LIMIT: usize> UndoPolicy<S> for Snapshots<LIMIT> {
    const LIMIT: usize = LIMIT;
}

/// An [`UndoPolicy`] for large states: it keeps actions, and an undo replays up to 128 of them from
/// a snapshot. The reducers must be deterministic.
#[derive(Debug)]
pub enum Replay<const LIMIT: usize = 100> {}

impl<S: Slice, const LIMIT: usize> UndoPolicy<S> for Replay<LIMIT> {
    const LIMIT: usize = LIMIT;
    const REPLAY_LIMIT: usize = 128;
}
