use crate::UseScope;
use crate::hydration::{Hydration, Moment};
use crate::reactive::is_server;
use reactive_graph::effect::in_effect_scope;
use reactive_graph::graph::Observer;
use reactive_graph::owner::on_cleanup;
use reactive_graph::{spawn_local, traits::GetValue};
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};
use std::pin::Pin;

type Task = Pin<Box<dyn Future<Output = ()>>>;

/// A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Runs a thunk when the result is awaited. Dropping that aborts the run.
    ///
    /// Await it in a `Resource` to have a server wait for it. There it ends with the response.
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        let run = self.get().run(thunk);
        if is_server() {
            self.abort_on_unmount(run.abort_handle());
        }
        run
    }

    /// Starts a thunk that goes on when this component unmounts, as a save should.
    ///
    /// A server does not wait for it, and one whose tasks move between threads, as axum's do, does
    /// not start it. While a page hydrates, it starts once that is done.
    #[track_caller]
    pub fn spawn<K: RunsOn<Scope<T>, Route, Future: 'static>, Route>(
        &self,
        thunk: K,
    ) -> AbortHandle {
        let (scope, hydration) = (self.get(), Hydration::current());
        let executor = Executor::here();
        // A server and the browser that hydrates its page both render the state from before the run.
        let is_on_screen =
            hydration.is_none() && !is_server() && matches!(executor, Executor::Local);
        let run = if is_on_screen { scope.start(thunk) } else { self.run(thunk) };
        let (abort, context) = (run.abort_handle(), scope.task_context());
        let mut run = Box::pin(run);
        let task = Box::pin(std::future::poll_fn(move |cx| {
            context.enter(|| run.as_mut().poll(cx).map(drop))
        }));
        match hydration {
            Some(hydration) => hydration.at(Moment::Start, || executor.spawn(task)),
            None => executor.spawn(task),
        }
        abort
    }

    /// Starts a thunk that is aborted when the component that took this handle unmounts, as a search
    /// should be. One that an effect starts is aborted when that effect runs again.
    #[track_caller]
    pub fn spawn_scoped<K, Route>(&self, thunk: K) -> AbortHandle
    where
        K: RunsOn<Scope<T>, Route, Future: 'static>,
    {
        let abort = self.spawn(thunk);
        let own = abort.clone();
        // An event handler runs under the owner that drew its element, which any redraw cleans up.
        if Observer::get().is_some() || in_effect_scope() {
            on_cleanup(move || own.abort());
        } else {
            self.abort_on_unmount(own);
        }
        abort
    }

    fn abort_on_unmount(&self, run: AbortHandle) {
        match self.component.try_get_value().map(|component| component.map(|owner| owner.upgrade()))
        {
            Some(Some(Some(component))) => component.with(|| on_cleanup(move || run.abort())),
            // The handle was made outside any component.
            Some(None) => on_cleanup(move || run.abort()),
            _ => run.abort(),
        }
    }
}

/// What can run a future that is not `Send`, on this thread.
enum Executor {
    Local,
    /// A tokio runtime that keeps its tasks on one thread, with or without a `LocalSet`.
    #[cfg(not(target_family = "wasm"))]
    OneThread(tokio::runtime::Handle),
    #[cfg(not(target_family = "wasm"))]
    None,
}

impl Executor {
    #[cfg(target_family = "wasm")]
    fn here() -> Self {
        Self::Local
    }

    #[cfg(not(target_family = "wasm"))]
    fn here() -> Self {
        use tokio::runtime::{Handle, RuntimeFlavor};

        let Ok(runtime) = Handle::try_current() else { return Self::Local };
        // Tokio has no other way to ask for a `LocalSet`. A request is spared the panic's message.
        if !is_server() && std::panic::catch_unwind(|| spawn_local(async {})).is_ok() {
            return Self::Local;
        }
        match runtime.runtime_flavor() {
            RuntimeFlavor::CurrentThread => Self::OneThread(runtime),
            _ => Self::None,
        }
    }

    fn spawn(self, task: Task) {
        match self {
            Self::Local => spawn_local(task),
            #[cfg(not(target_family = "wasm"))]
            Self::OneThread(runtime) => drop(runtime.spawn(send_wrapper::SendWrapper::new(task))),
            #[cfg(not(target_family = "wasm"))]
            Self::None => {}
        }
    }
}
