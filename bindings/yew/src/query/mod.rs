//! Hooks for [`slice_query`] (feature `query`). Provide the client with Yew's `ContextProvider`.

use crate::use_scope;
use slice_query::{Api, Call, Client, Endpoint, Mutation, MutationState, Options, Pages};
use slice_query::{Query, QueryEndpoint, QueryState, Subscription};
use slice_runtime::Scope;
use std::{cell::RefCell, rc::Rc};
use yew::prelude::*;

/// The client of the nearest `ContextProvider<Client<A>>`.
///
/// # Panics
///
/// If there is none.
#[hook]
pub fn use_client<A>() -> Client<A>
where
    A: Api,
{
    use_context().unwrap_or_else(|| {
        panic!(
            "there is no client of `{}` here; put a `ContextProvider` above",
            std::any::type_name::<A>()
        )
    })
}

fn scope_of<A: Api>(client: &Client<A>) -> Scope<A::Cache> {
    client.scope().expect("the hooks need a client on a `Store`, from `Client::new`")
}

/// Subscribes to a query until the component unmounts. It may be another at each render, or `None` to
/// skip it.
#[hook]
pub fn use_query<E, Q>(query: Q) -> UseQuery<E>
where
    E: QueryEndpoint,
    Q: Into<Option<Query<E>>>,
{
    use_query_with(query, Options::default())
}

/// The same, with polling or refetching.
#[hook]
pub fn use_query_with<E, Q>(query: Q, options: Options) -> UseQuery<E>
where
    E: QueryEndpoint,
    Q: Into<Option<Query<E>>>,
{
    let client = use_client::<E::Api>();
    let cache = use_scope(scope_of(&client));
    let subscription = use_memo(client, |client| RefCell::new(client.subscribe::<E>(None)));
    subscription.borrow_mut().switch(query);
    subscription.borrow_mut().set_options(options);
    let state = cache.select(subscription.borrow().selector());
    UseQuery { state, subscription }
}

/// A component's query, as it was at this render.
pub struct UseQuery<E: QueryEndpoint> {
    state: QueryState<E::Data, E::Error>,
    subscription: Rc<RefCell<Subscription<E>>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status.
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.state.clone()
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.subscription.borrow().refetch();
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.subscription.borrow().next_page();
    }

    /// Fetches the page before the first, if there is one.
    pub fn previous_page(&self) {
        self.subscription.borrow().previous_page();
    }
}

impl<E: QueryEndpoint> Clone for UseQuery<E> {
    fn clone(&self) -> Self {
        Self { state: self.state(), subscription: self.subscription.clone() }
    }
}

/// Prepares a mutation, which `mutation` makes from what [`run`](UseMutation::run) is given.
#[hook]
pub fn use_mutation<I, E, F>(mutation: F) -> UseMutation<I, E>
where
    I: 'static,
    E: Endpoint,
    F: Fn(I) -> Mutation<E> + 'static,
{
    let client = use_client::<E::Api>();
    let last = use_state(|| None);
    let state = use_scope(scope_of(&client)).select(Call::selector(last.as_ref()));
    UseMutation {
        state,
        run: Callback::from(move |input| last.set(Some(client.mutate(mutation(input))))),
    }
}

/// A component's mutation, as it was at this render.
pub struct UseMutation<I, E: Endpoint> {
    state: MutationState<E::Data, E::Error>,
    run: Callback<I>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends it. It goes on when the component unmounts. To await the outcome, use the client's `mutate`.
    pub fn run(&self, input: I) {
        self.run.emit(input);
    }

    /// The same as a callback, for an event.
    pub fn callback(&self) -> Callback<I> {
        self.run.clone()
    }

    /// The status of the last call.
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.clone()
    }
}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        Self { state: self.state(), run: self.callback() }
    }
}
