//! Carries what a server's hooks rendered to the browser, in a cache that no store holds.

use crate::cache::Entry;
use crate::endpoint::{CacheOf, StateOf};
use crate::{Api, Client, Query, QueryEndpoint, QueryState};
use std::error::Error;

type Failure = Box<dyn Error + Send + Sync>;

/// Writes and reads the cache of an `#[api(serde)]`, for code that has no serde bound on it.
pub struct CacheJson<C> {
    /// Makes an empty cache.
    pub empty: fn() -> C,
    /// Writes a cache as JSON.
    pub write: fn(&C) -> Result<String, Failure>,
    /// Reads what `write` wrote.
    pub read: fn(&str) -> Result<C, Failure>,
}

#[cfg(feature = "serde")]
impl<C: Default + serde::Serialize + serde::de::DeserializeOwned> CacheJson<C> {
    /// The functions for the cache `C`.
    pub const NEW: Self = Self {
        empty: C::default,
        write: |cache| Ok(slice_runtime::wire::to_json(cache)?),
        read: |json| Ok(serde_json::from_str(json)?),
    };
}

/// The state of a query whose first request is open.
pub fn loading<T, E>() -> QueryState<T, E> {
    QueryState {
        data: None,
        previous: None,
        error: None,
        is_fetching: true,
        is_optimistic: false,
        updated_at: None,
    }
}

/// Whether a query has data or an error.
pub fn has_answer<T, E>(state: &QueryState<T, E>) -> bool {
    state.data.is_some() || state.error.is_some()
}

/// Puts into `cache` an entry for `query` whose state is `state`.
pub fn record<E: QueryEndpoint>(cache: &mut CacheOf<E>, query: &Query<E>, state: &StateOf<E>) {
    (query.def.entries_mut)(cache).0.set_one(Entry {
        confirmed: state.data.clone(),
        optimistic: if state.is_optimistic { state.data.clone() } else { None },
        error: state.error.clone(),
        is_fetching: state.is_fetching,
        updated_at: state.updated_at.unwrap_or_default(),
        ..Entry::new(query.args.clone())
    });
}

/// The state of `query` in `cache`, if that has an entry for it.
pub fn recorded<E: QueryEndpoint>(cache: &CacheOf<E>, query: &Query<E>) -> Option<StateOf<E>> {
    query.entry(cache).map(|entry| QueryState::of(Some(entry)))
}

/// The first query in `cache` of the same endpoint as `like`, with its state.
pub fn first_recorded<E: QueryEndpoint>(
    cache: &CacheOf<E>,
    like: &Query<E>,
) -> Option<(Query<E>, StateOf<E>)> {
    let entry = (like.def.entries)(cache).iter().next()?;
    Some((Query { def: like.def, args: entry.args.clone() }, QueryState::of(Some(entry))))
}

/// Gives the client's cache the answer that a server rendered, unless the cache knows better.
pub fn take_in<E: QueryEndpoint>(client: &Client<E::Api>, query: Query<E>, state: StateOf<E>) {
    client.0.step(move |step| step.take_in(query, state));
}

/// Does [`take_in`] for each entry of `answers`.
pub fn take_in_all<A: Api>(client: &Client<A>, answers: &A::Cache) {
    let mut keys = Vec::new();
    for endpoint in A::__ENDPOINTS {
        endpoint.keys(answers, &mut keys);
    }
    let work = Vec::from_iter(keys.iter().map(|key| key.taking_in(answers)));
    client.0.step(move |step| work.into_iter().for_each(|work| work(step)));
}
