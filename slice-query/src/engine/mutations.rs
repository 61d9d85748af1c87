//! The calls of mutations.

use super::Step;
use super::attempt::{attempt, catching};
use crate::QueryError;
use crate::cache::Access;
use crate::erased::{AnyOutcome, Invocation, Value};
use crate::private::{CallEvent, Policy};
use crate::task::Running;
use futures_channel::oneshot::Sender;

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
        let engine = self.engine.clone();
        let task = self.spawn(Some(mutation.name()), async move {
            let outcome = catching(async {
                let policy = mutation.policy();
                let policy = Policy { retries: policy.retries.or(Some(0)), ..policy };
                let send = || mutation.send(engine.api.clone(), &args);
                attempt(&engine.config, policy, id, |failure| mutation.retries(failure), send).await
            });
            let outcome = outcome.await;
            engine.step(move |step| step.end_call(id, outcome));
        });
        let call = OpenCall { invocation, task: Some(task), caller: Some(caller), is_held: true };
        self.table.calls.insert(id, call);
    }

    pub(crate) fn end_call(&mut self, id: u64, outcome: AnyOutcome) {
        let Some(call) = self.table.calls.get_mut(&id).filter(|call| call.task.is_some()) else {
            return;
        };
        call.task = None;
        let (caller, is_held) = (call.caller.take(), call.is_held);
        let Invocation { mutation, args } = call.invocation.clone();
        // Unless the server has refused it, it may have been carried out.
        let is_refused = matches!(outcome, Err(QueryError::Failed(_)));
        let tags = if is_refused {
            Vec::new()
        } else {
            mutation.invalidates(&args, outcome.as_ref().ok())
        };
        // An accepted edit may take from an entry the very tag that is to refresh it.
        let providers = self.providers(&tags);
        if caller.is_some() {
            match outcome.clone() {
                Ok(data) => self.accept(Invocation { mutation, args }, id, data),
                Err(error) => {
                    self.dispatch(mutation.action(id, CallEvent::Rejected { args, error }))
                }
            }
        }
        self.invalidate_with(tags, providers);
        if !is_held {
            self.release_call(id);
        }
        if let Some(caller) = caller {
            _ = caller.send(outcome);
        }
    }

    fn accept(&mut self, Invocation { mutation, args }: Invocation, id: u64, data: Value) {
        let mut edited = Vec::new();
        if mutation.is_optimistic() {
            self.read(|cache| mutation.edit(Access::List(cache, &mut edited), &args));
        }
        let event = CallEvent::Fulfilled { args: args.clone(), data: data.clone() };
        self.dispatch(mutation.action(id, event));
        for key in edited {
            let tags = self.read(|cache| key.tags_in(cache));
            self.overtake(&key, tags.unwrap_or_default());
        }
        mutation.write(Step { engine: self.engine, table: self.table }, &args, &data);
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
