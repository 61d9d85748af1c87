//! Works out what the UI has to be told, and carries its commands out.

use super::Shown;
use super::command::{self, Command, Control};
use super::history::{Origin, Timeline};
use super::report::{Message, Reporter};
use crate::store::{Mode, RootState, StoreHandle, SubscriptionHandle, WeakHandle};
use crate::sync::lock;
use crate::{Action, Rejection};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::{String, ToString};
use std::sync::{Arc, Mutex, Weak};
use std::{vec, vec::Vec};

/// What one connection knows of the app and the UI. It holds the store and the history only for a
/// moment at a time.
pub(super) struct Session<S: Shown, M: Mode> {
    store: WeakHandle<S, M>,
    history: Weak<Mutex<Timeline<S>>>,
    reporter: Reporter,
    /// The state that the UI's Reset button goes back to.
    initial: Arc<S>,
    /// The middleware that refuses actions, while the UI has locked the store.
    lock: Option<SubscriptionHandle<M>>,
    /// The id of the first row that the UI has not seen.
    unsent: u64,
    /// An error for the UI to show.
    pub(super) complaint: Option<String>,
}

impl<S: Shown + RootState<M>, M: Mode> Session<S, M> {
    pub(super) fn new(
        store: WeakHandle<S, M>,
        history: &Arc<Mutex<Timeline<S>>>,
        reporter: Reporter,
    ) -> Self {
        let (initial, history) = (lock(history).rows[0].state.clone(), Arc::downgrade(history));
        Self { store, history, reporter, initial, lock: None, unsent: 0, complaint: None }
    }

    pub(super) fn is_over(&self) -> bool {
        self.history.strong_count() == 0
    }

    /// Returns the messages that bring the UI up to date, or `None` once the store is gone.
    pub(super) fn news(&mut self) -> Option<Vec<Message>> {
        let shared = self.history.upgrade()?;
        if lock(&shared).rewritten {
            // A dispatch that has just ended a preview may still be about to add its own row. This
            // read waits for that dispatch to unlock the store.
            self.store.upgrade()?.read(|_| ());
        }
        let mut history = lock(&shared);
        let unsent = core::mem::replace(&mut self.unsent, history.next_id);
        // A dispatch may be waiting for this lock. So the rows are only cloned under it, and are
        // written as JSON afterwards.
        let mut messages = if core::mem::take(&mut history.rewritten)
            || history.rows[0].id >= unsent
        {
            let copy = history.clone();
            drop(history);
            vec![self.reporter.state(copy, self.lock.is_some())]
        } else {
            let rows = Vec::from_iter(history.rows.iter().filter(|row| row.id >= unsent).cloned());
            drop(history);
            rows.iter().map(|row| self.reporter.row(row)).collect()
        };
        lock(&shared).forget_before(self.reporter.oldest_shown());
        let complaints = self.reporter.omissions().chain(self.complaint.take());
        messages.extend(complaints.map(Message::Error));
        Some(messages)
    }

    pub(super) fn obey(&mut self, command: Command) {
        let Some((store, history)) = self.store.upgrade().zip(self.history.upgrade()) else {
            return;
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| match command {
            Command::Other => Ok(()),
            Command::Start => {
                self.reporter.repeat_omissions();
                lock(&history).rewritten = true;
                Ok(())
            }
            // Once the UI has gone, nobody could end a lock, a pause or a preview, so they end
            // here.
            Command::Disconnected => {
                self.lock = None;
                self.reporter.repeat_omissions();
                let mut history = lock(&history);
                history.paused = false;
                history.rewritten = true;
                let is_previewing = history.cursor.is_some();
                drop(history);
                if is_previewing {
                    store.end_preview();
                }
                Ok(())
            }
            Command::Action { action } => store
                .try_dispatch(command::parse_action::<S>(&action)?)
                .map_err(|rejection| rejection.to_string()),
            Command::Import { state } => {
                rewrite(&store, &history, |history| command::import(&state, history).map(Some))
            }
            Command::Dispatch { action } => self.control(action, &store, &history),
        }));
        if let Err(complaint) =
            outcome.unwrap_or_else(|_| Err("The app panicked on this command.".into()))
        {
            self.complaint = Some(complaint);
        }
    }

    fn control(
        &mut self,
        control: Control,
        store: &StoreHandle<S, M>,
        history: &Mutex<Timeline<S>>,
    ) -> Result<(), String> {
        let restart = |history: &mut Timeline<S>, state: S| {
            history.restart(state.clone());
            Ok(Some(state))
        };
        match control {
            Control::JumpToAction { action_id } => {
                return jump(store, history, |history| history.find(action_id));
            }
            Control::JumpToState { index } => {
                return jump(store, history, |history| {
                    (index < history.rows.len()).then_some(index)
                });
            }
            Control::ToggleAction { id } => rewrite(store, history, |history| {
                let is_action = |&index: &usize| {
                    index > 0 && matches!(history.rows[index].origin, Origin::Action(_))
                };
                let index = history
                    .find(id)
                    .filter(is_action)
                    .ok_or("This row is not an action that can be skipped.")?;
                history.rows[index].skipped ^= true;
                Ok(Some(history.replay_from(index)))
            })?,
            Control::Reset => {
                rewrite(store, history, |history| restart(history, S::clone(&self.initial)))?
            }
            Control::Rollback => rewrite(store, history, |history| {
                restart(history, S::clone(&history.rows[0].state))
            })?,
            Control::Commit => rewrite(store, history, |history| {
                history.restart(store.snapshot());
                Ok(None)
            })?,
            Control::Sweep => rewrite(store, history, |history| {
                history.sweep();
                Ok(None)
            })?,
            Control::PauseRecording { status } => lock(history).paused = status,
            Control::LockChanges { status } => {
                self.lock = status.then(|| {
                    store.add_middleware_with((), |(), _, action, _| {
                        Err(Rejection::new(action.action_type(), "DevTools has locked the store"))
                    })
                });
            }
        }
        lock(history).rewritten = true;
        Ok(())
    }
}

/// Previews the state of the row that `find` picks. A jump to the newest row ends the preview.
fn jump<S: Shown, M: Mode>(
    store: &StoreHandle<S, M>,
    history: &Mutex<Timeline<S>>,
    find: impl FnOnce(&Timeline<S>) -> Option<usize>,
) -> Result<(), String> {
    store.exclusive(|| {
        let mut found = lock(history);
        let index = find(&found).ok_or("This action is no longer in the app's history.")?;
        let past = (index + 1 < found.rows.len()).then(|| S::clone(&found.rows[index].state));
        // The UI has moved its own cursor, and needs no answer.
        found.cursor = None;
        drop(found);
        match past {
            Some(state) => {
                store.preview(state);
                lock(history).cursor = Some(index);
            }
            None => store.end_preview(),
        }
        Ok(())
    })
}

/// Edits a copy of the history, so that a failure changes nothing, and travels to the state that
/// `edit` returns, if any. No other thread commits meanwhile.
fn rewrite<S: Shown, M: Mode>(
    store: &StoreHandle<S, M>,
    history: &Mutex<Timeline<S>>,
    edit: impl FnOnce(&mut Timeline<S>) -> Result<Option<S>, String>,
) -> Result<(), String> {
    store.exclusive(|| {
        store.end_preview();
        let mut copy = lock(history).clone();
        let state = edit(&mut copy)?;
        copy.rewritten = true;
        copy.expects_travel = state.is_some();
        *lock(history) = copy;
        if let Some(state) = state {
            store.time_travel(state);
        }
        Ok(())
    })
}
