//! The extension points: all that the features do to a store beyond dispatching and watching.

pub(super) mod middleware;
mod observe;

mod attachments;
pub(super) mod callback;
pub(super) mod commit;
pub(super) mod defer;
pub(super) mod followers;
pub(super) mod observers;
mod report;
pub(super) mod ticket;

use super::mode::{Mode, boxed::SharedFn};
use alloc::vec::Vec;
use defer::Work;

/// The hooks that run outside the state's lock. Each is cloned or taken out before it runs, so the
/// mutex around this struct is not held while a hook runs either.
pub(super) struct Hooks<M: Mode> {
    /// The chain is replaced rather than edited, so that a dispatch can keep running the one it
    /// began with.
    pub(super) middleware: M::Ptr<Vec<middleware::Middleware<M>>>,
    on_error: Option<SharedFn<M, report::OnError>>,
    error_inspectors: Vec<SharedFn<M, report::Inspect>>,
    /// The threads that are inside the error handler.
    reporting: Vec<usize>,
    /// The deferred work, each piece with the thread that is to run it, or `None` if any may.
    deferred: Vec<(Option<usize>, Work<M>)>,
    /// The threads that are running deferred work, each listed once for each level of nesting.
    draining: Vec<usize>,
    /// The work that waits for the open transaction to end.
    pub(super) after_transaction: Vec<Work<M>>,
}

impl<M: Mode> Hooks<M> {
    pub(super) fn new() -> Self {
        Self {
            middleware: M::ptr(Vec::new()),
            on_error: None,
            error_inspectors: Vec::new(),
            reporting: Vec::new(),
            deferred: Vec::new(),
            draining: Vec::new(),
            after_transaction: Vec::new(),
        }
    }
}

/// Removes one mention of this thread from a list of threads.
pub(super) fn leave<M: Mode>(threads: &mut Vec<usize>) {
    if let Some(index) = threads.iter().rposition(|&thread| thread == M::thread()) {
        threads.swap_remove(index);
    }
}
