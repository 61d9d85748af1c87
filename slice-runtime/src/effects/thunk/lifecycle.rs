//! The values in a thunk's actions, and the [`Status`] that a slice keeps of a thunk.

use crate::RequestId;
use core::{error::Error, fmt};
use std::sync::Arc;

/// The request id and the arguments of one run of a thunk. Its `pending`, `fulfilled` and
/// `rejected` actions each carry them, as `meta`.
///
/// ```
#[doc = include_str!("context_example.txt")]
/// # use slice_runtime::effects::ThunkMeta;
/// #[derive(Default)]
/// struct Posts { deleted: Vec<u32> }
///
/// #[slice]
/// impl Posts {
///     #[slice(thunk)]
///     async fn delete(id: u32) -> Result<(), String> { Ok(()) }
///
///     #[on(PostsAction::DeleteFulfilled { meta, .. })]
///     fn note_deleted(&mut self, meta: &ThunkMeta<u32>) { self.deleted.push(*meta.args()) }
/// }
///
/// let store = Store::new(Posts::default());
/// block_on(store.run(PostsAction::delete(3))).unwrap();
/// assert_eq!(store.read(|posts| posts.deleted.clone()), [3]);
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThunkMeta<Args> {
    pub(super) request_id: RequestId,
    pub(super) args: Args,
    #[cfg(feature = "serde")]
    pub(super) read_error: super::wire::ErrorAsRead,
}

impl<Args: fmt::Debug> fmt::Debug for ThunkMeta<Args> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThunkMeta")
            .field("request_id", &self.request_id)
            .field("args", &self.args)
            .finish()
    }
}

impl<Args> ThunkMeta<Args> {
    /// Makes a `meta` with a new request id. Use it to test a reaction without running the thunk.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use slice_runtime::effects::ThunkMeta;
    /// let store = Store::new(User::default());
    /// store.dispatch(UserAction::FetchPending { meta: ThunkMeta::new(7) });
    /// assert!(store.select(User::name).is_loading());
    /// ```
    pub fn new(args: Args) -> Self {
        Self {
            request_id: super::request_id::next(),
            args,
            #[cfg(feature = "serde")]
            read_error: Default::default(),
        }
    }

    /// Returns the id that all the actions of one run share. Use it to match a result to its
    /// `pending`, as an optimistic update must.
    ///
    /// ```
    /// # use slice_runtime::effects::ThunkMeta;
    /// let request = ThunkMeta::new("tea");
    /// let retry = ThunkMeta::new("tea");
    /// assert_ne!(request.request_id(), retry.request_id());
    /// ```
    pub fn request_id(&self) -> &RequestId {
        &self.request_id
    }

    /// Returns the thunk's arguments: `()` for none, the value for one, and a tuple for several.
    /// Dependencies and contexts are left out.
    ///
    /// ```
    /// # use slice_runtime::effects::ThunkMeta;
    /// let meta = ThunkMeta::new(("tea", 2));
    /// let (query, page) = *meta.args();
    /// assert_eq!((query, page), ("tea", 2));
    /// ```
    pub fn args(&self) -> &Args {
        &self.args
    }
}

/// Why a thunk gave no value: it failed, was aborted, or never started.
///
/// ```
#[doc = include_str!("example.txt")]
/// # let store = Store::new(User::default());
/// let toast = match block_on(store.run(UserAction::fetch(404))) {
///     Ok(_) | Err(ThunkError::Aborted | ThunkError::Skipped) => None,
///     Err(error) => Some(error.to_string()),
/// };
/// assert_eq!(toast.unwrap(), "no such user");
/// ```
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "camelCase")
)]
#[non_exhaustive]
pub enum ThunkError<E> {
    /// The thunk returned this error. The caller and the action share it, so it need not be `Clone`.
    Failed(Arc<E>),
    /// The run was aborted, dropped, or superseded under `concurrency = "latest"`.
    Aborted,
    /// The thunk never started, and dispatched no action. Its `condition` was false, another run
    /// was unfinished under `concurrency = "first"`, or middleware rejected `pending`.
    Skipped,
    /// The thunk panicked. Only the action says so; the caller gets the panic.
    Panicked,
    /// The thunk failed, and only its error's message is known: it was read from JSON, where the
    /// error's type has no serde or the thunk was JavaScript's. A run that cannot start, since its
    /// store lacks a `provided` value or a slice, gives this too.
    Message(Arc<str>),
}

impl<E> ThunkError<E> {
    /// Returns whether the run was [aborted](Self::Aborted), which an app seldom shows as an error.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let request = store.start(UserAction::fetch(7));
    /// store.abort_runs();
    /// assert!(block_on(request).unwrap_err().is_aborted());
    /// ```
    pub fn is_aborted(&self) -> bool {
        matches!(self, Self::Aborted)
    }

    /// Returns the error that the thunk itself returned, or `None` for any variant but
    /// [`Failed`](Self::Failed).
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let error = block_on(store.run(UserAction::fetch(404))).unwrap_err();
    /// assert_eq!(error.failure().unwrap(), "no such user");
    /// ```
    pub fn failure(&self) -> Option<&E> {
        match self {
            Self::Failed(error) => Some(error),
            _ => None,
        }
    }
}

impl<E> From<E> for ThunkError<E> {
    fn from(error: E) -> Self {
        Self::Failed(Arc::new(error))
    }
}

impl<E> Clone for ThunkError<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Failed(error) => Self::Failed(error.clone()),
            Self::Aborted => Self::Aborted,
            Self::Skipped => Self::Skipped,
            Self::Panicked => Self::Panicked,
            Self::Message(message) => Self::Message(message.clone()),
        }
    }
}

impl<E: fmt::Display> fmt::Display for ThunkError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(error) => error.fmt(f),
            Self::Aborted => f.write_str("the run was aborted"),
            Self::Skipped => f.write_str("the run was skipped"),
            Self::Panicked => f.write_str("the thunk panicked"),
            Self::Message(message) => message.fmt(f),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> Error for ThunkError<E> {}

/// Whether a thunk is idle, loading, done or failed. Keep it in the state for the UI to show.
///
/// A reaction with `#[on(thunk = ...)]` is given the new status at each of the thunk's actions.
///
/// ```
#[doc = include_str!("example.txt")]
/// # let store = Store::new(User::default());
/// block_on(store.run(UserAction::fetch(7))).unwrap();
/// let label = match store.select(User::name) {
///     Status::Idle => String::new(),
///     Status::Loading => "Loading...".into(),
///     Status::Ready(name) => name,
///     Status::Failed(error) => error.to_string(),
/// };
/// assert_eq!(label, "Ada");
/// ```
#[derive(Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "camelCase", from = "WrittenStatus<T, E>")
)]
pub enum Status<T, E> {
    /// The thunk has not run, or its last run was aborted.
    #[default]
    Idle,
    /// The thunk has started and not finished. No thunk survives a restart, so `Persist` loads this
    /// as `Idle`.
    Loading,
    /// The last run gave this value.
    Ready(T),
    /// The last run failed or panicked.
    Failed(ThunkError<E>),
}

/// A [`Status`] as it was saved. Reading goes through this type, so that a restored `Loading` can
/// become `Idle`.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(rename = "Status", rename_all = "camelCase")]
enum WrittenStatus<T, E> {
    Idle,
    Loading,
    Ready(T),
    Failed(ThunkError<E>),
}

#[cfg(feature = "serde")]
impl<T, E> From<WrittenStatus<T, E>> for Status<T, E> {
    fn from(written: WrittenStatus<T, E>) -> Self {
        match written {
            WrittenStatus::Idle => Self::Idle,
            WrittenStatus::Loading if crate::wire::is_restoring() => Self::Idle,
            WrittenStatus::Loading => Self::Loading,
            WrittenStatus::Ready(value) => Self::Ready(value),
            WrittenStatus::Failed(error) => Self::Failed(error),
        }
    }
}

impl<T, E> Status<T, E> {
    /// Returns whether the thunk has started and not finished, which is when to show a spinner.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// let _request = store.start(UserAction::fetch(7));
    /// assert!(store.select(User::name).is_loading());
    /// ```
    pub fn is_loading(&self) -> bool {
        matches!(self, Self::Loading)
    }

    /// Returns the thunk's value if the status is [`Ready`](Self::Ready), and otherwise `None`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// block_on(store.run(UserAction::fetch(7))).unwrap();
    /// assert_eq!(store.select(User::name).value().unwrap(), "Ada");
    /// ```
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Ready(value) => Some(value),
            _ => None,
        }
    }

    /// Returns the error if the status is [`Failed`](Self::Failed), and otherwise `None`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let store = Store::new(User::default());
    /// block_on(store.run(UserAction::fetch(404))).unwrap_err();
    /// assert_eq!(store.select(User::name).error().unwrap().to_string(), "no such user");
    /// ```
    pub fn error(&self) -> Option<&ThunkError<E>> {
        match self {
            Self::Failed(error) => Some(error),
            _ => None,
        }
    }
}

impl<T: Clone, E> Clone for Status<T, E> {
    fn clone(&self) -> Self {
        match self {
            Self::Idle => Self::Idle,
            Self::Loading => Self::Loading,
            Self::Ready(value) => Self::Ready(value.clone()),
            Self::Failed(error) => Self::Failed(error.clone()),
        }
    }
}

/// The status after a `rejected` action.
pub fn status_after<T, E>(error: &ThunkError<E>) -> Status<T, E> {
    if error.is_aborted() { Status::Idle } else { Status::Failed(error.clone()) }
}

/// One of a thunk's three actions.
#[allow(missing_docs)]
pub enum Stage<T, E> {
    Pending,
    Fulfilled(T),
    Rejected(ThunkError<E>),
}

impl<T, E> Stage<T, E> {
    pub(super) fn of(result: Result<T, ThunkError<E>>) -> Self {
        match result {
            Ok(value) => Self::Fulfilled(value),
            Err(error) => Self::Rejected(error),
        }
    }
}

pub(super) type StageOf<R> = Stage<<R as ThunkResult>::Value, <R as ThunkResult>::Error>;

/// Names the value and the error of a thunk's `Result`, even if an alias hides them from the macro.
#[diagnostic::on_unimplemented(
    message = "a thunk returns `Result<T, E>`, not `{Self}`",
    note = "if it cannot fail, write `Result<{Self}, std::convert::Infallible>`"
)]
#[allow(missing_docs)]
pub trait ThunkResult {
    type Value;
    type Error;

    fn into_result(self) -> Result<Self::Value, Self::Error>;
}

impl<T, E> ThunkResult for Result<T, E> {
    type Value = T;
    type Error = E;

    fn into_result(self) -> Self {
        self
    }
}

/// Compiles only if `R` is a type that a thunk may return.
pub const fn is_thunk_result<R: ThunkResult>() -> bool {
    true
}
