//! The reducers. The generated slice has a method for each event of each endpoint, which calls these.

#![allow(missing_docs, reason = "only generated code names them")]

use super::layers::{Access, replay};
use super::{CallRecord, Draft, Entry};
use crate::endpoint::CacheOf;
use crate::private::{MutationDef, QueryDef};
use crate::{Api, Endpoint, Query, QueryEndpoint, QueryError};
use std::sync::Arc;

/// What happens to an entry. A time is in milliseconds since 1970.
pub enum QueryEvent<T, E> {
    Pending,
    Fulfilled {
        data: Arc<T>,
        at: u64,
    },
    Rejected {
        error: QueryError<E>,
    },
    /// Its request has ended without a reply.
    Cancelled,
    /// Data that is no reply to its request.
    Written {
        data: Arc<T>,
        at: u64,
    },
    Removed,
}

/// What happens to a call of a mutation.
pub enum CallEvent<Args, T, E> {
    Pending { args: Args },
    Fulfilled { args: Args, data: Arc<T> },
    Rejected { args: Args, error: QueryError<E> },
    Removed,
}

pub fn reduce_query<E: QueryEndpoint>(
    cache: &mut CacheOf<E>,
    def: &'static QueryDef<E>,
    args: E::Args,
    event: QueryEvent<E::Data, E::Error>,
) {
    E::Api::__revision_mut(cache).advance();
    let entries = &mut (def.entries_mut)(cache).0;
    let mut entry = entries.get(&args).cloned().unwrap_or_else(|| Entry::new(args.clone()));
    let has_new_data = matches!(event, QueryEvent::Fulfilled { .. } | QueryEvent::Written { .. });
    entry.is_fetching &= matches!(event, QueryEvent::Written { .. });
    match event {
        QueryEvent::Pending => entry.is_fetching = true,
        QueryEvent::Fulfilled { data, at } | QueryEvent::Written { data, at } => {
            entry = Entry {
                confirmed: Some(data),
                error: None,
                is_stale: false,
                updated_at: at,
                ..entry
            };
        }
        QueryEvent::Rejected { error } => entry.error = Some(error),
        QueryEvent::Cancelled => entry.is_stale = true,
        QueryEvent::Removed => return (def.entries_mut)(cache).remove(&args),
    }
    entries.set_one(entry);
    if has_new_data {
        replay(cache, &Query { def, args });
    }
}

pub fn reduce_call<E: Endpoint>(
    cache: &mut CacheOf<E>,
    def: &'static MutationDef<E>,
    id: u64,
    event: CallEvent<E::Args, E::Data, E::Error>,
) {
    E::Api::__revision_mut(cache).advance();
    let calls = &mut (def.calls_mut)(cache).0;
    let mut call = CallRecord { id, layer: None, data: None, error: None };
    let (old, is_accepted) = match event {
        CallEvent::Pending { args } => {
            call.layer = def.optimistic.map(|_| args.clone());
            calls.set_one(call);
            let draft = &mut Draft(Access::Shown(cache, None));
            return def.optimistic.into_iter().for_each(|edit| edit(draft, &args));
        }
        CallEvent::Fulfilled { data, .. } => {
            (calls.set_one(CallRecord { data: Some(data), ..call }), true)
        }
        CallEvent::Rejected { error, .. } => {
            (calls.set_one(CallRecord { error: Some(error), ..call }), false)
        }
        CallEvent::Removed => (calls.remove_one(&id), false),
    };
    let Some((edit, args)) = def.optimistic.zip(old.and_then(|old| old.layer)) else { return };
    if is_accepted {
        edit(&mut Draft(Access::Confirmed(cache)), &args);
    }
    // Not just those that the function picks now: it may look at the cache, and have picked others.
    let mut edited = Vec::new();
    E::Api::__ENDPOINTS.iter().for_each(|endpoint| endpoint.edited(cache, &mut edited));
    edited.iter().for_each(|key| key.replay(cache));
}
