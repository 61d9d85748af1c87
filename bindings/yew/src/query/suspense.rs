//! A query that a `Suspense` waits for.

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
/// # struct Shop;
/// # #[slice_query::api(serde)] impl Shop {
/// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
/// # }
/// use slice_yew::query::use_suspense_query;
/// use yew::prelude::*;
///
/// #[component]
/// fn Price() -> HtmlResult {
///     Ok(match use_suspense_query(ShopQuery::price(7))?.get() {
///         Ok(price) => html! { {format!("{price} EUR")} },
///         Err(error) => html! { {format!("No price: {error}")} },
///     })
/// }
/// ```
///
/// Once it has data, it is an ordinary subscription, and a refetch shows no fallback.
#[track_caller]
pub fn use_suspense_query<E>(
    query: Query<E>,
) -> impl Hook<Output = SuspensionResult<UseSuspenseQuery<E>>>
where
    E: QueryEndpoint<Api: Api<Cache: Serialize + DeserializeOwned>>,
{
    use_suspense_query_with(query, Options::default())
}

/// A hook that subscribes as [`use_suspense_query`] does, with polling or refetching in the browser.
///
/// ```
/// # struct Shop;
/// # #[slice_query::api(serde)] impl Shop {
/// #     #[query] async fn price(&self, item: u32) -> Result<u32, String> { Ok(item) }
/// # }
/// # use slice_yew::query::use_suspense_query_with;
/// # use yew::prelude::*;
/// # #[component] fn Price() -> HtmlResult {
/// let on_focus = slice_query::Options::default().refetch_on_focus();
/// let price = use_suspense_query_with(ShopQuery::price(7), on_focus)?.get();
/// # Ok(html! {}) }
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

/// It is written by hand, since one of its hooks runs only where there is no page.
struct Suspending<E: QueryEndpoint> {
    query: Query<E>,
    options: Options,
    call: Call,
}

struct Wait<E: QueryEndpoint> {
    readiness: Readiness<E>,
    /// The subscription ends the suspension when the entry changes, or when it is dropped.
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
        // Where the state changes while a server renders, both sides have to agree on which parts
        // came late. So this one does, even if its answer is there already.
        if page.is_some_and(|page| page.has_versions() && !page.has_begun_late_parts()) {
            return Err(brief_suspension());
        }
        shown.replace(Some((query, handle.state.clone())));
        Ok(UseSuspenseQuery { query: handle, outcome })
    }
}

impl<E: QueryEndpoint> Wait<E> {
    fn suspend(&mut self, client: &Client<E::Api>, query: &Query<E>) -> Suspension {
        // A new suspension would end the last one, which has Yew render again, without end.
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

/// Ends once the pass that is being rendered is over.
fn brief_suspension() -> Suspension {
    Suspension::from_future(crate::schedule::until_yew_is_idle())
}

type Shown<E> = Rc<RefCell<Option<(Query<E>, StateOf<E>)>>>;

/// Without an `AppProvider`, the answer travels with its component, in Yew's own way.
fn carry<E: QueryEndpoint>(
    query: &Query<E>,
    shown: Shown<E>,
    context: &mut HookContext,
) -> SuspensionResult<Option<StateOf<E>>> {
    // Yew leaves the closure out of a build that renders no pages.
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

/// A query that has data or an error, as it was at this render. Its other methods are those of
/// [`UseQuery`].
pub struct UseSuspenseQuery<E: QueryEndpoint> {
    query: UseQuery<E>,
    outcome: Outcome<E>,
}

impl<E: QueryEndpoint> UseSuspenseQuery<E> {
    /// The data, or the error of a query that has none.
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
