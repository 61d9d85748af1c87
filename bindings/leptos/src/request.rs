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
    /// The innermost provider's owner. A store that several requests share belongs to none of them,
    /// so it gets an owner with no context, as does one whose request has ended.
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
    let Some(owner) = Owner::current().filter(|_| is_server()) else { return };
    let request_id = owner.shared_context().map_or(0, |request| Arc::as_ptr(&request).addr());
    let (providers, owner_id) = (scope.attachment::<Providers>(), owner.debug_id());
    lock(&providers.0).push(Provider { owner: owner.downgrade(), owner_id, request_id });

    let own = providers.clone();
    scope.task_context().set(move |poll| {
        // They are all held, for the reason that `use_context` gives.
        let owner = own.owner();
        holding_ancestors(Some(&owner), || owner.with(poll));
    });
    on_cleanup(move || lock(&providers.0).retain(|provider| provider.owner_id != owner_id));
}
