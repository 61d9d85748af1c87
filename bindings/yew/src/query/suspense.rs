//! The hooks for a query that a `Suspense` waits for.

use super::subscription::{Request, use_subscription};
use super::{UseQuery, scope_of, use_client};
use crate::selection::Call;
use futures_channel::oneshot;
use serde::{Serialize, de::DeserializeOwned};
use slice_fullstack::page::Page;
use slice_query::hooks::{self, Outcome, Readiness, StateOf};
use slice_query::{Api, Client, Options, Query, QueryEndpoint, QueryError};
use slice_runtime::{Selector, Subscription};
use std::{cell::RefCell, ops::Deref, panic::Location, rc::Rc, sync::Arc};
use yew::functional::HookContext;
use yew::prelude::*;
use yew::suspense::{Suspension, SuspensionResult};

/// A hook that subscribes to a query that the page waits for (feature `fullstack`). The component
/// suspends until the query has data or an error. A server puts that in the HTML, and the browser
/// starts from it with no second request. The API needs `#[api(serde)]`.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Price() -> HtmlResult {
///     Ok(match use_suspense_query(ShopQuery::price(7))?.get() {
///         Ok(price) => html! { {format!("{price} EUR")} },
///         Err(error) => html! { {format!("No price: {error}")} },
///     })
/// }
///
/// let page = TestPage::new(html! { <Suspense fallback="Loading"><Price /></Suspense> });
/// assert_eq!(page.text(), "70 EUR");
/// ```
///
/// Once the query has data, it is an ordinary subscription, and a refetch shows no fallback.
#[track_caller]
pub fn use_suspense_query<E>(
    query: Query<E>,
) -> impl Hook<Output = SuspensionResult<UseSuspenseQuery<E>>>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
{
    use_suspense_query_with(query, Options::default())
}

/// A hook that waits for a query as [`use_suspense_query`] does, with [`Options`]. Use it to poll
/// or to refetch once the page is in a browser.
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Visits() -> HtmlResult {
///     let on_focus = Options::default().refetch_on_focus();
///     let visits = use_suspense_query_with(ShopQuery::visits(), on_focus)?;
///     Ok(html! { if let Ok(count) = visits.get() { {*count} } })
/// }
///
/// assert_eq!(TestPage::new(html! { <Visits /> }).text(), "1");
/// ```
#[track_caller]
pub fn use_suspense_query_with<E>(
    query: Query<E>,
    options: Options,
) -> impl Hook<Output = SuspensionResult<UseSuspenseQuery<E>>>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
{
    Suspending { query, options, call: Location::caller() }
}

/// The hook behind [`use_suspense_query_with`]. It implements `Hook` by hand, since it calls some
/// hooks only when there is no page, and `#[hook]` allows no hook in a branch.
struct Suspending<E: QueryEndpoint> {
    query: Query<E>,
    options: Options,
    call: Call,
}

struct Wait<E: QueryEndpoint> {
    readiness: Readiness<E>,
    /// The query that is awaited, its suspension, and the subscription that ends the suspension
    /// when the cache's entry changes or when it is dropped.
    watch: Option<(Query<E>, Suspension, Subscription)>,
}

impl<E: QueryEndpoint> Hook for Suspending<E> {
    type Output = SuspensionResult<UseSuspenseQuery<E>>;

    fn run(self, context: &mut HookContext) -> Self::Output {
        let Self { query, options, call } = self;
        let client = use_client::<E::Api>().run(context);
        let page = use_context::<Page>().run(context);
        let wait =
            use_mut_ref(|| Wait { readiness: Readiness::default(), watch: None }).run(context);
        let shown = use_mut_ref(|| None).run(context);
        let sent = match page.as_ref().and_then(|page| page.api::<E::Api>()) {
            Some(_) => None,
            None => carry(&query, shown.clone(), context)?,
        };

        let request = Request { query: Some(query.clone()), options, call, suspends: true, sent };
        let handle = use_subscription(request).run(context);
        let mut wait = wait.borrow_mut();
        let Some(outcome) = wait.readiness.outcome(&query, &handle.state) else {
            return Err(wait.suspend(&client, &query));
        };
        wait.watch = None;
        // If the state can change while a server renders, both sides have to agree on which parts
        // came late. So this hook always suspends in the first pass, even if its answer is already
        // there.
        if page.is_some_and(|page| page.has_versions() && !page.has_begun_late_parts()) {
            return Err(brief_suspension());
        }
        shown.replace(Some((query, handle.state.clone())));
        Ok(UseSuspenseQuery { query: handle, outcome })
    }
}

impl<E: QueryEndpoint> Wait<E> {
    fn suspend(&mut self, client: &Client<E::Api>, query: &Query<E>) -> Suspension {
        // The open suspension is reused. Replacing it would end it, Yew would render again, and
        // that render would replace it once more, without end.
        if let Some((watched, suspension, _)) = &self.watch
            && watched == query
            && !suspension.resumed()
        {
            return suspension.clone();
        }
        let (sender, receiver) = oneshot::channel::<()>();
        let (mut sender, selector) = (Some(sender), query.state());
        let wake = move || drop(sender.take());
        let (state, watch) =
            scope_of(client).pull(&selector, |view| selector.select(view), || {}, wake);
        // On a server, another thread may have brought the answer since the render read the cache.
        if state.is_some_and(|state| self.readiness.outcome(query, &state).is_some()) {
            return brief_suspension();
        }
        let suspension = Suspension::from_future(async { _ = receiver.await });
        self.watch = Some((query.clone(), suspension.clone(), watch));
        suspension
    }
}

/// Returns a suspension that ends as soon as Yew has finished the current pass.
fn brief_suspension() -> Suspension {
    Suspension::from_future(crate::schedule::until_yew_is_idle())
}

type Shown<E> = Rc<RefCell<Option<(Query<E>, StateOf<E>)>>>;

/// Carries the answer to the browser with its own component, through Yew's `use_transitive_state!`.
/// This is for a page with no `AppProvider`. In the browser, it returns what the server sent.
fn carry<E: QueryEndpoint>(
    query: &Query<E>,
    shown: Shown<E>,
    context: &mut HookContext,
) -> SuspensionResult<Option<StateOf<E>>> {
    // Yew's macro drops the closure from a build without server rendering, which leaves this
    // unused.
    let _write = move || {
        let (json, (query, state)) = E::Api::__JSON.zip(shown.take())?;
        let mut cache = (json.empty)();
        hooks::record(&mut cache, &query, &state);
        (json.write)(&cache).ok()
    };
    let sent = use_transitive_state!((), move |_| -> Option<String> { _write() }).run(context)?;
    let cache = use_memo(sent, |sent| (E::Api::__JSON?.read)(sent.as_deref()?.as_deref()?).ok());
    Ok(cache.run(context).as_ref().as_ref().and_then(|cache| hooks::recorded(cache, query)))
}

/// A query that has data or an error, as it was at this render, from [`use_suspense_query`]. Read
/// it with [`get`](Self::get). It also has all the methods of [`UseQuery`].
///
/// ```
#[doc = include_str!("example.txt")]
/// #[component]
/// fn Visits() -> HtmlResult {
///     let visits = use_suspense_query(ShopQuery::visits())?;
///     let count = *visits.get().unwrap_or_default();
///     Ok(html! { <Button onclick={move |_| visits.refetch()}>{count}</Button> })
/// }
///
/// let page = TestPage::new(html! { <Visits /> });
/// page.click();
/// assert_eq!(page.text_after_reply(), "2");
/// ```
pub struct UseSuspenseQuery<E: QueryEndpoint> {
    query: UseQuery<E>,
    outcome: Outcome<E>,
}

impl<E: QueryEndpoint> UseSuspenseQuery<E> {
    /// Returns the query's data, or its error if it has no data. There is no loading case to
    /// handle, since the hook has already waited.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[component]
    /// fn Price() -> HtmlResult {
    ///     let price = use_suspense_query(ShopQuery::price(7))?.get();
    ///     Ok(html! { {price.map_or("No price".into(), |price| format!("{price} EUR"))} })
    /// }
    ///
    /// assert_eq!(TestPage::new(html! { <Price /> }).text(), "70 EUR");
    /// ```
    ///
    /// # Errors
    ///
    /// If the query has failed. If only a refetch has, the data stays, and the error is in
    /// [`state`](UseQuery::state).
    pub fn get(&self) -> Result<Arc<E::Data>, QueryError<E::Error>> {
        self.outcome.clone()
    }
}

impl<E: QueryEndpoint> Deref for UseSuspenseQuery<E> {
    type Target = UseQuery<E>;

    fn deref(&self) -> &UseQuery<E> {
        &self.query
    }
}

impl<E: QueryEndpoint> Clone for UseSuspenseQuery<E> {
    fn clone(&self) -> Self {
        Self { query: self.query.clone(), outcome: self.get() }
    }
}
