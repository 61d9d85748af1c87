//! The extension points.

pub(super) mod middleware;
pub(super) mod observer;

pub(super) mod attachments;
pub(super) mod commit;
pub(super) mod error;
