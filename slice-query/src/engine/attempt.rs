//! One request: its timeout, its retries, and a panic in it.

use crate::erased::{AnyError, AnyOutcome, Sent};
use crate::private::Policy;
use crate::{Config, QueryError};
use futures_util::FutureExt;
use futures_util::future::{Either, select};
use std::{any::Any, panic::AssertUnwindSafe, time::Duration};

/// `seed` tells this request from others that began at the same time.
pub(super) async fn attempt(
    config: &Config,
    policy: Policy,
    seed: u64,
    retry_if: impl Fn(&dyn Any) -> bool,
    send: impl Fn() -> Sent,
) -> AnyOutcome {
    let (mut retries, timeout) =
        (policy.retries.unwrap_or(config.retries), policy.timeout.unwrap_or(config.timeout));
    let (first, longest) = config.backoff;
    let mut pause = first.min(longest);
    let mut jitter =
        fastrand::Rng::with_seed(seed.rotate_left(32) ^ (config.now)().as_nanos() as u64);
    loop {
        let request = send();
        let outcome = match timeout {
            Duration::MAX => Some(request.await),
            _ => match select(request, (config.sleep)(timeout)).await {
                Either::Left((outcome, _)) => Some(outcome),
                Either::Right(_) => None,
            },
        };
        let error = match outcome {
            Some(Ok(value)) => return Ok(value),
            Some(Err(error)) => QueryError::Failed(error),
            None => QueryError::TimedOut,
        };
        if retries == 0 || !error.failure().is_none_or(|failure| retry_if(failure)) {
            return Err(error);
        }
        (config.sleep)(pause - (pause / 2).mul_f64(jitter.f64())).await;
        (retries, pause) = (retries - 1, pause.saturating_mul(2).min(longest));
    }
}

/// Makes a panic in the user's code the failure of this request alone.
pub(super) async fn catching<T>(
    work: impl Future<Output = Result<T, AnyError>>,
) -> Result<T, AnyError> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or(Err(QueryError::Panicked))
}
