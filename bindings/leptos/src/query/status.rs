//! Whether a suspending hook has something to show.

use super::subscription::Hook;
use crate::reactive::lock;
use reactive_graph::traits::{Get, GetValue};
use slice_query::QueryEndpoint;
use slice_query::hooks::{Outcome, Readiness};
use std::sync::{Arc, Mutex};

pub(super) enum Status<E: QueryEndpoint> {
    Skipped,
    Waiting { earlier: Option<Arc<E::Data>> },
    Ready(Outcome<E>),
}

impl<E: QueryEndpoint> Status<E> {
    pub(super) fn of(hook: Hook<E>, readiness: &Mutex<Readiness<E>>) -> Self {
        let current = hook.shared.try_get_value().and_then(|shared| match shared.is_server {
            true => shared.awaited(hook),
            false => hook.current.try_get(),
        });
        let Some((wanted, state)) = current else { return Self::Skipped };
        let Some(query) = wanted.query else {
            return if wanted.is_blocked { Self::Waiting { earlier: None } } else { Self::Skipped };
        };
        let mut readiness = lock(readiness);
        match readiness.outcome(&query, &state) {
            Some(outcome) => Self::Ready(outcome),
            // It has lost its data to a reset, and nothing from before that is to show.
            None if readiness.has_shown(&query) => Self::Waiting { earlier: None },
            None => Self::Waiting { earlier: state.previous },
        }
    }
}

impl<E: QueryEndpoint> Clone for Status<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Skipped => Self::Skipped,
            Self::Waiting { earlier } => Self::Waiting { earlier: earlier.clone() },
            Self::Ready(outcome) => Self::Ready(outcome.clone()),
        }
    }
}

/// Data is compared by identity, as it is in a `QueryState`.
impl<E: QueryEndpoint> PartialEq for Status<E> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Skipped, Self::Skipped) => true,
            (Self::Waiting { earlier: one }, Self::Waiting { earlier: other }) => {
                one.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr)
            }
            (Self::Ready(Ok(one)), Self::Ready(Ok(other))) => Arc::ptr_eq(one, other),
            (Self::Ready(Err(one)), Self::Ready(Err(other))) => one == other,
            _ => false,
        }
    }
}
