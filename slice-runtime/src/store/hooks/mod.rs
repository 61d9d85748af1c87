//! The extension points: all that the features do to a store beyond dispatching and watching.

pub(super) mod middleware;
mod observe;

pub(super) mod attachments;
pub(super) mod callback;
pub(super) mod commit;
mod defer;
mod follow;
pub(super) mod followers;
pub(super) mod hooks;
pub(super) mod observers;
mod report;
