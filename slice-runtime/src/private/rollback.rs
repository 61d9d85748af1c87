//! Runs the reducers that return a `Result`.

use crate::rejection::FindSource;
use crate::tree::context::Context;
use crate::{Rejection, Slice};
use core::fmt::{Debug, Display};

/// The policy that restores the slice from a clone when its reducer fails.
pub struct Rollback;

/// The policy of `no_rollback`, which leaves the slice as its reducer left it.
pub struct NoRollback;

/// What a reducer of `S` may return. One trait carries every requirement, so that a wrong return
/// type gives one compile error. With an associated type in place of `E`, it would give two.
#[diagnostic::on_unimplemented(
    message = "a reducer returns nothing or `Result<(), E>`, not `{Self}`",
    label = "cannot be returned to whoever dispatched",
    note = "read the value with a selector, or mark a helper method `#[slice(skip)]`"
)]
pub trait Outcome<S, Policy, E>: Sized {
    /// Runs `reducer`, and turns its error into a rejection. `Policy` decides whether the slice is
    /// then restored.
    fn attempt(
        slice: &mut S,
        cx: Context<'_>,
        action_type: &'static str,
        reducer: impl FnOnce(&mut S) -> Self,
        source: FindSource<E>,
    ) -> Result<(), Rejection>;
}

impl<S: Slice, E: Reason, Policy: Backup<S>> Outcome<S, Policy, E> for Result<(), E> {
    #[inline]
    fn attempt(
        slice: &mut S,
        cx: Context<'_>,
        action_type: &'static str,
        reducer: impl FnOnce(&mut S) -> Self,
        source: FindSource<E>,
    ) -> Result<(), Rejection> {
        let mut attempt = Attempt { backup: Policy::backup(slice), slice, cx, rejected: false };
        let result = reducer(attempt.slice);
        match result {
            Ok(()) => attempt.backup = None,
            Err(_) => attempt.rejected = true,
        }
        drop(attempt);
        result.map_err(|cause| Rejection::with_source(action_type.into(), cause, source))
    }
}

/// A guard around a reducer that can fail. When dropped, it restores the backup if there still is
/// one. Otherwise it marks the slice as touched, unless the action was rejected. Doing so on drop
/// covers a reducer that panics too.
struct Attempt<'a, 't, S: Slice> {
    slice: &'a mut S,
    backup: Option<S>,
    cx: Context<'t>,
    rejected: bool,
}

impl<S: Slice> Drop for Attempt<'_, '_, S> {
    #[inline]
    fn drop(&mut self) {
        match self.backup.take() {
            Some(backup) => *self.slice = backup,
            None if self.rejected => {}
            None => self.cx.touch(S::__SLOTS),
        }
    }
}

/// How a policy saves a slice.
#[diagnostic::on_unimplemented(
    message = "`{S}` must be `Clone`, so that a rejected action can be rolled back",
    label = "this reducer can fail",
    note = "derive `Clone`, or check before writing and mark the reducer `#[slice(no_rollback)]`"
)]
pub trait Backup<S> {
    /// Returns the copy to restore if the reducer fails, or `None` if the policy keeps none.
    fn backup(slice: &S) -> Option<S>;
}

#[diagnostic::do_not_recommend]
impl<S: Clone> Backup<S> for Rollback {
    fn backup(slice: &S) -> Option<S> {
        Some(slice.clone())
    }
}

impl<S> Backup<S> for NoRollback {
    fn backup(_: &S) -> Option<S> {
        None
    }
}

/// What a reducer may fail with.
#[diagnostic::on_unimplemented(
    message = "a reducer's error must be `Display + Debug + Send + Sync + 'static`, and `{Self}` is not",
    label = "cannot become a `Rejection`"
)]
pub trait Reason: Display + Debug + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<E: Display + Debug + Send + Sync + 'static> Reason for E {}
