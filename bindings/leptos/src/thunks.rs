//! The methods that run a thunk from a component, and that tie the run to the component's life.

use crate::UseScope;
use crate::executor::Executor;
use crate::hydration::{Hydration, Moment};
use crate::reactive::{is_server, lock, use_context};
use reactive_graph::graph::Observer;
use reactive_graph::owner::{Owner, on_cleanup, provide_context};
use reactive_graph::traits::GetValue;
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};
use std::panic::Location;
use std::sync::{Arc, Mutex};

/// These methods run thunks (feature `effects`). A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Returns a future that runs a thunk and gives its result. Use it when the component needs
    /// that result. Nothing starts until the future is awaited, and dropping it aborts the run.
    ///
    /// Await it in a `Resource` to have a server wait for it. There it ends with the response.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = use_store::<App>();
    /// let load = store.run(CounterAction::load());
    /// any_spawner::Executor::spawn_local(async move { assert!(load.await.is_ok()) });
    /// # any_spawner::Executor::poll_local();
    /// # assert_eq!(store.read(|app| app.counter.value()), 7);
    /// ```
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        let run = self.get().run(thunk);
        if is_server() {
            self.abort_on_unmount(run.abort_handle());
        }
        run
    }

    /// Starts a thunk in the background, and returns a handle that can abort it. The thunk goes on
    /// when this component unmounts, so use this for work that must finish, such as a save.
    ///
    /// A server does not wait for it, and one whose tasks move between threads, as axum's do, does
    /// not start it. While a page hydrates, it starts once that is done.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = use_store::<App>();
    /// store.spawn(CounterAction::load());
    /// # any_spawner::Executor::poll_local();
    /// // Once the thunk has ended:
    /// assert_eq!(store.select(Counter::value).get(), 7);
    /// ```
    #[track_caller]
    pub fn spawn<K: RunsOn<Scope<T>, Route, Future: 'static>, Route>(
        &self,
        thunk: K,
    ) -> AbortHandle {
        let (scope, hydration) = (self.get(), Hydration::current());
        let executor = Executor::here();
        // A server and the browser that hydrates its page must both render the state from before
        // the run. So only a component that is already on screen dispatches the pending action at
        // once.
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

    /// Starts a thunk that is aborted when the component that took this handle unmounts, as a
    /// search should be. One that an effect starts is aborted when that effect runs again. One that
    /// a handler starts outlives a redraw of its element, until that handler starts another.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = use_store::<App>();
    /// store.spawn_scoped(CounterAction::load());
    /// # any_spawner::Executor::poll_local();
    /// // Once the thunk has ended:
    /// assert_eq!(store.select(Counter::value).get(), 7);
    /// ```
    #[track_caller]
    pub fn spawn_scoped<K, Route>(&self, thunk: K) -> AbortHandle
    where
        K: RunsOn<Scope<T>, Route, Future: 'static>,
    {
        let abort = self.spawn(thunk);
        let own = abort.clone();
        // An event handler runs under the owner that drew its element, which any redraw cleans up.
        if Observer::get().is_some() {
            on_cleanup(move || own.abort());
        } else {
            Outlived::replace(Location::caller(), own.clone());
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

/// The scoped runs that are still going after one owner was cleaned up, each with the place of its
/// call. The next call from the same place aborts them.
///
/// An effect that calls `spawn_scoped` inside `untrack` looks like an event handler. This is how
/// such an effect still ends its last run when it runs again.
#[derive(Clone)]
struct Outlived {
    owner: Option<usize>,
    runs: Arc<Mutex<Vec<(&'static Location<'static>, AbortHandle)>>>,
}

impl Outlived {
    fn replace(call: &'static Location<'static>, run: AbortHandle) {
        let owner = Owner::current().map(|owner| owner.debug_id());
        let outlived = use_context::<Self>().filter(|outlived| outlived.owner == owner);
        let outlived = outlived.unwrap_or_else(|| Self { owner, runs: Arc::default() });
        provide_context(outlived.clone());

        let replaced =
            Vec::from_iter(lock(&outlived.runs).extract_if(.., |(place, _)| *place == call));
        for (_, run) in replaced {
            run.abort();
        }
        on_cleanup(move || lock(&outlived.runs).push((call, run)));
    }
}
