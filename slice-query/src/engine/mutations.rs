//! The calls of mutations.

use super::Step;
use super::attempt::{attempt, catching};
use crate::cache::touched_by;
use crate::private::{CallEvent, Policy};
use crate::task::Running;
use crate::{Api, Endpoint, Mutation, QueryError, Writer};
use futures_channel::oneshot::Sender;
use std::{any::Any, sync::Arc};

type Outcome<E> = Result<Arc<<E as Endpoint>::Data>, QueryError<<E as Endpoint>::Error>>;

/// A call that is pending, or whose handle is held.
pub(super) struct OpenCall {
    /// While it is pending.
    pub(super) task: Option<Running>,
    /// The `Sender` of its outcome. A reset drops that, and takes the call out of the cache. The request
    /// goes on, since the server may carry it out anyway, and then only invalidates.
    pub(super) caller: Option<Box<dyn Any + Send>>,
    is_held: bool,
}

impl<A: Api> Step<'_, A> {
    pub(crate) fn mutate<E: Endpoint<Api = A>>(
        &mut self,
        mutation: Mutation<E>,
        id: u64,
        caller: Sender<Outcome<E>>,
    ) {
        let Mutation { def, args } = mutation.clone();
        self.dispatch((def.action)(id, CallEvent::Pending { args }));
        // A write has to finish even if every handle to the client is dropped.
        let engine = self.engine.clone();
        let task = self.spawn(async move {
            let outcome = catching(async {
                let policy = (def.policy)();
                let policy = Policy { retries: policy.retries.or(Some(0)), ..policy };
                let send = || (def.send)(engine.api.clone(), mutation.args.clone());
                attempt(engine.config.clone(), policy, id, def.retry_if, send).await.map(Arc::new)
            });
            let outcome = outcome.await;
            engine.step(move |step| step.end_call(mutation, id, outcome));
        });
        self.table.calls.insert(
            id,
            OpenCall { task: Some(task), caller: Some(Box::new(caller)), is_held: true },
        );
    }

    pub(crate) fn end_call<E: Endpoint<Api = A>>(
        &mut self,
        mutation: Mutation<E>,
        id: u64,
        outcome: Outcome<E>,
    ) {
        let Some(call) = self.table.calls.get_mut(&id).filter(|call| call.task.is_some()) else {
            return;
        };
        call.task = None;
        let (caller, is_held) = (call.caller.take(), call.is_held);
        let Mutation { def, args } = mutation.clone();
        // Unless the server has refused it, it may have been carried out.
        let is_refused = matches!(outcome, Err(QueryError::Failed(_)));
        let tags =
            if is_refused { Vec::new() } else { (def.invalidates)(&args, outcome.as_deref().ok()) };
        // An accepted edit may take from an entry the very tag that is to refresh it.
        let providers = self.providers(&tags);
        if caller.is_some() {
            match outcome.clone() {
                Ok(data) => self.accept(mutation.clone(), id, data),
                Err(error) => self
                    .dispatch((def.action)(id, CallEvent::Rejected { args: args.clone(), error })),
            }
        }
        self.invalidate_with(tags, providers);
        if !is_held {
            self.release_call(mutation, id);
        }
        if let Some(caller) = caller.and_then(|caller| caller.downcast::<Sender<Outcome<E>>>().ok())
        {
            _ = caller.send(outcome);
        }
    }

    fn accept<E: Endpoint<Api = A>>(
        &mut self,
        Mutation { def, args }: Mutation<E>,
        id: u64,
        data: Arc<E::Data>,
    ) {
        let edited = def
            .optimistic
            .and_then(|edit| self.read(|cache| touched_by(cache, |draft| edit(draft, &args))));
        self.dispatch((def.action)(
            id,
            CallEvent::Fulfilled { args: args.clone(), data: data.clone() },
        ));
        for key in edited.into_iter().flatten() {
            let tags = self.read(|cache| key.tags(Some(cache)));
            self.overtake(&key, tags.unwrap_or_default());
        }
        if let Some(write) = def.writes {
            write(&mut Writer::new(self), &args, &data);
        }
    }

    /// Its handle is gone, so it leaves the cache once it has ended.
    pub(crate) fn release_call<E: Endpoint<Api = A>>(&mut self, mutation: Mutation<E>, id: u64) {
        let Some(call) = self.table.calls.get_mut(&id) else { return };
        call.is_held = false;
        if call.task.is_none() {
            self.table.calls.remove(&id);
            self.dispatch((mutation.def.action)(id, CallEvent::Removed));
        }
    }
}
