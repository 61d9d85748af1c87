//! What a UI is told of a query or a mutation.

use super::{CallRecord, Entry};
use crate::QueryError;
use crate::erased::{AnyFailure, Args, Value, erased_error, typed_error, typed_option};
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

impl<T: Send + Sync + 'static, E: AnyFailure> QueryState<T, E> {
    pub(crate) fn of(entry: Option<&Entry>) -> Self {
        Self::with_previous(entry, None)
    }

    pub(crate) fn with_previous(entry: Option<&Entry>, previous: Option<Value>) -> Self {
        let previous = typed_option(previous);
        let Some(entry) = entry else {
            let (is_fetching, is_optimistic) = (false, false);
            return Self {
                data: None,
                previous,
                error: None,
                is_fetching,
                is_optimistic,
                updated_at: None,
            };
        };
        Self {
            data: typed_option(entry.shown().cloned()),
            previous,
            error: entry.error.clone().map(typed_error),
            is_fetching: entry.is_fetching,
            is_optimistic: entry.optimistic.is_some(),
            updated_at: Some(entry.updated_at),
        }
    }

    /// An entry that has this state.
    pub(crate) fn into_entry(self, args: Args) -> Entry {
        let data = self.data.map(|data| -> Value { data });
        Entry {
            optimistic: if self.is_optimistic { data.clone() } else { None },
            confirmed: data,
            error: self.error.map(erased_error),
            is_fetching: self.is_fetching,
            updated_at: self.updated_at.unwrap_or_default(),
            ..Entry::new(args)
        }
    }
}

impl<T, E> QueryState<T, E> {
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

impl<T: Send + Sync + 'static, E: AnyFailure> MutationState<T, E> {
    pub(crate) fn of(call: Option<&CallRecord>) -> Self {
        let Some(call) = call else { return Self { data: None, error: None, is_pending: false } };
        Self {
            data: typed_option(call.data.clone()),
            error: call.error.clone().map(typed_error),
            is_pending: call.is_pending(),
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
