//! One request: its timeout, its retries, and a panic in it.

use crate::erased::{AnyError, AnyOutcome, Progress, Sent};
use crate::private::Policy;
use crate::{Config, QueryError};
use futures_util::FutureExt;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::{
    any::Any, future::poll_fn, panic::AssertUnwindSafe, sync::Arc, task::Poll, time::Duration,
};

/// Gives the last attempt's outcome, and whether any attempt has timed out. `seed` tells this request
/// from others that began at the same time. It is tried again only while it `is_wanted`.
pub(super) async fn attempt(
    config: &Config,
    policy: Policy,
    seed: u64,
    retry_if: impl Fn(&dyn Any) -> bool,
    is_wanted: &(dyn Fn() -> bool + Sync),
    send: impl Fn(Progress) -> Sent,
) -> (AnyOutcome, bool) {
    let (mut retries, timeout) =
        (policy.retries.unwrap_or(config.retries), policy.timeout.unwrap_or(config.timeout));
    let (first, longest) = config.backoff;
    let (mut pause, mut has_timed_out) = (first.min(longest), false);
    let mut jitter =
        fastrand::Rng::with_seed(seed.rotate_left(32) ^ (config.now)().as_nanos() as u64);
    loop {
        let outcome = match timeout {
            Duration::MAX => send(None).await.map_err(QueryError::Failed),
            _ => {
                let progress = Arc::default();
                within(config, timeout, send(Some(Arc::clone(&progress))), &progress).await
            }
        };
        let Err(error) = &outcome else { return (outcome, has_timed_out) };
        has_timed_out |= matches!(error, QueryError::TimedOut);
        if retries == 0 || !error.failure().map_or(policy.retries_timeouts, |it| retry_if(it)) {
            return (outcome, has_timed_out);
        }
        (config.sleep)(pause - (pause / 2).mul_f64(jitter.f64())).await;
        if !is_wanted() {
            return (outcome, has_timed_out);
        }
        (retries, pause) = (retries - 1, pause.saturating_mul(2).min(longest));
    }
}

/// The outcome of `request`, unless it goes for `timeout` without `progress`.
async fn within(
    config: &Config,
    timeout: Duration,
    mut request: Sent,
    progress: &AtomicBool,
) -> AnyOutcome {
    let mut timer = (config.sleep)(timeout);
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
