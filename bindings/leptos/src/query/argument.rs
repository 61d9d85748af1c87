//! Runs the function that gives a suspending hook its query.

use super::subscription::Blocker;
use crate::reactive::is_server;
use futures_channel::oneshot;
use reactive_graph::computed::suspense::{LocalResourceNotifier, SuspenseContext};
use reactive_graph::owner::{Owner, provide_context};
use reactive_graph::{signal::ArcRwSignal, traits::WithUntracked};
use std::cell::Cell;

thread_local! {
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
}

/// Whether such a function is running. It must not be given another query's earlier data, from
/// which it would make a request that nobody wants.
pub(super) fn is_being_made() -> bool {
    IS_RUNNING.get()
}

/// The query that `make` gives. If it gives none, this also says whether it has read a resource or
/// another query that is still loading, which a boundary of its own finds out.
pub(super) fn query_or_blocker<Q>(make: impl Fn() -> Option<Q>) -> (Option<Q>, Option<Blocker>) {
    let _running = Running(IS_RUNNING.replace(true));
    if let Some(query) = make() {
        return (Some(query), None);
    }
    let boundary = SuspenseContext { tasks: ArcRwSignal::default() };
    let (notifier, mut is_local) = oneshot::channel();
    let query = Owner::new().with(|| {
        provide_context(boundary.clone());
        provide_context(LocalResourceNotifier::from(notifier));
        make()
    });
    match query {
        Some(query) => (Some(query), None),
        None if is_server() && is_local.try_recv() == Ok(Some(())) => (None, Some(Blocker::Local)),
        None if !boundary.tasks.with_untracked(|tasks| tasks.is_empty()) => {
            (None, Some(Blocker::Loading))
        }
        // On a server, another thread may have just finished what it read.
        None => (make(), None),
    }
}

/// Puts the flag back to what it was.
struct Running(bool);

impl Drop for Running {
    fn drop(&mut self) {
        IS_RUNNING.set(self.0);
    }
}
