//! Hooks for [`slice_query`] (feature `query`).

use crate::{select::link::lock, use_scope};
use reactive_graph::owner::{StoredValue, provide_context, use_context};
use reactive_graph::traits::{Get, GetUntracked, GetValue, Set, With};
use reactive_graph::{signal::RwSignal, wrappers::read::Signal};
use slice_query::{Api, Call, Client, Endpoint, Mutation, MutationState, Options, Pages};
use slice_query::{Query, QueryEndpoint, QueryState, Subscription};
use slice_runtime::Scope;
use std::sync::{Arc, Mutex};

/// Makes `client` available to the components below.
pub fn provide_client<A: Api>(client: Client<A>) {
    provide_context(client);
}

/// The client that [`provide_client`] was given.
///
/// # Panics
///
/// If no component above has provided one for this API.
#[track_caller]
pub fn use_client<A: Api>() -> Client<A> {
    let Some(client) = use_context() else {
        panic!(
            "there is no client of `{}` here; call `provide_client` above",
            std::any::type_name::<A>()
        )
    };
    client
}

fn scope_of<A: Api>(client: &Client<A>) -> Scope<A::Cache> {
    client.scope().expect("the hooks need a client on a `Store`, from `Client::new`")
}

/// Subscribes to a query until the component unmounts. `query` may read signals, and gives `None` to
/// skip it.
#[track_caller]
pub fn use_query<E: QueryEndpoint, Q: Into<Option<Query<E>>>>(
    query: impl Fn() -> Q + Send + Sync + 'static,
) -> UseQuery<E> {
    use_query_with(query, Options::default)
}

/// The same, with polling or refetching. `options` may read signals too.
#[track_caller]
pub fn use_query_with<E: QueryEndpoint, Q: Into<Option<Query<E>>>>(
    query: impl Fn() -> Q + Send + Sync + 'static,
    options: impl Fn() -> Options + Send + Sync + 'static,
) -> UseQuery<E> {
    let client = use_client::<E::Api>();
    let (scope, subscription) =
        (scope_of(&client), Arc::new(Mutex::new(client.subscribe::<E>(None))));
    let own = subscription.clone();
    let state = use_scope(scope.clone()).select_with(move || {
        let (query, options) = (query(), options());
        // Watchers run once the lock is free.
        scope.batch(|| {
            let mut subscription = lock(&own);
            subscription.switch(query);
            subscription.set_options(options);
            subscription.selector()
        })
    });
    UseQuery { state, subscription: StoredValue::new(subscription) }
}

/// A `Copy` handle to a component's query.
pub struct UseQuery<E: QueryEndpoint> {
    state: Signal<QueryState<E::Data, E::Error>>,
    subscription: StoredValue<Arc<Mutex<Subscription<E>>>>,
}

impl<E: QueryEndpoint> UseQuery<E> {
    /// Its data and status. Reading it is tracked.
    pub fn state(&self) -> QueryState<E::Data, E::Error> {
        self.state.get()
    }

    fn act(&self, act: fn(&Subscription<E>)) {
        // Reading the state first has it follow its signals.
        if let Some((_, subscription)) =
            self.state.try_get_untracked().zip(self.subscription.try_get_value())
        {
            let client = lock(&subscription).client().clone();
            scope_of(&client).batch(|| act(&lock(&subscription)));
        }
    }

    /// Sends a request, unless one is open.
    pub fn refetch(&self) {
        self.act(Subscription::refetch);
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> UseQuery<E> {
    /// Fetches the page after the last, if there is one.
    pub fn next_page(&self) {
        self.act(Subscription::next_page);
    }

    /// Fetches the page before the first, if there is one.
    pub fn previous_page(&self) {
        self.act(Subscription::previous_page);
    }
}

/// Prepares a mutation, which `mutation` makes from what [`run`](UseMutation::run) is given.
#[track_caller]
pub fn use_mutation<I: 'static, E: Endpoint>(
    mutation: impl Fn(I) -> Mutation<E> + Send + Sync + 'static,
) -> UseMutation<I, E> {
    let (client, last) = (use_client::<E::Api>(), RwSignal::new(None));
    let state = use_scope(scope_of(&client))
        .select_with(move || last.with(|call: &Option<Call<E>>| Call::selector(call.as_ref())));
    let run = move |input| last.set(Some(client.mutate(mutation(input))));
    UseMutation { state, run: StoredValue::new(Arc::new(run)) }
}

/// A `Copy` handle to a component's mutation.
pub struct UseMutation<I: 'static, E: Endpoint> {
    state: Signal<MutationState<E::Data, E::Error>>,
    run: StoredValue<Arc<dyn Fn(I) + Send + Sync>>,
}

impl<I, E: Endpoint> UseMutation<I, E> {
    /// Sends it. It goes on when the component unmounts. To await the outcome, use the client's `mutate`.
    #[track_caller]
    pub fn run(&self, input: I) {
        self.run.get_value()(input);
    }

    /// The status of the last call. Reading it is tracked.
    pub fn state(&self) -> MutationState<E::Data, E::Error> {
        self.state.get()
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
