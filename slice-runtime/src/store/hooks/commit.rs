//! What observers are told.

use crate::Slice;
use crate::selector::{Inputs, View};
#[cfg(doc)]
use crate::store::StoreHandle;

/// What changed the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause<A> {
    /// An action took effect.
    Action(A),
    /// [`StoreHandle::replace`] put in a new state.
    Replaced,
    /// [`StoreHandle::time_travel`] did.
    TimeTravel,
    /// A [`StoreHandle::preview`] began or ended. The real state is as it was.
    Preview,
    /// A reducer or reaction panicked, and the state keeps what it had written.
    Panicked,
}

impl<A> Cause<A> {
    pub(in crate::store) fn as_mut(&mut self) -> Cause<&mut A> {
        match self {
            Self::Action(action) => Cause::Action(action),
            Self::Replaced => Cause::Replaced,
            Self::TimeTravel => Cause::TimeTravel,
            Self::Preview => Cause::Preview,
            Self::Panicked => Cause::Panicked,
        }
    }

    pub(in crate::store) fn map<B>(self, convert: impl FnOnce(A) -> B) -> Cause<B> {
        match self {
            Self::Action(action) => Cause::Action(convert(action)),
            Self::Replaced => Cause::Replaced,
            Self::TimeTravel => Cause::TimeTravel,
            Self::Preview => Cause::Preview,
            Self::Panicked => Cause::Panicked,
        }
    }
}

/// One step in the life of a store. See [`StoreHandle::observe`].
pub struct Commit<'a, S: Slice> {
    pub(in crate::store) number: u64,
    pub(in crate::store) cause: Cause<&'a S::Action>,
    pub(in crate::store) state: &'a S,
    pub(in crate::store) has_more: bool,
}

impl<'a, S: Slice> Commit<'a, S> {
    /// The position of this commit. The first one that any observer sees is 1, and none is skipped.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// What changed the state.
    pub fn cause(&self) -> Cause<&'a S::Action> {
        self.cause
    }

    /// The action, if that was the cause.
    pub fn action(&self) -> Option<&'a S::Action> {
        match self.cause {
            Cause::Action(action) => Some(action),
            _ => None,
        }
    }

    /// Whether the next commit is of the same transaction.
    pub fn has_more(&self) -> bool {
        self.has_more
    }

    /// The state right after this commit.
    pub fn state(&self) -> &'a S {
        self.state
    }
}

/// A change of state, without its action. See [`StoreHandle::observe_changes`].
pub struct Change<'a, S> {
    pub(in crate::store) view: View<'a, S>,
    pub(in crate::store) touched: &'a [usize],
    pub(in crate::store) travelled_from: Option<&'a S>,
}

impl<'a, S> Change<'a, S> {
    /// The new state, in the form that a [`Selector`](crate::Selector) takes.
    pub fn view(&self) -> View<'a, S> {
        self.view
    }

    /// Whether any of these slices was touched.
    #[inline]
    pub fn touches(&self, inputs: &Inputs) -> bool {
        self.touched.iter().any(|&slot| inputs.contains(slot))
    }

    /// If this change is time travel, the state that was left. It must then cause no effect.
    pub fn travelled_from(&self) -> Option<&'a S> {
        self.travelled_from
    }
}
