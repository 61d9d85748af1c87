//! What a UI is told of a query or a mutation.

use super::{CallRecord, Entry};
use crate::{Endpoint, QueryEndpoint, QueryError};
use std::fmt::{self, Debug, Display};
use std::sync::Arc;

/// The data and the status of one entry. Data is compared by identity, so it needs no `PartialEq`.
#[non_exhaustive]
pub struct QueryState<T, E> {
    /// The last good reply, with the optimistic edits on top. A failure leaves it in place.
    pub data: Option<Arc<T>>,
    /// While there is no `data`: that of the query which a subscription had before it was
    /// [switched](crate::Subscription::switch). A reset of the cache ends it.
    pub previous: Option<Arc<T>>,
    /// Why the last request failed. It stays during the next one.
    pub error: Option<QueryError<E>>,
    /// Whether a request is open.
    pub is_fetching: bool,
    /// Whether `data` has an edit that the server is yet to accept.
    pub is_optimistic: bool,
    /// The entry's `updated_at`, or `None` if the cache has no entry.
    pub(crate) updated_at: Option<u64>,
}

impl<T, E> QueryState<T, E> {
    pub(crate) fn of<Q: QueryEndpoint<Data = T, Error = E>>(entry: Option<&Entry<Q>>) -> Self {
        Self {
            data: entry.and_then(Entry::shown).cloned(),
            previous: None,
            error: entry.and_then(|entry| entry.error.clone()),
            is_fetching: entry.is_some_and(|entry| entry.is_fetching),
            is_optimistic: entry.is_some_and(|entry| entry.optimistic.is_some()),
            updated_at: entry.map(|entry| entry.updated_at),
        }
    }

    /// Whether it is fetching, and has no data yet.
    pub fn is_loading(&self) -> bool {
        self.is_fetching && self.data.is_none()
    }
}

impl<T, E> Clone for QueryState<T, E> {
    fn clone(&self) -> Self {
        Self {
            data: self.data.clone(),
            previous: self.previous.clone(),
            error: self.error.clone(),
            ..*self
        }
    }
}

impl<T: Debug, E: Debug> Debug for QueryState<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryState")
            .field("data", &self.data)
            .field("previous", &self.previous)
            .field("error", &self.error)
            .field("is_fetching", &self.is_fetching)
            .field("is_optimistic", &self.is_optimistic)
            .finish()
    }
}

impl<T, E: Display> PartialEq for QueryState<T, E> {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.data, &other.data)
            && is_same(&self.previous, &other.previous)
            && (self.is_fetching, self.is_optimistic) == (other.is_fetching, other.is_optimistic)
            && self.error == other.error
    }
}

/// The status of one call of a mutation. Before any call, it has nothing and is not pending.
#[derive(Debug)]
#[non_exhaustive]
pub struct MutationState<T, E> {
    /// The reply, if it succeeded.
    pub data: Option<Arc<T>>,
    /// Why it failed.
    pub error: Option<QueryError<E>>,
    /// Whether its request is open.
    pub is_pending: bool,
}

impl<T, E> MutationState<T, E> {
    pub(crate) fn of<M: Endpoint<Data = T, Error = E>>(call: Option<&CallRecord<M>>) -> Self {
        Self {
            data: call.and_then(|call| call.data.clone()),
            error: call.and_then(|call| call.error.clone()),
            is_pending: call.is_some_and(CallRecord::is_pending),
        }
    }
}

impl<T, E> Clone for MutationState<T, E> {
    fn clone(&self) -> Self {
        Self { data: self.data.clone(), error: self.error.clone(), ..*self }
    }
}

impl<T, E: Display> PartialEq for MutationState<T, E> {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.data, &other.data)
            && self.is_pending == other.is_pending
            && self.error == other.error
    }
}

fn is_same<T>(one: &Option<Arc<T>>, other: &Option<Arc<T>>) -> bool {
    one.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr)
}
