//! The methods that run a thunk from a component, and that tie the run to the component's life.

use crate::UseScope;
use slice_runtime::effects::{AbortHandle, Run, RunsOn};
use slice_runtime::{Scope, Slice};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use yew::platform::spawn_local;

/// These methods run thunks (feature `effects`). A thunk's future need not be `Send`.
impl<T: Slice> UseScope<T> {
    /// Returns a future that runs a thunk and gives its result. Use it when the component needs
    /// that result. Nothing starts until the future is awaited, and dropping it aborts the run.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Loader() -> Html {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     let onclick = move |_| {
    ///         let load = store.run(CounterAction::load());
    ///         yew::platform::spawn_local(async move { assert_eq!(load.await, Ok(7)) });
    ///     };
    ///     html! { <Button {onclick}>{count}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Loader /> });
    /// page.click();
    /// assert_eq!(page.text(), "7");
    /// ```
    #[track_caller]
    pub fn run<K: RunsOn<Scope<T>, Route>, Route>(&self, thunk: K) -> Run<K::Future> {
        self.scope.run(thunk)
    }

    /// Starts a thunk in the background, and returns a handle that can abort it. The thunk goes on
    /// when this component unmounts, so use this for work that must finish, such as a save.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Loader() -> Html {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     let onclick = move |_| _ = store.spawn(CounterAction::load());
    ///     html! { <Button {onclick}>{count}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Loader /> });
    /// page.click();
    /// assert_eq!(page.text(), "7");
    /// ```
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

    /// Starts a thunk in the background, and aborts it when the current component unmounts. Use it
    /// for work that only this component wants, such as a search.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Loader() -> Html {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     // The effect runs when the component is on screen, and so never on a server.
    ///     use_effect_with((), move |()| _ = store.spawn_scoped(CounterAction::load()));
    ///     html! { {count} }
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Loader /> }).text(), "0");
    /// ```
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

/// The runs from `spawn_scoped` that are to be aborted when one component unmounts.
#[derive(Default)]
pub(crate) struct Runs {
    /// A closure that aborts each run. Holding closures instead of `AbortHandle`s keeps the code
    /// for aborting out of an app that runs no thunk.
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
        for abort in self.open.borrow().values() {
            abort();
        }
    }
}
