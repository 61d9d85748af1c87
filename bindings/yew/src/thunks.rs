use crate::UseScope;
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use yew::platform::spawn_local;

/// A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Runs a thunk when the result is awaited. Dropping that aborts the run.
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        self.scope.run(thunk)
    }

    /// Starts a thunk that goes on when this component unmounts, as a save should.
    #[track_caller]
    pub fn spawn<K: RunsOn<Scope<T>, Route, Future: 'static>, Route>(
        &self,
        thunk: K,
    ) -> AbortHandle {
        let run = self.scope.start(thunk);
        let abort = run.abort_handle();
        spawn_local(async { _ = run.await });
        abort
    }

    /// Starts a thunk that is aborted when this component unmounts, as a search should be.
    #[track_caller]
    pub fn spawn_scoped<K, Route>(&self, thunk: K) -> AbortHandle
    where
        K: RunsOn<Scope<T>, Route, Future: 'static>,
    {
        let (run, reader) = (self.scope.start(thunk), self.reader.clone());
        let abort = run.abort_handle();
        let key = reader.runs.add(abort.clone());
        spawn_local(async move {
            _ = run.await;
            reader.runs.open.borrow_mut().remove(&key);
        });
        abort
    }
}

/// The runs that end with one component.
#[derive(Default)]
pub(crate) struct Runs {
    /// What aborts each. As closures, they leave that code out of a page that runs no thunk.
    open: RefCell<BTreeMap<u64, Box<dyn Fn()>>>,
    is_ended: Cell<bool>,
}

impl Runs {
    fn add(&self, run: AbortHandle) -> u64 {
        if self.is_ended.get() {
            run.abort();
        }
        let mut open = self.open.borrow_mut();
        let key = open.last_key_value().map_or(0, |(key, _)| key + 1);
        open.insert(key, Box::new(move || run.abort()));
        key
    }

    pub(crate) fn end(&self) {
        self.is_ended.set(true);
        self.open.borrow().values().for_each(|abort| abort());
    }
}
