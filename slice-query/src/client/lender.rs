//! Lends the client to an endpoint. An API that held its own client would never be dropped.

use crate::engine::{Engine, Step};
use crate::{Api, Client};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Weak};

/// Marks a client that was lent to an endpoint, and describes that endpoint's request.
#[derive(Clone, Copy)]
pub(super) struct Loan {
    /// The count of resets when the request began.
    resets: u64,
    /// The id of the call, if the request is a mutation's.
    pub(super) call: Option<u64>,
}

/// What each request is given. Only an endpoint with an `#[api(client)]` parameter uses it.
#[derive(Clone)]
pub struct Lender {
    engine: Weak<Engine>,
    loan: Loan,
}

impl Lender {
    pub(crate) fn new(engine: &Arc<Engine>, call: Option<u64>) -> Self {
        let loan = Loan { resets: engine.resets.load(SeqCst), call };
        Self { engine: Arc::downgrade(engine), loan }
    }

    /// The client for the endpoint to use. If the client was dropped, this never ends, and the request
    /// is about to be dropped too.
    pub async fn client<A: Api>(&self) -> Client<A> {
        match self.engine.upgrade() {
            Some(engine) => Client { engine, loan: Some(self.loan), api: PhantomData },
            None => std::future::pending().await,
        }
    }
}

impl Engine {
    /// Runs `work` as a step, unless the client is lent and the cache was reset since the loan began. A
    /// mutation goes on after a logout, and must not touch the next user's cache.
    pub(super) fn step_unless_reset(
        self: &Arc<Self>,
        loan: Option<Loan>,
        work: impl FnOnce(&mut Step<'_>) + Send + 'static,
    ) {
        self.step(move |step| {
            if !step.engine().has_outlived(loan) {
                work(step);
            }
        });
    }

    /// Whether the cache has been reset since the request of `loan` began.
    pub(super) fn has_outlived(&self, loan: Option<Loan>) -> bool {
        loan.is_some_and(|loan| loan.resets != self.resets.load(SeqCst))
    }
}
