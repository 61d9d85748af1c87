//! The reducers. The generated slice has a method for each event of each endpoint, which calls these.

#![allow(missing_docs, reason = "only generated code names them")]

use super::layers::{Access, confirm_in_order, has_layers, replay};
use super::{CallRecord, Entry};
use crate::Api;
use crate::erased::{AnyArgs, AnyError, AnyMutation, AnyQuery, Endpoints, Key, Value};
use std::any::Any;

/// What happens to an entry. A time is in milliseconds since 1970.
pub enum QueryEvent {
    Pending,
    Fulfilled {
        data: Value,
        at: u64,
    },
    Rejected {
        error: AnyError,
    },
    /// Its request has ended without a reply.
    Cancelled,
    /// The entry gets data that is not the reply to its own request.
    Written {
        data: Value,
        at: u64,
    },
    Removed,
}

/// What happens to a call of a mutation.
pub enum CallEvent {
    Pending {
        args: Value,
    },
    /// The call has to wait in the offline line. Only an `offline` mutation has this event and `Sent`.
    Waiting,
    Sent,
    Fulfilled {
        args: Value,
        data: Value,
    },
    Rejected {
        args: Value,
        error: AnyError,
    },
    Removed,
}

pub fn reduce_query<A: Api>(
    cache: &mut A::Cache,
    query: &'static dyn AnyQuery,
    args: &dyn AnyArgs,
    event: QueryEvent,
) {
    A::__revision_mut(cache).advance();
    change_entry(cache, A::__ENDPOINTS, query, args, event);
}

pub fn reduce_call<A: Api>(
    cache: &mut A::Cache,
    mutation: &'static dyn AnyMutation,
    id: &u64,
    event: CallEvent,
) {
    A::__revision_mut(cache).advance();
    change_call(cache, A::__ENDPOINTS, mutation, *id, event);
}

fn change_entry(
    cache: &mut dyn Any,
    endpoints: &Endpoints,
    query: &'static dyn AnyQuery,
    args: &dyn AnyArgs,
    event: QueryEvent,
) {
    let entries = query.entries_mut(cache);
    let has_new_data = matches!(event, QueryEvent::Fulfilled { .. } | QueryEvent::Written { .. });
    let known = entries.by_args.get(args).cloned();
    let mut entry = known.unwrap_or_else(|| Entry::new(args.to_shared()));
    entry.is_fetching &= matches!(event, QueryEvent::Written { .. });
    match event {
        QueryEvent::Pending => entry.is_fetching = true,
        // A write with the entry's own time is an edit. It makes the data no newer, so an error stays.
        QueryEvent::Written { data, at } if entry.confirmed.is_some() && at == entry.updated_at => {
            entry.confirmed = Some(data);
        }
        QueryEvent::Fulfilled { data, at } | QueryEvent::Written { data, at } => {
            entry.confirmed = Some(data);
            entry.error = None;
            entry.is_stale = false;
            entry.updated_at = at;
        }
        QueryEvent::Rejected { error } => entry.error = Some(error),
        QueryEvent::Cancelled => entry.is_stale = true,
        QueryEvent::Removed => return entries.remove(args),
    }
    entries.set(entry);
    if has_new_data && has_layers(cache, endpoints) {
        replay(cache, endpoints, Some(&Key::new(query, args.to_shared())));
    }
}

fn change_call(
    cache: &mut dyn Any,
    endpoints: &Endpoints,
    mutation: &dyn AnyMutation,
    id: u64,
    event: CallEvent,
) {
    let calls = &mut mutation.calls_mut(cache).by_id;
    let mut call = CallRecord { id, layer: None, data: None, error: None, is_waiting: false };
    let (old, is_accepted) = match event {
        CallEvent::Pending { args } => {
            call.layer = mutation.is_optimistic().then(|| args.clone());
            calls.set_one(call);
            return mutation.edit(Access::Shown(cache, None), &args);
        }
        CallEvent::Waiting | CallEvent::Sent => {
            let is_waiting = matches!(event, CallEvent::Waiting);
            calls.edit_one(&id, |call| call.is_waiting = is_waiting && call.is_pending());
            return;
        }
        CallEvent::Fulfilled { data, .. } => {
            (calls.set_one(CallRecord { data: Some(data), ..call }), true)
        }
        CallEvent::Rejected { error, .. } => {
            (calls.set_one(CallRecord { error: Some(error), ..call }), false)
        }
        CallEvent::Removed => (calls.remove_one(&id), false),
    };
    let Some(args) = old.and_then(|old| old.layer) else { return };
    if is_accepted {
        mutation.calls_mut(cache).accepted.push((id, args));
    }
    confirm_in_order(cache, endpoints);
    // Replay every entry. An `optimistic` function can look at the cache, so it may have edited other
    // entries earlier than it would pick at this point.
    replay(cache, endpoints, None);
}
