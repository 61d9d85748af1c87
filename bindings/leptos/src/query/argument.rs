//! Runs the closure that gives a suspending hook its query, and finds out why if it gives none.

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

/// Whether a hook's query closure is running. If it reads another query that is loading, it must
/// not get that query's earlier data, from which it would make a request that nobody wants.
pub(super) fn is_being_made() -> bool {
    IS_RUNNING.get()
}

/// Returns the query that `make` gives. If it gives none, it may have read a resource or a query
/// that is still loading. To find out, `make` runs again under a suspense boundary made for the
/// purpose, with which anything that is loading registers.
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

/// Restores the earlier value of [`IS_RUNNING`] when it is dropped.
struct Running(bool);

impl Drop for Running {
    fn drop(&mut self) {
        IS_RUNNING.set(self.0);
    }
}
