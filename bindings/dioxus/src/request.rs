//! Runs a store's background tasks in the context of the request that the store serves, so that a
//! server function finds that request on any thread.

use dioxus_fullstack_core::FullstackContext;
use dioxus_signals::CopyValue;
use slice_runtime::{Scope, Slice};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Waker};

/// The requests that use one store. There is an entry for each component that provides the store,
/// or a client of it.
#[derive(Clone, Default)]
struct Requests(Arc<Mutex<Vec<FullstackContext>>>);

impl Requests {
    fn lock(&self) -> MutexGuard<'_, Vec<FullstackContext>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the one request that uses the store. If several share it, this returns `None`, so
    /// that no task sees the wrong visitor's request.
    fn only(&self) -> Option<FullstackContext> {
        let requests = self.lock();
        requests.first().filter(|first| requests.iter().all(|other| other == *first)).cloned()
    }
}

/// Removes one entry from [`Requests`] when the component that added it is dropped.
struct Adoption(Requests, FullstackContext);

impl Drop for Adoption {
    fn drop(&mut self) {
        let mut requests = self.0.lock();
        if let Some(index) = requests.iter().position(|request| *request == self.1) {
            requests.swap_remove(index);
        }
    }
}

/// Whether Dioxus's own server is rendering the current component.
pub(crate) fn is_server() -> bool {
    FullstackContext::current().is_some()
}

/// On a server, gives the tasks of `scope`'s store the request's context until this component goes.
pub(crate) fn adopt<T: Slice>(scope: &Scope<T>) {
    let Some(request) = FullstackContext::current() else { return };
    let requests = scope.attachment::<Requests>();
    requests.lock().push(request.clone());
    CopyValue::new(Adoption(requests.clone(), request));
    scope.task_context().set(move |poll| match requests.only() {
        // Dioxus can enter a request's context only around a future. This one never waits, so a
        // single poll runs it to its end.
        Some(request) => {
            let entered = std::pin::pin!(request.scope(async { poll() }));
            _ = entered.poll(&mut Context::from_waker(Waker::noop()));
        }
        None => poll(),
    });
}
