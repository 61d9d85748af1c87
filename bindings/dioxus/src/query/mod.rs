//! Hooks for [`slice_query`] (feature `query`).

use crate::use_scope;
use dioxus_core::{provide_context, try_consume_context, use_hook};
use dioxus_signals::{CopyValue, Memo, ReadableExt, Signal, WritableExt};
use slice_query::{Api, Call, Client, Endpoint, Mutation, MutationState, Options, Pages};
use slice_query::{Query, QueryEndpoint, QueryState, Subscription};
use slice_runtime::Scope;
use std::rc::Rc;

/// Makes a client on the first render, for this component and those below.
pub fn use_client_provider<A: Api>(make: impl FnOnce() -> Client<A>) -> Client<A> {
    use_hook(|| provide_context(make()))
}

/// The provided client.
///
/// # Panics
///
/// If no component above has provided one for this API.
#[track_caller]
pub fn use_client<A: Api>() -> Client<A> {
    let Some(client) = use_hook(try_consume_context) else {
        panic!(
            "there is no client of `{}` here; call `use_client_provider` above",
            std::any::type_name::<A>()
        )
    };
    client
}

fn scope_of<A: Api>(client: &Client<A>) -> Scope<A::Cache> {
    client.scope().expect("the hooks need a client on a `Store`, from `Client::new`")
}

/// Subscribes to a query until the component unmounts. It may be another at each render, or `None` to
/// skip it.
#[track_caller]
pub fn use_query<E: QueryEndpoint>(query: impl Into<Option<Query<E>>>) -> UseQuery<E> {
    use_query_with(query, Options::default())
}

/// The same, with polling or refetching.
#[track_caller]
pub fn use_query_with<E: QueryEndpoint>(
    query: impl Into<Option<Query<E>>>,
    options: Options,
) -> UseQuery<E> {
    let client = use_client::<E::Api>();
    let mut subscription = use_hook(|| CopyValue::new(client.subscribe::<E>(None)));
    let selector = subscription.with_mut(|subscription| {
        subscription.switch(query);
        subscription.set_options(options);
        subscription.selector()
    });
    UseQuery { state: use_scope(scope_of(&client)).select(selector), subscription }
}

/// A `Copy` handle to a component's query.
pub struct UseQuery<E: QueryEndpoint> {
    state: Memo<QueryState<E::Data, E::Error>>,
    subscription: CopyValue<Subscription<E>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status. Reading it is tracked.
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.state.cloned()
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.subscription.with(Subscription::refetch);
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.subscription.with(Subscription::next_page);
    }

    /// Fetches the page before the first, if there is one.
    pub fn previous_page(&self) {
        self.subscription.with(Subscription::previous_page);
    }
}

/// Prepares a mutation, which `mutation` makes from what [`run`](UseMutation::run) is given.
#[track_caller]
pub fn use_mutation<I: 'static, E: Endpoint>(
    mutation: impl Fn(I) -> Mutation<E> + 'static,
) -> UseMutation<I, E> {
    let (client, last) = (use_client::<E::Api>(), use_hook(|| Signal::new(None)));
    let state = use_scope(scope_of(&client)).select(Call::selector(last.read().as_ref()));
    let run: Rc<dyn Fn(I)> =
        Rc::new(move |input| { last }.set(Some(client.mutate(mutation(input)))));
    let mut latest = use_hook(|| CopyValue::new(run.clone()));
    latest.set(run);
    UseMutation { state, run: latest }
}

/// A `Copy` handle to a component's mutation.
pub struct UseMutation<I: 'static, E: Endpoint> {
    state: Memo<MutationState<E::Data, E::Error>>,
    run: CopyValue<Rc<dyn Fn(I)>>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends it. It goes on when the component unmounts. To await the outcome, use the client's `mutate`.
    #[track_caller]
    pub fn run(&self, input: I) {
        self.run.cloned()(input);
    }

    /// The status of the last call. Reading it is tracked.
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.cloned()
    }
}

impl<E: QueryEndpoint> Clone for UseQuery<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E: QueryEndpoint> Copy for UseQuery<E> {}

impl<I, E: Endpoint> Clone for UseMutation<I, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, E: Endpoint> Copy for UseMutation<I, E> {}
