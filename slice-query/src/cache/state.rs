//! What a UI is told of a query or a mutation.

use super::{CallRecord, Entry};
use crate::QueryError;
use crate::erased::{AnyFailure, Args, Value, erased_error, typed_error, typed_option};
use std::fmt::{self, Debug, Display};
use std::sync::Arc;

/// The data and the status of one entry. Data is compared by identity, so it needs no `PartialEq`.
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// let price = client.subscribe(ShopQuery::price(7));
/// simulation.run();
/// let state = price.state();
/// let text = match (&state.data, &state.error) {
///     (Some(price), _) => format!("{price} EUR"),
///     (None, Some(error)) => format!("No price: {error}"),
///     (None, None) => "Loading".into(),
/// };
/// assert_eq!(text, "70 EUR");
/// ```
#[non_exhaustive]
pub struct QueryState<T, E> {
    /// The last good reply, with the optimistic edits on top. A failure leaves it in place.
    pub data: Option<Arc<T>>,
    /// While there is no `data`, the data of the query that the subscription had before it was
    /// [switched](crate::Subscription::switch). A reset of the cache clears it.
    pub previous: Option<Arc<T>>,
    /// While there is no `data`: what the endpoint's `placeholder` function gave when the subscription
    /// began. It is not in the cache, and a reset ends it.
    pub placeholder: Option<Arc<T>>,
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
        Self::with_stand_ins(entry, (None, None))
    }

    pub(crate) fn with_stand_ins(
        entry: Option<&Entry>,
        (previous, placeholder): (Option<Value>, Option<Value>),
    ) -> Self {
        let (previous, placeholder) = (typed_option(previous), typed_option(placeholder));
        let Some(entry) = entry else {
            let (is_fetching, is_optimistic) = (false, false);
            return Self {
                data: None,
                previous,
                placeholder,
                error: None,
                is_fetching,
                is_optimistic,
                updated_at: None,
            };
        };
        Self {
            data: typed_option(entry.shown().cloned()),
            previous,
            placeholder,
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
    /// Whether a request is open and there is no data yet, which is when to show a skeleton. During a
    /// refetch it is false.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert!(price.state().is_loading());
    /// simulation.run();
    /// price.refetch();
    /// assert!(!price.state().is_loading());
    /// ```
    pub fn is_loading(&self) -> bool {
        self.is_fetching && self.data.is_none()
    }
}

impl<T, E> Clone for QueryState<T, E> {
    fn clone(&self) -> Self {
        Self {
            data: self.data.clone(),
            previous: self.previous.clone(),
            placeholder: self.placeholder.clone(),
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
            .field("placeholder", &self.placeholder)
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
            && is_same(&self.placeholder, &other.placeholder)
            && (self.is_fetching, self.is_optimistic) == (other.is_fetching, other.is_optimistic)
            && self.error == other.error
    }
}

/// The status of one call of a mutation. Before any call, it has nothing and is not pending.
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// let call = client.mutate(ShopMutation::buy(7));
/// let label = if call.state().is_pending { "Buying" } else { "Buy" };
/// assert_eq!(label, "Buying");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct MutationState<T, E> {
    /// The reply, if it succeeded.
    pub data: Option<Arc<T>>,
    /// Why it failed.
    pub error: Option<QueryError<E>>,
    /// Whether it has begun and not ended. It may still be waiting to be sent.
    pub is_pending: bool,
    /// Whether it is an `offline` mutation that waits for the network, or for an earlier one.
    pub is_waiting: bool,
}

impl<T: Send + Sync + 'static, E: AnyFailure> MutationState<T, E> {
    pub(crate) fn of(call: Option<&CallRecord>) -> Self {
        let Some(call) = call else { return Self::default() };
        Self {
            data: typed_option(call.data.clone()),
            error: call.error.clone().map(typed_error),
            is_pending: call.is_pending(),
            is_waiting: call.is_waiting,
        }
    }
}

/// The state of a mutation that has not been called.
impl<T, E> Default for MutationState<T, E> {
    fn default() -> Self {
        Self { data: None, error: None, is_pending: false, is_waiting: false }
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
            && (self.is_pending, self.is_waiting) == (other.is_pending, other.is_waiting)
            && self.error == other.error
    }
}

pub(crate) fn is_same<T>(one: &Option<Arc<T>>, other: &Option<Arc<T>>) -> bool {
    one.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr)
}
