//! Finds a way to run a thunk's future, which need not be `Send`, on the current thread.

use reactive_graph::spawn_local;
use std::pin::Pin;

type Task = Pin<Box<dyn Future<Output = ()>>>;

/// What can run a future that is not `Send`, on this thread.
pub(crate) enum Executor {
    Local,
    /// A tokio runtime that keeps its tasks on one thread, with or without a `LocalSet`.
    #[cfg(not(target_family = "wasm"))]
    OneThread(tokio::runtime::Handle),
    #[cfg(not(target_family = "wasm"))]
    None,
}

impl Executor {
    #[cfg(target_family = "wasm")]
    pub(crate) fn here() -> Self {
        Self::Local
    }

    #[cfg(not(target_family = "wasm"))]
    pub(crate) fn here() -> Self {
        use tokio::runtime::{Handle, RuntimeFlavor};

        let Ok(runtime) = Handle::try_current() else { return Self::Local };
        // The only way to ask tokio whether there is a `LocalSet` is to spawn and see if that
        // panics. A server does not try, since each request would print the panic's message.
        if !crate::reactive::is_server() && crate::reactive::try_spawn_local(async {}) {
            return Self::Local;
        }
        match runtime.runtime_flavor() {
            RuntimeFlavor::CurrentThread => Self::OneThread(runtime),
            _ => Self::None,
        }
    }

    pub(crate) fn spawn(self, task: Task) {
        match self {
            Self::Local => spawn_local(task),
            #[cfg(not(target_family = "wasm"))]
            Self::OneThread(runtime) => drop(runtime.spawn(send_wrapper::SendWrapper::new(task))),
            #[cfg(not(target_family = "wasm"))]
            Self::None => {}
        }
    }
}
