//! Carries what a server's hooks rendered to the browser, in a cache that no store holds.

use crate::cache::Entry;
use crate::endpoint::{CacheOf, StateOf};
use crate::engine::Engine;
use crate::erased::{AnyArgs, Key, borrowed};
use crate::{Api, Client, Query, QueryEndpoint, QueryState};
use std::{error::Error, sync::Arc};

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
        placeholder: None,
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
    let entry = state.clone().into_entry(Arc::new(query.args.clone()));
    (query.def.entries_mut)(cache).0.set(entry);
}

/// The state of `query` in `cache`, if that has an entry for it.
pub fn recorded<E: QueryEndpoint>(cache: &CacheOf<E>, query: &Query<E>) -> Option<StateOf<E>> {
    let entry = (query.def.by_args)(cache).get::<dyn AnyArgs>(&query.args)?;
    Some(QueryState::of(Some(entry)))
}

/// The first query in `cache` of the same endpoint as `like`, with its state.
pub fn first_recorded<E: QueryEndpoint>(
    cache: &CacheOf<E>,
    like: &Query<E>,
) -> Option<(Query<E>, StateOf<E>)> {
    let entry = (like.def.by_args)(cache).iter().next()?;
    let args = borrowed::<E::Args>(&*entry.args).clone();
    Some((Query { def: like.def, args }, QueryState::of(Some(entry))))
}

/// Gives the client's cache the answer that a server rendered, unless the cache has an answer of its own
/// or has been reset.
pub fn take_in<E: QueryEndpoint>(client: &Client<E::Api>, query: Query<E>, state: StateOf<E>) {
    let key = query.into_key();
    let entry = state.into_entry(key.args.clone());
    take_in_entries(&client.engine, vec![(key, entry)]);
}

/// Does [`take_in`] for each entry of `answers`.
pub fn take_in_all<A: Api>(client: &Client<A>, answers: &A::Cache) {
    let with_entry = |key: Key| Some((key.clone(), key.entry(answers)?.clone()));
    let entries = A::__ENDPOINTS.keys(answers).into_iter().filter_map(with_entry);
    take_in_entries(&client.engine, entries.collect());
}

fn take_in_entries(engine: &Arc<Engine>, entries: Vec<(Key, Entry)>) {
    engine.step(move |step| {
        for (key, entry) in entries {
            step.take_in(&key, entry);
        }
    });
}
