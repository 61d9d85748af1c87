//! What the core knows of thunks, so that reactions and wrappers can follow their runs.

use crate::sync::Arc;
use crate::{Action, ActionType};
use alloc::format;
use core::fmt;

/// Tells one run of a thunk from all others, in this process and in any other. The actions that
/// start and end a run carry the same id, so a slice can pair them up.
///
/// ```
/// # #[cfg(feature = "effects")] {
#[doc = include_str!("examples/thunk.txt")]
/// // `stages` holds the start and the end of one run of `User::fetch`.
/// let ids = Vec::from_iter(stages.iter().map(|stage| stage.request_id().to_string()));
/// assert_eq!(ids[0], ids[1]);
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub(crate) Arc<str>);

impl fmt::Display for RequestId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// The start or the end of a run of any thunk.
///
/// A reaction's pattern may be over it, and [`Action::thunk_stage`] gives it for an action. Each
/// `Pending` is followed by exactly one of the others. `thunk` is a name such as `users/fetch`.
///
/// ```
/// use slice_runtime::{AnyThunk, slice};
///
/// struct Spinner { open: u32, toast: Option<String> }
///
/// #[slice]
/// impl Spinner {
///     #[on(AnyThunk::Pending { .. })]
///     fn start(&mut self) { self.open += 1 }
///
///     #[on(AnyThunk::Fulfilled { .. } | AnyThunk::Failed { .. } | AnyThunk::Aborted { .. })]
///     fn end(&mut self) { self.open -= 1 }
///
///     #[on(AnyThunk::Failed { message, .. })]
///     fn show(&mut self, message: &str) { self.toast = Some(message.into()) }
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum AnyThunk {
    /// A run has started.
    #[non_exhaustive]
    Pending { thunk: &'static str, request_id: RequestId },
    /// The run has returned a value.
    #[non_exhaustive]
    Fulfilled { thunk: &'static str, request_id: RequestId },
    /// The run has failed or panicked. The `message` is the error's `Display`, or else its `Debug`.
    #[non_exhaustive]
    Failed { thunk: &'static str, request_id: RequestId, message: alloc::string::String },
    /// The run was aborted, dropped, or superseded by a newer one.
    #[non_exhaustive]
    Aborted { thunk: &'static str, request_id: RequestId },
}

impl AnyThunk {
    /// Returns the thunk's name, such as `users/fetch`. It lacks any `prefix` that `#[combine]`
    /// gives the thunk's slice.
    ///
    /// ```
    /// # #[cfg(feature = "effects")] {
    #[doc = include_str!("examples/thunk.txt")]
    /// // `stages` holds the start and the end of one run of `User::fetch`.
    /// assert_eq!(stages[0].thunk(), "user/fetch");
    /// # }
    /// ```
    pub fn thunk(&self) -> &'static str {
        self.parts().0
    }

    /// Returns the id of the run, which its start and its end have in common.
    ///
    /// ```
    /// # #[cfg(feature = "effects")] {
    #[doc = include_str!("examples/thunk.txt")]
    /// // `stages` holds the start and the end of one run of `User::fetch`.
    /// assert_eq!(stages[0].request_id(), stages[1].request_id());
    /// # }
    /// ```
    pub fn request_id(&self) -> &RequestId {
        self.parts().1
    }

    /// Returns whether the run is over, which it is in every stage but `Pending`.
    ///
    /// ```
    /// # #[cfg(feature = "effects")] {
    #[doc = include_str!("examples/thunk.txt")]
    /// // `stages` holds the start and the end of one run of `User::fetch`.
    /// assert!(!stages[0].is_end());
    /// assert!(stages[1].is_end());
    /// # }
    /// ```
    pub fn is_end(&self) -> bool {
        !matches!(self, Self::Pending { .. })
    }

    /// The thunk's name, the run's id, and the last segment of the action's type string.
    fn parts(&self) -> (&'static str, &RequestId, &'static str) {
        match self {
            Self::Pending { thunk, request_id } => (thunk, request_id, "pending"),
            Self::Fulfilled { thunk, request_id } => (thunk, request_id, "fulfilled"),
            Self::Failed { thunk, request_id, .. } | Self::Aborted { thunk, request_id } => {
                (thunk, request_id, "rejected")
            }
        }
    }
}

impl Action for AnyThunk {
    const SLICE: &'static str = "@thunk";

    fn action_type(&self) -> ActionType {
        let (thunk, _, stage) = self.parts();
        format!("{thunk}/{stage}").into()
    }

    fn thunk_stage(&self) -> Option<AnyThunk> {
        Some(self.clone())
    }
}
