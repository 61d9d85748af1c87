//! The handle through which a component reads one slice and dispatches to it.

use crate::own_runtime::use_own_runtime;
use dioxus_core::use_hook;
use dioxus_signals::{CopyValue, ReadableExt, WritableExt};
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Slice};
use std::{any::type_name, fmt};

/// A hook that gives a component a handle to one slice, from a `Scope` that it takes as a prop. The
/// component then need not know the rest of the app's state. If the prop changes, the handle
/// follows it.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Count(counter: Scope<Counter>) -> Element {
///     let count = use_scope(counter).select(Counter::value);
///     rsx! { "{count}" }
/// }
///
/// let mut page = TestPage::new(|| rsx! { Count { counter: use_store::<App>().scope() } });
/// assert_eq!(page.text(), "0");
/// ```
pub fn use_scope<T: Slice>(scope: Scope<T>) -> UseScope<T> {
    use_own_runtime();
    #[cfg(feature = "fullstack")]
    crate::app::use_carrier();
    let mut handle = use_hook(|| UseScope::new(scope.clone()));
    handle.0.set(scope);
    handle
}

/// A `Copy` handle to one slice, from [`use_scope`]. Its methods panic once the component that made
/// it is gone, so give a task that outlives the component a [`scope`](Self::scope) instead.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Stepper(counter: Scope<Counter>) -> Element {
///     let counter = use_scope(counter);
///     let count = counter.select(Counter::value);
///     rsx! { Button { onclick: move |_| counter.dispatch(CounterAction::add(1)), "{count}" } }
/// }
///
/// let mut page = TestPage::new(|| rsx! { Stepper { counter: use_store::<App>().scope() } });
/// page.click();
/// assert_eq!(page.text(), "1");
/// ```
pub struct UseScope<T: Slice>(CopyValue<Scope<T>>);

impl<T: Slice> UseScope<T> {
    pub(crate) fn new(scope: Scope<T>) -> Self {
        Self(CopyValue::new(scope))
    }

    #[track_caller]
    pub(crate) fn get(&self) -> Scope<T> {
        let scope = self.0.try_read().ok();
        Scope::clone(&scope.expect(
            "the component that made this handle is gone; a task that outlives it needs `scope()`",
        ))
    }

    /// Sends an action to the store. Call it from an event handler. If the action is rejected, the
    /// store's error handler gets the rejection.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn stepper() -> Element {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     rsx! { Button { onclick: move |_| store.dispatch(CounterAction::add(2)), "{count}" } }
    /// }
    ///
    /// let mut page = TestPage::new(stepper);
    /// page.click();
    /// assert_eq!(page.text(), "2");
    /// ```
    #[track_caller]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        self.get().dispatch(action);
    }

    /// Sends an action, and returns its rejection instead of reporting it. Use it where the
    /// component shows the reason, as a form does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn take_one() -> Element {
    ///     let store = use_store::<App>();
    ///     let mut message = use_signal(String::new);
    ///     let onclick = move |_| {
    ///         if let Err(rejection) = store.try_dispatch(CounterAction::take()) {
    ///             message.set(rejection.to_string());
    ///         }
    ///     };
    ///     rsx! { Button { onclick, "Take one" } "{message}" }
    /// }
    ///
    /// let mut page = TestPage::new(take_one);
    /// page.click();
    /// assert!(page.text().contains("none left"));
    /// ```
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action.
    #[track_caller]
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        T: Accepts<A, UniquePath>,
    {
        self.get().try_dispatch(action)
    }

    /// Borrows the current state for the length of a closure. Use it in an event handler. It
    /// subscribes to nothing, so use [`select`](Self::select) for a value that the component shows.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn report() -> Element {
    ///     let store = use_store::<App>();
    ///     let mut report = use_signal(String::new);
    ///     let onclick = move |_| report.set(store.read(|app| format!("{} left", app.counter.0)));
    ///     rsx! { Button { onclick, "{report}" } }
    /// }
    ///
    /// let mut page = TestPage::new(report);
    /// page.click();
    /// assert_eq!(page.text(), "0 left");
    /// ```
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        let scope = self.get();
        #[cfg(feature = "fullstack")]
        let scope = crate::app::as_rendered(&scope).unwrap_or(scope);
        scope.read(reader)
    }

    /// Returns a `Scope` of this slice, or of a slice inside it, found by its type. Pass it as a
    /// prop to a component that calls [`use_scope`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # #[component] fn Count(counter: Scope<Counter>) -> Element {
    /// #     let count = use_scope(counter).select(Counter::value);
    /// #     rsx! { "{count}" }
    /// # }
    /// fn parent() -> Element {
    ///     let counter: Scope<Counter> = use_store::<App>().scope();
    ///     rsx! { Count { counter } }
    /// }
    ///
    /// assert_eq!(TestPage::new(parent).text(), "0");
    /// ```
    #[track_caller]
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> Scope<U>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.get().scope()
    }

    /// Returns a `Scope` of the slice at one place, such as a field, a key of a `Keyed` or a
    /// variant. Use it where the slice's type alone does not say which instance is meant.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # #[component] fn Count(counter: Scope<Counter>) -> Element {
    /// #     let count = use_scope(counter).select(Counter::value);
    /// #     rsx! { "{count}" }
    /// # }
    /// #[combine]
    /// struct Score { home: Counter, away: Counter }
    ///
    /// fn scoreboard() -> Element {
    ///     let score = Score { home: Counter(2), away: Counter(1) };
    ///     let store = use_store_provider(|| Store::new(score));
    ///     rsx! {
    ///         Count { counter: store.scope_at(ScoreFields::home()) }
    ///         ":"
    ///         Count { counter: store.scope_at(ScoreFields::away()) }
    ///     }
    /// }
    ///
    /// assert_eq!(TestPage::new(scoreboard).text(), "2:1");
    /// ```
    #[track_caller]
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> Scope<At::Inner>
    where
        At: UniquePlace + Send + Sync,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.get().scope_at(place)
    }
}

impl<T: Slice> Clone for UseScope<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Slice> Copy for UseScope<T> {}

impl<T: Slice> fmt::Debug for UseScope<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseScope").field(&type_name::<T>()).finish()
    }
}
