use crate::internal::own_cases::OwnCases;
use crate::{Action, ActionType, AnyThunk};
use core::{error::Error, fmt};

/// The actions of an [`Undoable`](super::Undoable) slice whose inner slice takes `A`.
///
/// In a store with several such slices, name one: `UndoAction::<NoteAction>::Undo`.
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
    /// An action of the inner slice. Dispatching it bare does the same.
    Inner(A),
    /// Makes all that follows one step, up to the matching `EndGroup`, or an undo, redo or clear.
    BeginGroup,
    /// Ends a group.
    EndGroup,
}

impl<A> UndoAction<A> {
    /// These actions as one step, for `dispatch_all`.
    pub fn group(actions: impl IntoIterator<Item = A>) -> impl Iterator<Item = Self> {
        [Self::BeginGroup]
            .into_iter()
            .chain(actions.into_iter().map(Self::Inner))
            .chain([Self::EndGroup])
    }
}

/// The cause of the rejection of a jump beyond the history.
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
