//! The methods that run a thunk from a component, and that tie the run to the component's life.

use crate::UseScope;
use dioxus_core::{spawn, spawn_forever};
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};

/// These methods run thunks (feature `effects`). A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Returns a future that runs a thunk and gives its result. Use it when the component needs
    /// that result. Nothing starts until the future is awaited, and dropping it aborts the run.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn loader() -> Element {
    ///     let store = use_store::<App>();
    ///     let loaded = use_resource(move || store.run(CounterAction::load()));
    ///     rsx! { if let Some(Ok(value)) = &*loaded.read() { "Loaded {value}" } }
    /// }
    ///
    /// assert_eq!(TestPage::new(loader).text(), "Loaded 7");
    /// ```
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        self.get().run(thunk)
    }

    /// Starts a thunk in the background, and returns a handle that can abort it. The thunk goes on
    /// when this component unmounts, so use this for work that must finish, such as a save.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn loader() -> Element {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     rsx! { Button { onclick: move |_| _ = store.spawn(CounterAction::load()), "{count}" } }
    /// }
    ///
    /// let mut page = TestPage::new(loader);
    /// page.click();
    /// assert_eq!(page.text(), "7");
    /// ```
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

    /// Starts a thunk in the background, and aborts it when the current component unmounts. Use it
    /// for work that only this component wants, such as a search.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn loader() -> Element {
    ///     let store = use_store::<App>();
    ///     use_hook(|| store.spawn_scoped(CounterAction::load()));
    ///     let count = store.select(Counter::value);
    ///     rsx! { "{count}" }
    /// }
    ///
    /// assert_eq!(TestPage::new(loader).text(), "7");
    /// ```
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
