//! The handle through which a component reads one slice and dispatches to it.

use crate::reader::{Reader, use_reader};
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Selector, Slice};
use std::{any::type_name, fmt, panic::Location, rc::Rc};
use yew::prelude::*;

/// A hook that gives a component a handle to one slice, from a `Scope` that it takes as a prop. The
/// component then need not know the rest of the app's state. If the prop changes, the handle
/// follows it.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[derive(PartialEq, Properties)]
/// struct Props { counter: Scope<Counter> }
///
/// #[component]
/// fn Count(props: &Props) -> Html {
///     let count = use_scope(props.counter.clone()).select(Counter::value);
///     html! { {count} }
/// }
///
/// let counter: Scope<Counter> = Store::new(App { counter: Counter(3) }).scope();
/// assert_eq!(TestPage::new(html! { <Count {counter} /> }).text(), "3");
/// ```
#[hook]
pub fn use_scope<T>(scope: Scope<T>) -> UseScope<T>
where
    T: Slice,
{
    UseScope { scope, reader: use_reader() }
}

/// One component's handle to one slice, from [`use_scope`]. It is cheap to clone, so that a
/// callback can keep one.
///
/// ```
#[doc = include_str!("example.txt")]
/// # #[derive(PartialEq, Properties)] struct Props { counter: Scope<Counter> }
/// #[component]
/// fn Stepper(props: &Props) -> Html {
///     let counter = use_scope(props.counter.clone());
///     let for_click = counter.clone();
///     let onclick = move |_| for_click.dispatch(CounterAction::add(1));
///     html! { <Button {onclick}>{counter.select(Counter::value)}</Button> }
/// }
///
/// let counter: Scope<Counter> = Store::new(App::default()).scope();
/// let page = TestPage::new(html! { <Stepper {counter} /> });
/// page.click();
/// assert_eq!(page.text(), "1");
/// ```
pub struct UseScope<T: Slice> {
    pub(crate) scope: Scope<T>,
    pub(crate) reader: Rc<Reader>,
}

impl<T: Slice> UseScope<T> {
    /// Returns a selector's value, and has the component render again only when that value changes.
    /// Use it for whatever a component shows.
    ///
    /// Call it while rendering. It is not a hook, so it may be in a branch or a loop, and the
    /// selector may capture props. While the slice is absent, it returns what it returned last.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[derive(PartialEq, Properties)]
    /// struct Props { target: i64 }
    ///
    /// #[component]
    /// fn Goal(&Props { target }: &Props) -> Html {
    ///     let store = use_store::<App>();
    ///     let missing = store.select(move |counter: &Counter| target - counter.value());
    ///     html! { {format!("{missing} to go")} }
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Goal target=10 /> }).text(), "10 to go");
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice is absent, and the last render did not select the same from the same scope.
    #[track_caller]
    pub fn select<F, Kind: 'static>(&self, selector: F) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        self.reader.select(&self.scope, selector, Location::caller())
    }

    /// Returns a Yew callback that turns its event into an action, and dispatches that. Use it for
    /// a handler that does nothing else, since it needs no clone of the handle.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Stepper() -> Html {
    ///     let store = use_store::<App>();
    ///     let onclick = store.callback(|_event| CounterAction::add(1));
    ///     html! { <Button {onclick}>{store.select(Counter::value)}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Stepper /> });
    /// page.click();
    /// assert_eq!(page.text(), "1");
    /// ```
    pub fn callback<E, A, UniquePath>(&self, action: impl Fn(E) -> A + 'static) -> Callback<E>
    where
        T: Accepts<A, UniquePath>,
    {
        let scope = self.scope.clone();
        Callback::from(move |event| scope.dispatch(action(event)))
    }

    /// Sends an action to the store. Call it from an event handler. If the action is rejected, the
    /// store's error handler gets the rejection.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Stepper() -> Html {
    ///     let store = use_store::<App>();
    ///     let count = store.select(Counter::value);
    ///     let onclick = move |_| store.dispatch(CounterAction::add(2));
    ///     html! { <Button {onclick}>{count}</Button> }
    /// }
    ///
    /// let page = TestPage::new(html! { <Stepper /> });
    /// page.click();
    /// assert_eq!(page.text(), "2");
    /// ```
    #[track_caller]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        self.scope.dispatch(action);
    }

    /// Sends an action, and returns its rejection instead of reporting it. Use it where the
    /// component shows the reason, as a form does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn TakeOne() -> Html {
    ///     let store = use_store::<App>();
    ///     let onclick = move |_| {
    ///         let rejection = store.try_dispatch(CounterAction::take()).unwrap_err();
    ///         assert_eq!(rejection.downcast_ref(), Some(&"none left"));
    ///     };
    ///     html! { <Button {onclick}>{"Take one"}</Button> }
    /// }
    ///
    /// TestPage::new(html! { <TakeOne /> }).click();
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
        self.scope.try_dispatch(action)
    }

    /// Borrows the current state for the length of a closure. Use it in an event handler. It
    /// subscribes to nothing, so use [`select`](Self::select) for a value that the component shows.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Report() -> Html {
    ///     let store = use_store::<App>();
    ///     let onclick = move |_| {
    ///         let report = store.read(|app| format!("{} left", app.counter.value()));
    ///         assert_eq!(report, "0 left");
    ///     };
    ///     html! { <Button {onclick}>{"Report"}</Button> }
    /// }
    ///
    /// TestPage::new(html! { <Report /> }).click();
    /// ```
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        #[cfg(feature = "fullstack")]
        return self.reader.hydration.read(&self.scope, Location::caller(), reader);
        #[cfg(not(feature = "fullstack"))]
        self.scope.read(reader)
    }

    /// Returns a `Scope` of this slice, or of a slice inside it, found by its type. Pass it as a
    /// prop to a component that calls [`use_scope`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # #[derive(PartialEq, Properties)] struct Props { counter: Scope<Counter> }
    /// # #[component] fn Count(props: &Props) -> Html {
    /// #     use_scope(props.counter.clone()).select(Counter::value).into()
    /// # }
    /// #[component]
    /// fn Parent() -> Html {
    ///     let counter: Scope<Counter> = use_store::<App>().scope();
    ///     html! { <Count {counter} /> }
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Parent /> }).text(), "0");
    /// ```
    #[track_caller]
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> Scope<U>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.scope.scope()
    }

    /// Returns a `Scope` of the slice at one place, such as a field, a key of a `Keyed` or a
    /// variant. Use it where the slice's type alone does not say which instance is meant.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # #[derive(PartialEq, Properties)] struct Props { counter: Scope<Counter> }
    /// # #[component] fn Count(props: &Props) -> Html {
    /// #     use_scope(props.counter.clone()).select(Counter::value).into()
    /// # }
    /// #[combine]
    /// struct Score { home: Counter, away: Counter }
    ///
    /// #[component]
    /// fn AwayGoals() -> Html {
    ///     let counter = use_store::<Score>().scope_at(ScoreFields::away());
    ///     html! { <Count {counter} /> }
    /// }
    ///
    /// let store = Store::new(Score { home: Counter(2), away: Counter(1) });
    /// let view = html! { <StoreProvider<Score> {store}><AwayGoals /></StoreProvider<Score>> };
    /// assert_eq!(TestPage::new(view).text(), "1");
    /// ```
    #[track_caller]
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> Scope<At::Inner>
    where
        At: UniquePlace + Send + Sync,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.scope.scope_at(place)
    }
}

impl<T: Slice> Clone for UseScope<T> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), reader: self.reader.clone() }
    }
}

impl<T: Slice> fmt::Debug for UseScope<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseScope").field(&type_name::<T>()).finish()
    }
}
