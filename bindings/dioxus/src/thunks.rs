use crate::UseScope;
use dioxus_core::{spawn, spawn_forever};
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};

/// A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Runs a thunk when the result is awaited. Dropping that aborts the run.
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        self.get().run(thunk)
    }

    /// Starts a thunk that goes on when this component unmounts, as a save should.
    #[track_caller]
    pub fn spawn<K: RunsOn<Scope<T>, Route, Future: 'static>, Route>(
        &self,
        thunk: K,
    ) -> AbortHandle {
        let run = self.get().start(thunk);
        let abort = run.abort_handle();
        spawn_forever(async { _ = run.await });
        abort
    }

    /// Starts a thunk that is aborted when the current component unmounts, as a search should be.
    #[track_caller]
    pub fn spawn_scoped<K, Route>(&self, thunk: K) -> AbortHandle
    where
        K: RunsOn<Scope<T>, Route, Future: 'static>,
    {
        let run = self.get().start(thunk);
        let abort = run.abort_handle();
        spawn(async { _ = run.await });
        abort
    }
}
