//! Runs the function that gives a suspending hook its query.

use reactive_graph::computed::suspense::SuspenseContext;
use reactive_graph::owner::{Owner, provide_context};
use reactive_graph::{signal::ArcRwSignal, traits::WithUntracked};

/// The query that `make` gives. If it gives none, this also says whether it has read a resource or
/// another query that is still loading, which a boundary of its own finds out.
pub(super) fn query_or_blocked<Q>(make: impl Fn() -> Option<Q>) -> (Option<Q>, bool) {
    if let Some(query) = make() {
        return (Some(query), false);
    }
    let boundary = SuspenseContext { tasks: ArcRwSignal::default() };
    let query = Owner::new().with(|| {
        provide_context(boundary.clone());
        make()
    });
    if query.is_none() && !boundary.tasks.with_untracked(|tasks| tasks.is_empty()) {
        return (None, true);
    }
    // On a server, another thread may have just finished what it read.
    (query.or_else(make), false)
}
