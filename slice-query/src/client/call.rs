//! What a caller awaits.

use super::subscription::Hold;
use crate::cache::CallRecord;
use crate::endpoint::CacheOf;
use crate::engine::Key;
use crate::private::Direction;
use crate::{Client, Endpoint, Mutation, MutationState, Query, QueryEndpoint, QueryError};
use futures_channel::oneshot;
use slice_runtime::entities::{ById, CowEntities, by_id};
use slice_runtime::selector::{Map, map};
use std::task::{Context, Poll, ready};
use std::{fmt, pin::Pin, sync::Arc};

type Outcome<E> = Result<Arc<<E as Endpoint>::Data>, QueryError<<E as Endpoint>::Error>>;

fn poll<E: Endpoint>(
    receiver: &mut oneshot::Receiver<Outcome<E>>,
    cx: &mut Context<'_>,
) -> Poll<Outcome<E>> {
    Pin::new(receiver).poll(cx).map(|outcome| outcome.unwrap_or(Err(QueryError::Aborted)))
}

/// The future of [`Client::get`]. The request has begun already, and the entry stays until this ends.
#[must_use = "await it, or use `prefetch`"]
pub struct Reply<E: QueryEndpoint> {
    receiver: oneshot::Receiver<Outcome<E>>,
    hold: Option<Hold<E::Api>>,
}

impl<E: QueryEndpoint> Reply<E> {
    pub(super) fn new(client: &Client<E::Api>, query: Query<E>, is_forced: bool) -> Self {
        let ((sender, receiver), key) = (oneshot::channel(), Key::new(query.clone()));
        let answer = move |cache: &CacheOf<E>| {
            let Some(entry) = query.entry(cache) else { return };
            if let Some(outcome) = entry.error.clone().map(Err).or(entry.shown().cloned().map(Ok)) {
                _ = sender.send(outcome);
            }
        };
        let hold = Hold::awaited(client, key, move |step, key| {
            if is_forced {
                step.fetch(key, Direction::All);
            }
            step.wait(key, answer);
        });
        Self { receiver, hold: Some(hold) }
    }
}

impl<E: QueryEndpoint> Future for Reply<E> {
    type Output = Outcome<E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome<E>> {
        let outcome = ready!(poll::<E>(&mut self.receiver, cx));
        self.hold = None;
        Poll::Ready(outcome)
    }
}

impl<E: QueryEndpoint> Unpin for Reply<E> {}

impl<E: QueryEndpoint> fmt::Debug for Reply<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

type StateOf<E> = MutationState<<E as Endpoint>::Data, <E as Endpoint>::Error>;
type CallSelector<E> = Map<
    Option<ById<CacheOf<E>, CowEntities<CallRecord<E>>>>,
    fn(Option<Option<CallRecord<E>>>) -> StateOf<E>,
>;

/// One call of a mutation. Await it for the outcome, or keep it for its [`state`](Self::state), which
/// stays in the cache for as long as this does. Dropping it cancels nothing.
pub struct Call<E: Endpoint> {
    client: Client<E::Api>,
    mutation: Mutation<E>,
    id: u64,
    receiver: oneshot::Receiver<Outcome<E>>,
}

impl<E: Endpoint> Call<E> {
    pub(super) fn new(client: &Client<E::Api>, mutation: Mutation<E>) -> Self {
        let ((sender, receiver), id, own) =
            (oneshot::channel(), client.0.next_id(), mutation.clone());
        client.0.step(move |step| step.mutate(own, id, sender));
        Self { client: client.clone(), mutation, id, receiver }
    }

    /// Its status now.
    pub fn state(&self) -> StateOf<E> {
        let call = self
            .client
            .0
            .host
            .read(|cache| (self.mutation.def.calls)(cache).get(&self.id).cloned());
        MutationState::of(call.flatten().as_ref())
    }

    /// A selector of the [`state`](Self::state) of a call, or of none yet.
    pub fn selector(call: Option<&Self>) -> CallSelector<E> {
        let call = call.map(|call| by_id(call.mutation.def.calls, call.id));
        map(call, |call| MutationState::of(call.flatten().as_ref()))
    }

    /// Drops its request, and removes its optimistic edit. The server may carry it out all the same,
    /// so its tags are invalidated.
    pub fn cancel(&self) {
        let (mutation, id) = (self.mutation.clone(), self.id);
        self.client.0.step(move |step| step.end_call(mutation, id, Err(QueryError::Aborted)));
    }
}

impl<E: Endpoint> Future for Call<E> {
    type Output = Outcome<E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome<E>> {
        poll::<E>(&mut self.receiver, cx)
    }
}

impl<E: Endpoint> Unpin for Call<E> {}

impl<E: Endpoint> Drop for Call<E> {
    fn drop(&mut self) {
        let (mutation, id) = (self.mutation.clone(), self.id);
        self.client.0.step(move |step| step.release_call(mutation, id));
    }
}

impl<E: Endpoint> fmt::Debug for Call<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call").field(&self.mutation).finish()
    }
}
