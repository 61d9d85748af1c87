//! Lends the client to an endpoint. An API that held its own client would never be dropped.

use crate::engine::{Engine, Step};
use crate::{Api, Client};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Weak};

/// What a client that an endpoint was given knows of that endpoint's request.
#[derive(Clone, Copy)]
pub(super) struct Loan {
    /// The count of resets when it began.
    resets: u64,
    /// Its id, if it is the call of a mutation.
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

    /// If the client is gone, this never ends, and the request is about to be dropped.
    pub async fn client<A: Api>(&self) -> Client<A> {
        match self.engine.upgrade() {
            Some(engine) => Client { engine, loan: Some(self.loan), api: PhantomData },
            None => std::future::pending().await,
        }
    }
}

impl Engine {
    /// A mutation goes on after a logout, and must not touch the next user's cache.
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

    pub(super) fn has_outlived(&self, loan: Option<Loan>) -> bool {
        loan.is_some_and(|loan| loan.resets != self.resets.load(SeqCst))
    }
}
