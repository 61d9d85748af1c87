//! The calls of mutations.

use super::Step;
use super::attempt::{attempt, catching};
use crate::QueryError;
use crate::erased::{AnyOutcome, Invocation, Value};
use crate::private::{CallEvent, Policy};
use crate::task::Running;
use futures_channel::oneshot::Sender;
use std::{any::Any, sync::atomic::Ordering::SeqCst};

/// A call that is pending, or whose handle is held.
pub(super) struct OpenCall {
    invocation: Invocation,
    /// While it is pending.
    task: Option<Running>,
    /// A reset drops this, and takes the call out of the cache. The request goes on, since the server
    /// may carry it out anyway, and then only invalidates.
    pub(super) caller: Option<Sender<AnyOutcome>>,
    is_held: bool,
}

impl Step<'_> {
    pub(crate) fn mutate(&mut self, invocation: Invocation, id: u64, caller: Sender<AnyOutcome>) {
        let Invocation { mutation, args } = invocation.clone();
        self.dispatch(mutation.action(id, CallEvent::Pending { args: args.clone() }));
        // A write has to finish even if every handle to the client is dropped.
        let (engine, resets) = (self.engine.clone(), self.engine.resets.load(SeqCst));
        let task = self.spawn(Some(mutation.name()), async move {
            let mut has_timed_out = false;
            let outcome = catching(async {
                let policy = mutation.policy();
                let policy = Policy { retries: policy.retries.or(Some(0)), ..policy };
                let send = |_| mutation.send(engine.api.clone(), &args);
                let retry_if = |failure: &dyn Any| mutation.retries(failure);
                // After a logout, a retry would go out as the next user.
                let is_wanted = || engine.resets.load(SeqCst) == resets;
                let outcome;
                (outcome, has_timed_out) =
                    attempt(&engine.config, policy, id, retry_if, &is_wanted, send).await;
                outcome
            });
            let outcome = outcome.await;
            engine.step(move |step| step.end_call(id, outcome, has_timed_out));
        });
        let call = OpenCall { invocation, task: Some(task), caller: Some(caller), is_held: true };
        self.table.calls.insert(id, call);
    }

    pub(crate) fn end_call(&mut self, id: u64, outcome: AnyOutcome, has_timed_out: bool) {
        let Some(call) = self.table.calls.get_mut(&id).filter(|call| call.task.is_some()) else {
            return;
        };
        call.task = None;
        let (caller, is_held) = (call.caller.take(), call.is_held);
        let Invocation { mutation, args } = call.invocation.clone();
        // Unless the server has refused every attempt, it may have been carried out.
        let is_refused = matches!(outcome, Err(QueryError::Failed(_))) && !has_timed_out;
        let tags = if is_refused {
            Vec::new()
        } else {
            mutation.invalidates(&args, outcome.as_ref().ok())
        };
        // An accepted edit may take from an entry the very tag that is to refresh it.
        let providers = self.providers(&tags);
        if caller.is_some() {
            let waiting =
                if mutation.is_optimistic() { self.accepted_layers() } else { Vec::new() };
            match outcome.clone() {
                Ok(data) => self.accept(Invocation { mutation, args }, id, data),
                Err(error) => {
                    self.dispatch(mutation.action(id, CallEvent::Rejected { args, error }))
                }
            }
            self.doubt_late_edits(waiting);
        }
        self.invalidate_with(tags, providers);
        self.fetch_doubted();
        if !is_held {
            self.release_call(id);
        }
        if let Some(caller) = caller {
            _ = caller.send(outcome);
        }
    }

    fn accept(&mut self, invocation: Invocation, id: u64, data: Value) {
        let (edited, Invocation { mutation, args }) = (self.edited_by(&invocation), invocation);
        let event = CallEvent::Fulfilled { args: args.clone(), data: data.clone() };
        self.dispatch(mutation.action(id, event));
        for key in self.overtake_edited(edited) {
            self.note_call(&key, id);
        }
        self.table.writer = Some(id);
        mutation.write(Step { engine: self.engine, table: self.table }, &args, &data);
        self.table.writer = None;
    }

    /// Its handle is gone, so it leaves the cache once it has ended.
    pub(crate) fn release_call(&mut self, id: u64) {
        let Some(call) = self.table.calls.get_mut(&id) else { return };
        call.is_held = false;
        if call.task.is_none() {
            let removal = call.invocation.mutation.action(id, CallEvent::Removed);
            self.table.calls.remove(&id);
            self.dispatch(removal);
        }
    }
}
