use crate::UseScope;
use reactive_graph::{owner::on_cleanup, spawn_local};
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};

/// A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Runs a thunk when the result is awaited. Dropping that aborts the run.
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        self.parts().0.run(thunk)
    }

    /// Starts a thunk that goes on when this component unmounts, as a save should.
    #[track_caller]
    pub fn spawn<K: RunsOn<Scope<T>, Route, Future: 'static>, Route>(
        &self,
        thunk: K,
    ) -> AbortHandle {
        let run = self.parts().0.start(thunk);
        let abort = run.abort_handle();
        spawn_local(async { _ = run.await });
        abort
    }

    /// Starts a thunk that is aborted when the current component unmounts, or the current effect runs
    /// again, as a search should be.
    #[track_caller]
    pub fn spawn_scoped<K, Route>(&self, thunk: K) -> AbortHandle
    where
        K: RunsOn<Scope<T>, Route, Future: 'static>,
    {
        let abort = self.spawn(thunk);
        let on_unmount = abort.clone();
        on_cleanup(move || on_unmount.abort());
        abort
    }
}
