//! The actions of an undoable slice, and their wire format.

use crate::internal::own_cases::OwnCases;
use crate::{Action, ActionType, AnyThunk};
use core::{error::Error, fmt};

/// The actions of an [`Undoable`](super::Undoable) slice whose inner slice takes `A`.
///
/// In a store with several such slices, name one: `UndoAction::<NoteAction>::Undo`.
///
/// ```
#[doc = include_str!("example.txt")]
/// let store = Store::new(Undoable::<Note>::default());
/// store.dispatch_all("tea".chars().map(NoteAction::typed));
/// store.dispatch(UndoAction::Jump(-2));
/// assert_eq!(store.select(Note::text), "t");
/// store.dispatch(UndoAction::Redo);
/// assert_eq!(store.select(Note::text), "te");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum UndoAction<A> {
    /// Goes back a step, if there is one.
    Undo,
    /// Goes forward a step, if there is one.
    Redo,
    /// Goes forward this many steps, or back if it is negative. It is rejected with [`NoSuchStep`]
    /// if the history does not reach that far.
    Jump(isize),
    /// Forgets the history, and keeps the present.
    Clear,
    /// An action of the inner slice. Dispatching that action without this wrapper has the same
    /// effect.
    Inner(A),
    /// Makes all the actions that follow one step, as a drag needs. The group lasts until the
    /// matching `EndGroup`, or an undo, a redo, a jump or a clear. Groups nest.
    BeginGroup,
    /// Ends the group that the matching `BeginGroup` began.
    EndGroup,
}

impl<A> UndoAction<A> {
    /// Puts `actions` between `BeginGroup` and `EndGroup`, so that one undo takes them all back.
    /// Give the result to `dispatch_all`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = Store::new(Undoable::<Note>::default());
    /// let paste = "tea".chars().map(NoteAction::typed);
    /// store.dispatch_all(UndoAction::group(paste));
    /// store.dispatch(UndoAction::Undo);
    /// assert_eq!(store.select(Note::text), "");
    /// ```
    pub fn group(actions: impl IntoIterator<Item = A>) -> impl Iterator<Item = Self> {
        [Self::BeginGroup]
            .into_iter()
            .chain(actions.into_iter().map(Self::Inner))
            .chain([Self::EndGroup])
    }
}

/// The reason why an [`UndoAction::Jump`] is rejected when the history does not reach that far.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::undo::NoSuchStep;
/// let store = Store::new(Undoable::<Note>::default());
/// let rejection = store.try_dispatch(UndoAction::Jump(-1)).unwrap_err();
/// assert!(rejection.downcast_ref::<NoSuchStep>().is_some());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoSuchStep;

impl fmt::Display for NoSuchStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the history does not reach that far")
    }
}

impl Error for NoSuchStep {}

const CASES: OwnCases = OwnCases(&["undo", "redo", "jump", "clear", "beginGroup", "endGroup"]);

impl<A: Action> Action for UndoAction<A> {
    const SLICE: &'static str = A::SLICE;

    fn action_type(&self) -> ActionType {
        CASES.own::<A>(match self {
            Self::Undo => "undo",
            Self::Redo => "redo",
            Self::Jump(_) => "jump",
            Self::Clear => "clear",
            Self::BeginGroup => "beginGroup",
            Self::EndGroup => "endGroup",
            Self::Inner(action) => return CASES.passed(action),
        })
    }

    fn thunk_stage(&self) -> Option<AnyThunk> {
        if let Self::Inner(action) = self { action.thunk_stage() } else { None }
    }

    fn __into_aborted(self) -> Option<Self> {
        if let Self::Inner(action) = self { action.__into_aborted().map(Self::Inner) } else { None }
    }
}

#[cfg(feature = "serde")]
mod wire {
    use super::{CASES, UndoAction};
    use crate::wire::{Incoming, Names, Outgoing, WireAction};
    use serde::{Serializer, de::MapAccess};

    impl<A: WireAction> WireAction for UndoAction<A> {
        const NAMES: Names = Names::of_wrapper::<A>(CASES.0);
        const ALIASES: &'static [&'static str] = A::ALIASES;

        fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error> {
            match self {
                Self::Undo | Self::Redo | Self::Clear | Self::BeginGroup | Self::EndGroup => {
                    out.without_payload()
                }
                Self::Jump(steps) => out.payload(steps),
                Self::Inner(action) => action.write(out),
            }
        }

        fn read<'de, R: MapAccess<'de>>(
            action_type: &str,
            input: &mut Incoming<R>,
        ) -> Option<Result<Self, R::Error>> {
            Some(match CASES.parse::<A>(action_type) {
                Ok("undo") => Ok(Self::Undo),
                Ok("redo") => Ok(Self::Redo),
                Ok("jump") => input.payload().map(Self::Jump),
                Ok("beginGroup") => Ok(Self::BeginGroup),
                Ok("endGroup") => Ok(Self::EndGroup),
                Ok(_) => Ok(Self::Clear),
                Err(inner) => A::read(inner, input)?.map(Self::Inner),
            })
        }
    }

    crate::internal::own_cases::serde_from_wire!(UndoAction<A>);
}
