/// Compiles the items once for each store, with `Store` and `ThunkContext` as the names of both.
macro_rules! with_both_contexts {
    ($($items:item)*) => {
        mod shared {
            use super::*;
            use slice_runtime::{Store, effects::ThunkContext};
            $($items)*
        }

        mod local {
            use super::*;
            use slice_runtime::{LocalStore as Store, effects::LocalThunkContext as ThunkContext};
            $($items)*
        }
    };
}

mod composition;
mod listeners;
mod model;
mod on_tokio;
mod streams;
mod task_context;
mod thunks;

use crate::support::*;
use futures::channel::oneshot;
use serde::{Deserialize, Serialize};
use slice_runtime::effects::{Status, ThunkMeta};
use slice_runtime::{combine, slice};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// Deliberately not `Clone`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct ApiError(String);

type Answer = Result<String, ApiError>;

/// A request that the test answers. A dropped sender makes the thunk panic.
fn request() -> (oneshot::Sender<Answer>, oneshot::Receiver<Answer>) {
    oneshot::channel()
}

#[derive(Clone, Default)]
pub struct Search {
    status: Status<String, ApiError>,
    last_query: String,
}

#[slice(serde)]
impl Search {
    #[slice(thunk)]
    async fn any(_query: &str, #[slice(dependency)] reply: oneshot::Receiver<Answer>) -> Answer {
        reply.await.expect("no answer")
    }

    #[slice(thunk, concurrency = "latest")]
    async fn latest(query: &str, #[slice(dependency)] reply: oneshot::Receiver<Answer>) -> Answer {
        Self::any(query, reply).await
    }

    #[slice(thunk, concurrency = "first", per_argument, condition = is_new)]
    async fn first(query: &str, #[slice(dependency)] reply: oneshot::Receiver<Answer>) -> Answer {
        Self::any(query, reply).await
    }

    fn is_new(&self, query: &str) -> bool {
        self.last_query != query
    }

    #[on(thunk = SearchAction::any)]
    #[on(thunk = SearchAction::latest)]
    #[on(thunk = SearchAction::first)]
    fn track(&mut self, status: Status<String, ApiError>, meta: &ThunkMeta<String>) {
        assert_ne!(meta.args(), "boom", "reaction failed");
        if status.value().is_some() {
            self.last_query.clone_from(meta.args());
        }
        self.status = status;
    }

    fn status(&self) -> &Status<String, ApiError> {
        &self.status
    }
}

#[combine(serde)]
#[derive(Clone, Default)]
pub struct Page {
    app: App,
    search: Search,
}

fn poll<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(Waker::noop()))
}

/// The future after its first poll, which must leave it pending.
#[track_caller]
fn started<F: Future + Unpin>(mut future: F) -> F {
    assert!(poll(&mut future).is_pending());
    future
}

/// The last part of an action's type, and its argument: `pending a`.
fn describe(action: &impl Serialize) -> String {
    let json = serde_json::to_value(action).unwrap();
    format!(
        "{} {}",
        json["type"].as_str().unwrap().rsplit('/').next().unwrap(),
        json["meta"]["arg"].as_str().unwrap_or("")
    )
}
