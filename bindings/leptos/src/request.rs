//! Runs a store's background tasks in the context of the request that the store serves.
//!
//! Leptos keeps the current request in a thread-local owner, and leaves it there. A task with no
//! owner of its own would see the cookies of whichever request its thread rendered last.

use crate::reactive::{holding_ancestors, is_server, lock};
use reactive_graph::owner::{Owner, WeakOwner, on_cleanup};
use slice_runtime::{Scope, Slice};
use std::sync::{Arc, Mutex};

/// The components that provide one store, or a client of it, on a server.
#[derive(Clone, Default)]
struct Providers(Arc<Mutex<Vec<Provider>>>);

struct Provider {
    /// It is weak, since a task must not keep its request alive.
    owner: WeakOwner,
    owner_id: usize,
    request_id: usize,
}

impl Providers {
    /// Returns the owner that the store's tasks run under, which is that of the innermost provider.
    /// If several requests share the store, or its request has ended, this is a new owner with no
    /// context, so that no task sees the wrong visitor's request.
    fn owner(&self) -> Owner {
        let providers = lock(&self.0);
        let last = providers
            .last()
            .filter(|last| providers.iter().all(|provider| provider.request_id == last.request_id));
        last.and_then(|provider| provider.owner.upgrade()).unwrap_or_default()
    }
}

/// On a server, gives the tasks of `scope`'s store the current request's context until that ends.
pub(crate) fn adopt<T: Slice>(scope: &Scope<T>) {
    if !is_server() {
        return;
    }
    let Some(owner) = Owner::current() else { return };
    let request_id = owner.shared_context().map_or(0, |request| Arc::as_ptr(&request).addr());
    let (providers, owner_id) = (scope.attachment::<Providers>(), owner.debug_id());
    lock(&providers.0).push(Provider { owner: owner.downgrade(), owner_id, request_id });

    let own = providers.clone();
    scope.task_context().set(move |poll| {
        // The task may look up a context. The owners above are kept alive meanwhile, to avoid the
        // deadlock that `reactive::use_context` describes.
        let owner = own.owner();
        holding_ancestors(Some(&owner), || owner.with(poll));
    });
    on_cleanup(move || lock(&providers.0).retain(|provider| provider.owner_id != owner_id));
}
