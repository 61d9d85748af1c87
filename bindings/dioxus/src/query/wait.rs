//! Suspends a component until its query has an outcome.

use crate::request::is_server;
use dioxus_core::{RenderError, Runtime, SuspendedFuture, Task, needs_update, spawn};
use slice_query::hooks::{Outcome, Readiness, StateOf};
use slice_query::{Query, QueryEndpoint, QueryError};
use std::task::Poll;
use std::{cell::Cell, rc::Rc};

pub(super) struct Wait<E: QueryEndpoint> {
    readiness: Readiness<E>,
    gate: Option<Gate>,
    /// The query that the hook last showed, with its outcome.
    last: Option<(Query<E>, Outcome<E>)>,
}

impl<E: QueryEndpoint> Wait<E> {
    pub(super) fn new() -> Self {
        Self { readiness: Readiness::default(), gate: None, last: None }
    }

    /// Returns the query that this render should show. That is `wanted`, unless a server has
    /// already sent this part of the page. What was sent cannot change, so the hook then keeps its
    /// last query.
    pub(super) fn query_to_show(&self, wanted: Query<E>) -> Query<E> {
        match &self.last {
            Some((shown, _)) if is_sent() => shown.clone(),
            _ => wanted,
        }
    }

    pub(super) fn last(&self) -> Outcome<E> {
        self.last.as_ref().map_or(Err(QueryError::Aborted), |(_, outcome)| outcome.clone())
    }

    /// Returns `Ok` if the component can render its content, and otherwise the error that suspends
    /// it.
    pub(super) fn check(
        &mut self,
        query: &Query<E>,
        state: &StateOf<E>,
    ) -> Result<(), RenderError> {
        self.gate.take_if(|gate| gate.state.get() == State::Passed);
        match (self.readiness.outcome(query, state), &self.gate) {
            (Some(outcome), None) => self.last = Some((query.clone(), outcome)),
            // The gate protects the browser's DOM. A server has none, so it skips the extra render.
            (Some(outcome), Some(gate)) if is_server() => {
                gate.task.cancel();
                (self.gate, self.last) = (None, Some((query.clone(), outcome)));
            }
            (Some(_), Some(gate)) => return Err(gate.suspend(State::Open)),
            // Dioxus does not resume a component in a boundary that it has sent. Suspending here
            // would keep the response open for ever, so the last outcome is shown.
            (None, _) if is_sent() && self.last.is_some() => {}
            (None, _) => {
                let state = if is_sent() { State::Open } else { State::Shut };
                return Err(self.gate.get_or_insert_with(Gate::new).suspend(state));
            }
        }
        Ok(())
    }
}

/// Whether a server has already sent the current component's boundary.
fn is_sent() -> bool {
    is_server() && Runtime::current().suspense_context().is_some_and(|boundary| boundary.frozen())
}

/// The task that a component suspends on.
///
/// Dioxus loses track of the DOM if a component renders its content while its boundary still shows
/// the fallback. So the render that finds the outcome only opens the gate. The task then ends, the
/// boundary comes back, and the component renders once more.
struct Gate {
    task: Task,
    state: Rc<Cell<State>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// The query has no outcome yet, and the task waits.
    Shut,
    /// The outcome is there, and the task ends at its next poll.
    Open,
    /// The task has ended, so the next render may show the content.
    Passed,
}

impl Gate {
    fn new() -> Self {
        let state = Rc::new(Cell::new(State::Shut));
        let own = state.clone();
        let task = spawn(std::future::poll_fn(move |_| {
            if own.get() == State::Shut {
                return Poll::Pending;
            }
            own.set(State::Passed);
            needs_update();
            Poll::Ready(())
        }));
        Self { task, state }
    }

    fn suspend(&self, state: State) -> RenderError {
        self.state.set(state);
        if state == State::Open {
            self.task.wake();
        }
        RenderError::Suspended(SuspendedFuture::new(self.task))
    }
}
