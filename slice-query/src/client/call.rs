//! The futures that a caller awaits: [`Reply`] for a query, and [`Call`] for a mutation.

use super::{hold::Hold, lender::Loan};
use crate::cache::CallRecord;
use crate::endpoint::CacheOf;
use crate::engine::Engine;
use crate::erased::{AnyFailure, AnyMutation, AnyOutcome, Invocation, Key, typed, typed_error};
use crate::private::{Direction, MutationDef};
use crate::{Client, Endpoint, Mutation, MutationState, Query, QueryEndpoint, QueryError};
use futures_channel::oneshot;
use slice_runtime::entities::{ById, CowEntities, by_id};
use slice_runtime::selector::{Map, map};
use std::task::{Context, Poll, ready};
use std::{fmt, marker::PhantomData, pin::Pin, sync::Arc};

type Outcome<E> = Result<Arc<<E as Endpoint>::Data>, QueryError<<E as Endpoint>::Error>>;

fn poll<T: Send + Sync + 'static, E: AnyFailure>(
    receiver: &mut oneshot::Receiver<AnyOutcome>,
    cx: &mut Context<'_>,
) -> Poll<Result<Arc<T>, QueryError<E>>> {
    Poll::Ready(match ready!(Pin::new(receiver).poll(cx)) {
        Ok(Ok(data)) => Ok(typed(data)),
        Ok(Err(error)) => Err(typed_error(error)),
        Err(oneshot::Canceled) => Err(QueryError::Aborted),
    })
}

/// The future of [`Client::get`] and [`Client::fetch`]. The request has begun already, and the entry
/// stays in the cache until this has ended.
///
/// ```
#[doc = include_str!("example.txt")]
/// async fn total(client: &Client<Shop>) -> Result<u32, slice_query::QueryError<String>> {
///     // Both requests are open before either is awaited.
///     let (tea, cup) = (client.get(ShopQuery::price(1)), client.get(ShopQuery::price(2)));
///     Ok(*tea.await? + *cup.await?)
/// }
/// # use futures_util::FutureExt;
/// # for item in [1, 2] { client.prefetch(ShopQuery::price(item)) }
/// # simulation.run();
/// # assert_eq!(total(&client).now_or_never(), Some(Ok(30)));
/// ```
#[must_use = "await it, or use `prefetch`"]
pub struct Reply<E: QueryEndpoint> {
    receiver: oneshot::Receiver<AnyOutcome>,
    hold: Option<Hold>,
    endpoint: PhantomData<fn() -> E>,
}

impl<E: QueryEndpoint> Reply<E> {
    pub(super) fn new(client: &Client<E::Api>, query: Query<E>, is_forced: bool) -> Self {
        let (receiver, hold) = ask(&client.engine, client.loan, query.into_key(), is_forced);
        Self { receiver, hold: Some(hold), endpoint: PhantomData }
    }

    pub(crate) fn aborted() -> Self {
        Self { receiver: oneshot::channel().1, hold: None, endpoint: PhantomData }
    }
}

/// Fetches the entry if it needs that or `is_forced`, and returns the receiver of its outcome. The hold
/// keeps the entry in the cache meanwhile.
fn ask(
    engine: &Arc<Engine>,
    loan: Option<Loan>,
    key: Key,
    is_forced: bool,
) -> (oneshot::Receiver<AnyOutcome>, Hold) {
    let (sender, receiver) = oneshot::channel();
    let hold = Hold::awaited(engine, key, move |step, key| {
        if is_forced {
            step.fetch(key, Direction::All);
        }
        step.wait(key, move |entry| {
            // An endpoint gets only confirmed data. Anything that it derived from an optimistic edit
            // would stay in the cache after the server refused the edit.
            let data = if loan.is_some() { entry.confirmed.as_ref() } else { entry.shown() };
            if let Some(outcome) = entry.error.clone().map(Err).or(data.cloned().map(Ok)) {
                _ = sender.send(outcome);
            }
        });
    });
    (receiver, hold)
}

impl<E: QueryEndpoint> Unpin for Reply<E> {}

impl<E: QueryEndpoint> Future for Reply<E> {
    type Output = Outcome<E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome<E>> {
        let outcome = ready!(poll(&mut self.receiver, cx));
        self.hold = None;
        Poll::Ready(outcome)
    }
}

impl<E: QueryEndpoint> fmt::Debug for Reply<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

type StateOf<E> = MutationState<<E as Endpoint>::Data, <E as Endpoint>::Error>;
type CallSelector<E> = Map<
    Option<ById<CacheOf<E>, CowEntities<CallRecord>>>,
    fn(Option<Option<CallRecord>>) -> StateOf<E>,
>;

/// One call of a mutation. Await it for the outcome, or keep it for its [`state`](Self::state), which
/// stays in the cache for as long as this does. Dropping it cancels nothing.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use futures_util::FutureExt;
/// let call = client.mutate(ShopMutation::buy(7));
/// simulation.run();
/// assert_eq!(*call.now_or_never().unwrap().unwrap(), 7); // An app awaits it.
/// ```
pub struct Call<E: Endpoint> {
    def: &'static MutationDef<E>,
    held: HeldCall,
}

/// Keeps a call in the cache until it is dropped.
struct HeldCall {
    engine: Arc<Engine>,
    id: u64,
    receiver: oneshot::Receiver<AnyOutcome>,
}

impl HeldCall {
    fn begin(engine: &Arc<Engine>, loan: Option<Loan>, invocation: Invocation) -> Self {
        let ((sender, receiver), id) = (oneshot::channel(), engine.next_id());
        let parent = loan.and_then(|loan| loan.call);
        engine.step_unless_reset(loan, move |step| step.mutate(invocation, id, parent, sender));
        Self { engine: engine.clone(), id, receiver }
    }

    fn record(&self, mutation: &dyn AnyMutation) -> Option<CallRecord> {
        self.engine.host.read(|cache| mutation.calls(cache).by_id.get(&self.id).cloned())?
    }

    fn cancel(&self) {
        let id = self.id;
        self.engine.step(move |step| step.cancel_call(id));
    }

    fn release(&self) {
        let id = self.id;
        self.engine.step(move |step| step.release_call(id));
    }
}

impl<E: Endpoint> Call<E> {
    pub(super) fn new(client: &Client<E::Api>, mutation: Mutation<E>) -> Self {
        Self {
            def: mutation.def,
            held: HeldCall::begin(&client.engine, client.loan, mutation.into_invocation()),
        }
    }

    /// The status of this call now, as for a button that is disabled while it saves.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let call = client.mutate(ShopMutation::buy(7));
    /// assert!(call.state().is_pending);
    /// ```
    pub fn state(&self) -> StateOf<E> {
        MutationState::of(self.held.record(self.def).as_ref())
    }

    /// A selector of the [`state`](Self::state) of a call, to watch. With `None` it selects the state
    /// from before any call.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let call = client.mutate(ShopMutation::buy(7));
    /// assert!(store.select(slice_query::Call::selector(Some(&call))).is_pending);
    /// ```
    pub fn selector(call: Option<&Self>) -> CallSelector<E> {
        let call = call.map(|call| by_id(call.def.by_id, call.held.id));
        map(call, |call| MutationState::of(call.flatten().as_ref()))
    }

    /// Drops its request, and removes its optimistic edit. The server may carry it out all the same,
    /// so its tags are invalidated, unless it was still waiting to be sent.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let call = client.mutate(ShopMutation::buy(7));
    /// call.cancel();
    /// assert_eq!(call.state().error, Some(slice_query::QueryError::Aborted));
    /// ```
    pub fn cancel(&self) {
        self.held.cancel();
    }
}

impl<E: Endpoint> Drop for Call<E> {
    fn drop(&mut self) {
        self.held.release();
    }
}

impl<E: Endpoint> Unpin for Call<E> {}

impl<E: Endpoint> Future for Call<E> {
    type Output = Outcome<E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Outcome<E>> {
        poll(&mut self.held.receiver, cx)
    }
}

// The arguments are left out, since they may include a password.
impl<E: Endpoint> fmt::Debug for Call<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call").field(&format_args!("{} {{ .. }}", self.def.name)).finish()
    }
}
