//! Lends the client to an endpoint. An API that held its own client would never be dropped.

use crate::engine::{Engine, Step};
use crate::{Api, Client};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Weak};

/// For a client that an endpoint was given, the count of resets when its request began.
#[derive(Clone, Copy)]
pub(super) struct Loan(pub(super) Option<u64>);

/// What each request is given. Only an endpoint with an `#[api(client)]` parameter uses it.
#[derive(Clone)]
pub struct Lender {
    engine: Weak<Engine>,
    resets: u64,
}

impl Lender {
    pub(crate) fn new(engine: &Arc<Engine>) -> Self {
        Self { engine: Arc::downgrade(engine), resets: engine.resets.load(SeqCst) }
    }

    /// If the client is gone, this never ends, and the request is about to be dropped.
    pub async fn client<A: Api>(&self) -> Client<A> {
        match self.engine.upgrade() {
            Some(engine) => Client { engine, loan: Loan(Some(self.resets)), api: PhantomData },
            None => std::future::pending().await,
        }
    }
}

impl Engine {
    /// A mutation goes on after a logout, and must not touch the next user's cache.
    pub(super) fn step_unless_reset(
        self: &Arc<Self>,
        loan: Loan,
        work: impl FnOnce(&mut Step<'_>) + Send + 'static,
    ) {
        self.step(move |step| {
            if !loan.is_over(step.engine()) {
                work(step);
            }
        });
    }
}

impl Loan {
    pub(super) fn is_over(self, engine: &Engine) -> bool {
        self.0.is_some_and(|resets| resets != engine.resets.load(SeqCst))
    }
}
