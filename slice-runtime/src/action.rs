use crate::AnyThunk;
use crate::tree::layers::Layers;
use alloc::{borrow::Cow, format, string::String};
use core::fmt;

/// A message that a [`Slice`](crate::Slice) can reduce. The macros implement it.
///
/// ```
/// # use slice_runtime::{Action, slice};
/// # struct Counter(i64);
/// #[slice]
/// impl Counter {
///     fn add(&mut self, amount: i64) { self.0 += amount }
/// }
/// assert_eq!(CounterAction::add(5).action_type(), "counter/add");
/// ```
pub trait Action: 'static {
    /// The name of the action's slice, such as `counter`.
    const SLICE: &'static str;

    /// The slice's name and the case, such as `counter/add`.
    fn action_type(&self) -> ActionType;

    /// If this is one of a thunk's actions, which one. A wrapper's action asks the one inside it.
    fn thunk_stage(&self) -> Option<AnyThunk> {
        None
    }

    /// The `rejected` action that this run would have had, had it been aborted.
    #[doc(hidden)]
    fn __into_aborted(self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }
}

/// An action of a store whose root is not known.
#[derive(Clone, Copy)]
pub struct AnyAction<'a>(pub(crate) &'a Layers<'a>);

impl<'a> AnyAction<'a> {
    /// The action as the slice, the wrapper or the combined struct whose action is `A` gets it.
    pub fn get<A: 'static>(self) -> Option<&'a A> {
        self.0.find()
    }
}

impl fmt::Debug for AnyAction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyAction").finish_non_exhaustive()
    }
}

/// The type string of an action, such as `counter/add`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionType(Cow<'static, str>);

impl ActionType {
    /// The whole string.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// This type under `prefix`: `counter/add` under `left` is `left/counter/add`.
    #[must_use]
    pub fn prefixed(self, prefix: &str) -> Self {
        format!("{prefix}/{self}").into()
    }
}

impl From<&'static str> for ActionType {
    #[inline]
    fn from(text: &'static str) -> Self {
        Self(Cow::Borrowed(text))
    }
}

impl From<String> for ActionType {
    fn from(text: String) -> Self {
        Self(Cow::Owned(text))
    }
}

impl PartialEq<&str> for ActionType {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for ActionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for ActionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
