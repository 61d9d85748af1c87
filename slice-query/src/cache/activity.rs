//! How much a cache has going on.

use crate::{Api, erased::Endpoints};
use std::{any::Any, ops::Add};

/// How many requests are open or waiting, for a spinner or a warning of unsaved changes.
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// use slice_query::Activity;
///
/// client.disconnected();
/// client.mutate(ShopMutation::buy(7)); // It is `#[mutation(offline)]`.
/// assert_eq!(store.select(Activity::of::<Shop>).waiting, 1);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// The entries that have a request open.
    pub fetching: usize,
    /// The mutations that have been sent, and have no outcome yet.
    pub sending: usize,
    /// The `offline` mutations that wait for the network, or for an earlier one.
    pub waiting: usize,
}

impl Activity {
    /// A selector of the activity in the cache of the API `A`, for any store, scope or UI binding.
    /// Add up the results for an API in several parts.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// let _spinner = store.watch(slice_query::Activity::of::<Shop>, |activity| {
    ///     println!("{} requests are open", activity.fetching + activity.sending);
    /// });
    /// ```
    pub fn of<A: Api>(cache: &A::Cache) -> Self {
        Self::in_cache(cache, A::__ENDPOINTS)
    }

    pub(crate) fn in_cache(cache: &dyn Any, endpoints: &Endpoints) -> Self {
        let mut activity = Self::default();
        for query in endpoints.queries {
            activity.fetching += query.entries(cache).fetching;
        }
        for mutation in endpoints.mutations {
            for call in mutation.calls(cache).by_id.iter() {
                activity.waiting += usize::from(call.is_waiting);
                activity.sending += usize::from(call.is_pending() && !call.is_waiting);
            }
        }
        activity
    }
}

impl Add for Activity {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            fetching: self.fetching + other.fetching,
            sending: self.sending + other.sending,
            waiting: self.waiting + other.waiting,
        }
    }
}
