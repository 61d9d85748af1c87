//! Starts and ends the calls of mutations, and applies their outcomes to the cache.

use super::attempt::{Attempts, Subject, catching};
use super::{Step, outbox::Outbox, outbox::Ticket, writes::Author};
use crate::QueryError;
use crate::erased::{AnyOutcome, Invocation, Tag, Value};
use crate::private::{CallEvent, Lender, Policy, Question};
use crate::task::Running;
use futures_channel::oneshot::Sender;
use std::sync::atomic::Ordering::SeqCst;

/// A call that is pending, or whose `Call` handle the app still holds.
pub(super) struct OpenCall {
    invocation: Invocation,
    /// The task that sends the request. It is `None` once the call has ended.
    task: Option<Running>,
    /// Where the outcome goes. A reset drops this, and takes the call out of the cache. The request goes
    /// on, since the server may carry it out anyway, but its end then only invalidates tags.
    pub(super) caller: Option<Sender<AnyOutcome>>,
    /// Whether the app still holds the call's handle.
    is_held: bool,
    /// The place of an `offline` mutation in the line, until the call ends or a reset takes it out.
    ticket: Option<Ticket>,
    is_waiting: bool,
    /// Whether any attempt may have reached the server.
    was_sent: bool,
}

impl OpenCall {
    /// Whether it is an `offline` mutation that the cache is to show as pending.
    fn is_in_line(&self) -> bool {
        self.ticket.is_some() && self.caller.is_some()
    }

    fn leave_line(&mut self, outbox: &Outbox) {
        if let Some(ticket) = self.ticket.take() {
            outbox.leave(ticket);
        }
    }
}

impl Step<'_> {
    /// Starts the call `id`, whose outcome goes to `caller`. If another mutation's endpoint is making
    /// this call, `parent` is the id of that mutation's call.
    pub(crate) fn mutate(
        &mut self,
        invocation: Invocation,
        id: u64,
        parent: Option<u64>,
        caller: Sender<AnyOutcome>,
    ) {
        let Invocation { mutation, args } = invocation.clone();
        let policy = mutation.policy();
        self.dispatch(mutation.action(id, CallEvent::Pending { args: args.clone() }));
        // The task holds the engine, because a write has to finish even if every client handle is
        // dropped.
        let (engine, outbox) = (self.engine.clone(), &self.engine.group.outbox);
        // A parent that is first in the offline line may await this call. Queueing the call behind its
        // parent would deadlock.
        let parent = parent.and_then(|parent| self.table.calls.get(&parent));
        let has_turn = parent.is_some_and(|parent| parent.ticket.is_some());
        let ticket = (policy.waits_in_line && !has_turn).then(|| outbox.enter());
        let is_waiting = ticket.is_some_and(|ticket| !outbox.is_turn(ticket));
        let policy = Policy { retries: policy.retries.or(Some(0)), ..policy };
        let subject = Subject::Call { resets: engine.resets.load(SeqCst), ticket };
        let mut attempts = Attempts::new(&engine, policy, id, subject);
        let lender = Lender::new(&engine, Some(id));
        let task = self.spawn(Some(mutation.name()), async move {
            let outcome = catching(attempts.run(
                |failure, question| mutation.answer(failure, question),
                |_| mutation.send(engine.api.clone(), lender.clone(), &args),
            ));
            let outcome = outcome.await;
            engine.step(move |step| step.end_call(id, outcome, attempts.is_unsure));
        });
        let call = OpenCall {
            invocation,
            task: Some(task),
            caller: Some(caller),
            is_held: true,
            ticket,
            is_waiting: false,
            was_sent: ticket.is_none(),
        };
        self.table.calls.insert(id, call);
        self.open_overlaps(id);
        self.mark_all_if_retired();
        if is_waiting {
            self.set_waiting(id, true);
        }
    }

    /// Shows in the cache whether an `offline` call is waiting. `false` means that it is about to be
    /// sent.
    pub(super) fn set_waiting(&mut self, id: u64, is_waiting: bool) {
        let Some(call) = self.table.calls.get_mut(&id).filter(|call| call.is_in_line()) else {
            return;
        };
        call.was_sent |= !is_waiting;
        if std::mem::replace(&mut call.is_waiting, is_waiting) != is_waiting {
            let action = call.invocation.mutation.action(id, line_event(is_waiting));
            self.dispatch(action);
        }
    }

    pub(crate) fn cancel_call(&mut self, id: u64) {
        self.end_call(id, Err(QueryError::Aborted), false);
    }

    /// Ends a pending call: shows its outcome, invalidates its tags and answers its caller. `is_unsure`
    /// says that the server may have carried out an earlier attempt, even if the last was refused.
    fn end_call(&mut self, id: u64, mut outcome: AnyOutcome, is_unsure: bool) {
        let Some(call) = self.table.calls.get_mut(&id).filter(|call| call.task.is_some()) else {
            return;
        };
        call.task = None;
        let (caller, is_held, invocation) =
            (call.caller.take(), call.is_held, call.invocation.clone());
        call.leave_line(&self.engine.group.outbox);
        let is_refused = matches!(outcome, Err(QueryError::Failed(_))) && !is_unsure;
        let mut may_have_happened = call.was_sent && !is_refused;
        let tags = self.engine.guarded(|| invalidated(&invocation, &outcome, may_have_happened));
        if tags.is_none() {
            (outcome, may_have_happened) = (Err(QueryError::Panicked), true);
        }
        let tags = tags.unwrap_or_default();
        // Find the providers before the outcome is shown, since an accepted edit may take from an entry
        // the very tag that should refresh it.
        let mut outdated = self.providers(&tags);
        if caller.is_some() {
            let mutation = invocation.mutation;
            if may_have_happened && (mutation.is_optimistic() || mutation.has_writes()) {
                self.have_successor_refresh_all();
            }
            if outcome.is_err() && may_have_happened {
                // The optimistic edit is rolled back, but the server may have made the change. So the
                // edited entries are refreshed too.
                for key in self.edited_by(&invocation) {
                    outdated.extend(self.table.slots.get(&key).map(|slot| (slot.id, key.clone())));
                }
            }
            self.show_outcome(invocation, id, outcome.clone());
        }
        self.close_overlaps(id);
        self.invalidate_with(tags, outdated);
        self.fetch_doubted();
        if !is_held {
            self.release_call(id);
        }
        if let Some(caller) = caller {
            _ = caller.send(outcome);
        }
    }

    fn show_outcome(&mut self, invocation: Invocation, id: u64, outcome: AnyOutcome) {
        let mutation = invocation.mutation;
        let waiting = if mutation.is_optimistic() { self.accepted_layers() } else { Vec::new() };
        match outcome {
            Ok(data) => self.accept(invocation, id, data),
            Err(error) => {
                self.tell_of_failure(mutation.name(), &error);
                let event = CallEvent::Rejected { args: invocation.args, error };
                self.dispatch(mutation.action(id, event));
            }
        }
        self.doubt_late_edits(waiting);
    }

    /// Dispatches a call's success, which confirms its optimistic edit, and runs its `writes` function.
    fn accept(&mut self, invocation: Invocation, id: u64, data: Value) {
        let edited = self.edited_by(&invocation);
        let Invocation { mutation, args } = &invocation;
        let event = CallEvent::Fulfilled { args: args.clone(), data: data.clone() };
        self.dispatch(mutation.action(id, event));
        self.overtake_edited(&edited, id, &invocation);
        for key in edited {
            self.note_call(&key, id);
        }
        // The success has been dispatched, so it stands even if this panics.
        self.write_as(Author::Call(id), |step| mutation.write(step, args, &data));
    }

    /// Abandons every call at a reset. No caller gets an outcome, and no waiting call is sent.
    ///
    /// With `keeps_its_place`, a call that is being sent stays first in the offline line. Linked clients
    /// that were not reset still have calls in that line, and those must not overtake it.
    pub(super) fn abandon_calls(&mut self, keeps_its_place: bool) {
        for call in self.table.calls.values_mut() {
            call.caller = None;
            let stays = keeps_its_place && call.was_sent && !call.is_waiting;
            if !stays {
                call.leave_line(&self.engine.group.outbox);
            }
        }
    }

    /// Takes every abandoned call out of the offline line. When the whole group is reset, no call is
    /// left that could overtake one of them, so none needs to keep its place.
    pub(super) fn leave_line_for_abandoned_calls(&mut self) {
        for call in self.table.calls.values_mut().filter(|call| call.caller.is_none()) {
            call.leave_line(&self.engine.group.outbox);
        }
    }

    pub(super) fn has_calls_in_line(&self) -> bool {
        self.table.calls.values().any(OpenCall::is_in_line)
    }

    /// Puts the calls of the offline line back into a cache that has lost them. An undo does not take a
    /// mutation out of the line, so the cache has to go on showing it.
    pub(super) fn show_calls_in_line(&mut self) {
        let in_line = self.table.calls.iter().filter(|(_, call)| call.is_in_line());
        let mut in_line = Vec::from_iter(
            in_line.map(|(id, call)| (*id, call.invocation.clone(), call.is_waiting)),
        );
        in_line.sort_unstable_by_key(|(id, ..)| *id);
        for (id, Invocation { mutation, args }, is_waiting) in in_line {
            let shown = self.read(|cache| Some(mutation.calls(cache).by_id.get(&id)?.is_waiting));
            let shown = shown.flatten();
            if shown.is_none() {
                let pending = mutation.action(id, CallEvent::Pending { args });
                self.engine.guarded(|| self.dispatch(pending));
            }
            if shown.unwrap_or(false) != is_waiting {
                self.dispatch(mutation.action(id, line_event(is_waiting)));
            }
        }
    }

    /// Notes that the call's handle was dropped. The call leaves the cache as soon as it has ended.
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

fn line_event(is_waiting: bool) -> CallEvent {
    if is_waiting { CallEvent::Waiting } else { CallEvent::Sent }
}

/// The tags that `call` invalidates, given its outcome. A call that surely had no effect invalidates
/// none, unless the endpoint's options ask for that.
fn invalidated(call: &Invocation, outcome: &AnyOutcome, may_have_happened: bool) -> Vec<Tag> {
    let failure = outcome.as_ref().err().and_then(QueryError::failure);
    if may_have_happened || failure.is_some_and(|it| call.mutation.answer(it, Question::Invalidate))
    {
        call.mutation.invalidates(&call.args, outcome.as_ref().ok())
    } else {
        Vec::new()
    }
}
