//! One request, from its first attempt to its last: timeouts, retries, new credentials, and waiting
//! for the network.

use super::{Engine, group::Group, outbox::Ticket};
use crate::erased::{AnyError, AnyFailure, AnyOutcome, BoxFuture, Key, Progress, Sent};
use crate::private::{Policy, Question};
use crate::{Config, QueryError};
use futures_util::{FutureExt, future::select};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Weak};
use std::{any::Any, future::poll_fn, panic::AssertUnwindSafe, task::Poll, time::Duration};

/// After this many retries, and in any wait for the network, a pause is at least [`SHORTEST_PAUSE`]
/// whatever the app has chosen. So no option can make the client retry in a busy loop.
const QUICK_RETRIES: u32 = 10;
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);

/// Sends one request as often as its policy allows, and waits between the attempts.
pub(super) struct Attempts {
    engine: Weak<Engine>,
    config: Arc<Config>,
    group: Arc<Group>,
    policy: Policy,
    /// The id of the request or of the call.
    id: u64,
    subject: Subject,
    /// Whether the server may have carried out an earlier attempt, whatever the last one says.
    pub(super) is_unsure: bool,
}

/// What the attempts are for.
pub(super) enum Subject {
    /// The request of the entry with this key. A reset ends its task.
    Query(Key),
    /// A call of a mutation. Its task outlives a reset, so it compares the count of `resets` at its
    /// start with the current one. A call that waits in the offline line has a `ticket`.
    Call { resets: u64, ticket: Option<Ticket> },
}

impl Attempts {
    pub(super) fn new(engine: &Arc<Engine>, policy: Policy, id: u64, subject: Subject) -> Self {
        Self {
            engine: Arc::downgrade(engine),
            config: engine.config.clone(),
            group: engine.group.clone(),
            policy,
            id,
            subject,
            is_unsure: false,
        }
    }

    /// Sends the request until it succeeds or may not be tried again, and returns the last attempt's
    /// outcome. `answer` asks the endpoint's options about an error, such as whether to retry it.
    pub(super) async fn run(
        &mut self,
        answer: impl Fn(&dyn Any, Question) -> bool,
        send: impl Fn(Progress) -> Sent,
    ) -> AnyOutcome {
        let config = self.config.clone();
        let retries = self.policy.retries.unwrap_or(config.retries);
        let timeout = self.policy.timeout.unwrap_or(config.timeout);
        let (mut backoff, mut retried, mut may_renew) = (Backoff::new(self.id), 0, true);
        let mut last_error = None;
        loop {
            let has_waited = self.wait_to_send().await || last_error.is_some();
            // If the cache was reset during the wait, the request would be sent with the next user's
            // credentials.
            if has_waited && !self.is_wanted() {
                return Err(last_error.unwrap_or(QueryError::Aborted));
            }
            let renewals = self.group.renewals.ended();
            let mut error = match within(&config, timeout, &send).await {
                Ok(data) => return Ok(data),
                Err(error) => error,
            };
            self.is_unsure |= matches!(error, QueryError::TimedOut);

            let mut is_renewal_put_off = false;
            if may_renew && config.failures.is_expired(&error) && self.is_wanted() {
                let Some(verdict) = self.engine.upgrade().map(|engine| engine.renew(renewals))
                else {
                    return Err(error);
                };
                match verdict.await {
                    Ok(Err(failure)) => {
                        is_renewal_put_off = matches!(failure, QueryError::TimedOut)
                            || config.failures.delay(&failure).is_some();
                        error = in_place_of(error, failure);
                    }
                    // The credentials were renewed, or a reset dropped the renewal, so send again. A
                    // dropped renewal may have left the old credentials, so only then may another follow
                    // at once.
                    verdict => {
                        (may_renew, last_error) = (verdict.is_err(), Some(error));
                        continue;
                    }
                }
            }
            if config.failures.is_expired(&error) {
                return Err(error);
            }

            let asked = config.failures.delay(&error);
            let is_offline = is_renewal_put_off && self.policy.waits_in_line
                || error.failure().is_some_and(|it| answer(it, Question::Offline));
            let may_retry = match error.failure() {
                _ if is_offline || retried == retries => false,
                Some(failure) => answer(failure, Question::Retry),
                None => self.policy.retries_timeouts,
            };
            if is_offline {
                self.is_unsure = true;
                self.wait_for_network(asked, backoff.next(&config)).await;
            } else if may_retry {
                let shortest =
                    if retried < QUICK_RETRIES { Duration::ZERO } else { SHORTEST_PAUSE };
                let usual = backoff.next(&config);
                self.note_delay(asked);
                (config.sleep)(asked.unwrap_or(usual).max(shortest)).await;
                retried += 1;
            } else {
                if let (Some(_), Some(delay)) = (self.ticket(), asked) {
                    self.group.outbox.hold_back((config.now)(), delay);
                }
                return Err(error);
            }
            (may_renew, last_error) = (true, Some(error));
        }
    }

    /// Waits for the call's turn in the offline line, and for any renewal of the credentials to end.
    /// Returns whether it may have waited, in which case the caller checks for a reset.
    async fn wait_to_send(&self) -> bool {
        if let Some(ticket) = self.ticket() {
            if !self.group.outbox.is_turn(ticket) {
                self.set_waiting(true);
                self.group.outbox.turn(ticket).await;
            }
            if self.is_wanted()
                && let Some(delay) = self.group.outbox.take_delay(|| (self.config.now)())
            {
                self.set_waiting(true);
                (self.config.sleep)(delay).await;
                self.group.outbox.turn(ticket).await;
            }
            self.set_waiting(false);
        }
        let renewal =
            self.config.failures.renew.as_ref().and_then(|_| self.group.renewals.open_run());
        let Some(renewal) = renewal else { return self.ticket().is_some() };
        _ = renewal.await;
        true
    }

    /// Waits for as long as the server has `asked`, or else until the network is back. The client may
    /// never be told of a reconnect, so that wait also ends after the `usual` pause.
    async fn wait_for_network(&self, asked: Option<Duration>, usual: Duration) {
        if !self.is_wanted() {
            return;
        }
        let reconnect = self.group.outbox.next_reconnect();
        self.set_waiting(true);
        let pause = (self.config.sleep)(asked.unwrap_or(usual).max(SHORTEST_PAUSE));
        match asked {
            Some(_) => pause.await,
            None => drop(select(reconnect, pause).await),
        }
    }

    /// Keeps a reconnect from cutting short a pause that the server has `asked` of a query.
    fn note_delay(&self, asked: Option<Duration>) {
        if let (Subject::Query(key), Some(delay)) = (&self.subject, asked) {
            let key = key.clone();
            Engine::step_if_alive(&self.engine, move |step| step.hold_back(&key, delay));
        }
    }

    fn set_waiting(&self, is_waiting: bool) {
        let id = self.id;
        Engine::step_if_alive(&self.engine, move |step| step.set_waiting(id, is_waiting));
    }

    fn ticket(&self) -> Option<Ticket> {
        match self.subject {
            Subject::Query(_) => None,
            Subject::Call { ticket, .. } => ticket,
        }
    }

    /// Whether the request may still be sent, which a mutation from before a reset may not.
    fn is_wanted(&self) -> bool {
        let Subject::Call { resets, .. } = self.subject else { return true };
        self.engine.upgrade().is_some_and(|engine| {
            // Another thread may have reset the cache, and not yet have told the client.
            if engine.is_behind() {
                engine.step(|_| {});
            }
            engine.resets.load(SeqCst) == resets
        })
    }
}

/// Picks the error for a request whose credentials were refused and could not be renewed. That is the
/// renewal's `failure`, unless a linked client with another error type ran the renewal. The request then
/// keeps its own `refusal`.
fn in_place_of(refusal: AnyError, failure: AnyError) -> AnyError {
    match (refusal.failure(), failure.failure()) {
        (Some(own), Some(other))
            if (own as &dyn Any).type_id() != (other as &dyn Any).type_id() =>
        {
            refusal
        }
        _ => failure,
    }
}

/// The pauses between attempts.
struct Backoff {
    /// Seeds the jitter, so that requests which failed at the same time do not retry at the same time.
    seed: u64,
    last: Option<Duration>,
}

impl Backoff {
    fn new(seed: u64) -> Self {
        Self { seed: seed.rotate_left(32), last: None }
    }

    fn next(&mut self, config: &Config) -> Duration {
        let (first, longest) = config.backoff;
        let pause = self.last.map_or(first, |last| last.saturating_mul(2)).min(longest);
        self.last = Some(pause);
        let mut jitter = fastrand::Rng::with_seed(self.seed ^ (config.now)().as_nanos() as u64);
        pause - (pause / 2).mul_f64(jitter.f64())
    }
}

/// Awaits the request that `send` begins. Fails with `TimedOut` if the request goes for `timeout`
/// without ending or reporting progress.
pub(super) async fn within<T>(
    config: &Config,
    timeout: Duration,
    send: impl FnOnce(Progress) -> BoxFuture<Result<T, Arc<dyn AnyFailure>>>,
) -> Result<T, AnyError> {
    if timeout == Duration::MAX {
        return send(None).await.map_err(QueryError::Failed);
    }
    let progress = Arc::<AtomicBool>::default();
    let (mut request, mut timer) = (send(Some(progress.clone())), (config.sleep)(timeout));
    poll_fn(|cx| {
        if let Poll::Ready(outcome) = request.poll_unpin(cx) {
            return Poll::Ready(outcome.map_err(QueryError::Failed));
        }
        if progress.swap(false, SeqCst) {
            timer = (config.sleep)(timeout);
        }
        timer.poll_unpin(cx).map(|()| Err(QueryError::TimedOut))
    })
    .await
}

/// Makes a panic in the user's code the failure of this request alone.
pub(super) async fn catching<T>(
    work: impl Future<Output = Result<T, AnyError>>,
) -> Result<T, AnyError> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or(Err(QueryError::Panicked))
}
