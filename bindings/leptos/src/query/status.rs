//! Works out whether a suspending hook has something to show, or has to wait.

use super::subscription::{Blocker, Hook};
use crate::reactive::lock;
use reactive_graph::traits::{Get, GetValue, Track};
use slice_query::QueryEndpoint;
use slice_query::hooks::{Outcome, Readiness};
use std::sync::{Arc, Mutex};

pub(super) enum Status<E: QueryEndpoint> {
    Skipped,
    /// The query's argument comes from a `LocalResource`, so a server cannot know it.
    LeftToBrowser,
    Waiting {
        earlier: Option<Arc<E::Data>>,
    },
    Ready(Outcome<E>),
}

/// What a hook's readers have been given so far.
pub(super) struct History<E: QueryEndpoint> {
    readiness: Readiness<E>,
    /// Whether the query has failed or been skipped since it last had data. If so, that data must
    /// not be shown again while the next one loads.
    has_gap: bool,
}

impl<E: QueryEndpoint> History<E> {
    pub(super) fn new() -> Self {
        Self { readiness: Readiness::default(), has_gap: false }
    }
}

impl<E: QueryEndpoint> Status<E> {
    pub(super) fn of(hook: Hook<E>, history: &Mutex<History<E>>) -> Self {
        let shared = hook.shared.try_get_value().inspect(|shared| shared.recheck.track());
        let current = shared.filter(|shared| shared.is_mounted()).and_then(|shared| {
            if shared.is_server { shared.awaited(hook) } else { hook.current.try_get() }
        });
        let Some((wanted, state)) = current else { return Self::Skipped };
        let mut history = lock(history);
        let earlier = if history.has_gap { None } else { state.previous.clone() };
        let status = match (&wanted.query, wanted.blocker) {
            (None, None) => Self::Skipped,
            (None, Some(Blocker::Local)) => Self::LeftToBrowser,
            (None, Some(Blocker::Loading)) => Self::Waiting { earlier },
            (Some(query), _) => history
                .readiness
                .outcome(query, &state)
                .map_or(Self::Waiting { earlier }, Self::Ready),
        };
        if !matches!(status, Self::Waiting { .. }) {
            history.has_gap = !matches!(status, Self::Ready(Ok(_)));
        }
        status
    }
}

impl<E: QueryEndpoint> Clone for Status<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Skipped => Self::Skipped,
            Self::LeftToBrowser => Self::LeftToBrowser,
            Self::Waiting { earlier } => Self::Waiting { earlier: earlier.clone() },
            Self::Ready(outcome) => Self::Ready(outcome.clone()),
        }
    }
}

/// Data is compared by identity, as it is in a `QueryState`.
impl<E: QueryEndpoint> PartialEq for Status<E> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Skipped, Self::Skipped) | (Self::LeftToBrowser, Self::LeftToBrowser) => true,
            (Self::Waiting { earlier: one }, Self::Waiting { earlier: other }) => {
                one.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr)
            }
            (Self::Ready(Ok(one)), Self::Ready(Ok(other))) => Arc::ptr_eq(one, other),
            (Self::Ready(Err(one)), Self::Ready(Err(other))) => one == other,
            _ => false,
        }
    }
}
