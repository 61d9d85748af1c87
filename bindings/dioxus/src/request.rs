//! Runs a store's background tasks in the context of the request that the store serves, so that a
//! server function finds that request on any thread.

use dioxus_fullstack_core::FullstackContext;
use dioxus_signals::CopyValue;
use slice_runtime::{Scope, Slice};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Waker};

/// The request of each component that provides one store, or a client of it.
#[derive(Clone, Default)]
struct Requests(Arc<Mutex<Vec<FullstackContext>>>);

impl Requests {
    fn lock(&self) -> MutexGuard<'_, Vec<FullstackContext>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A store that several requests share belongs to none of them.
    fn only(&self) -> Option<FullstackContext> {
        let requests = self.lock();
        requests.first().filter(|first| requests.iter().all(|other| other == *first)).cloned()
    }
}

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
        // The context can only be entered by a future, which here ends at its first poll.
        Some(request) => {
            let entered = std::pin::pin!(request.scope(async { poll() }));
            _ = entered.poll(&mut Context::from_waker(Waker::noop()));
        }
        None => poll(),
    });
}
