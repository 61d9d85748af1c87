//! Turns a store's commits into a journal's lines.

use super::{file::JournalFile, open_runs::OpenRuns};
use crate::persist::autosave::{Job, Occasion, Writer};
use crate::persist::encode::{Encoded, INEXACT, catching};
use crate::persist::{Autosave, PersistError, alarm::Alarm};
use crate::selector::Inputs;
use crate::store::{Cause, Commit, MaybeSend, Mode, RootState, StoreHandle};
use crate::sync::lock;
use crate::wire::{MAX_LINE_BYTES, marker::PREFIX};
use crate::{Action, Slice, transient};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::{String, ToString};
use std::sync::{Arc, Mutex};
use std::{format, io, time::Duration, vec::Vec};

/// How long an action waits in memory at most, so that a burst shares one sync.
const DELAY: Duration = Duration::from_millis(50);

/// The actions after a checkpoint may take half as many bytes as it does, or this many.
const MIN_TAIL: u64 = 16 << 10;

pub struct Queue<A> {
    /// Each commit, or why it cannot be replayed; and whether its transaction goes on.
    commits: Vec<(Result<A, &'static str>, bool)>,
    /// See [`transient::last_rewind`].
    last_rewind: u64,
}

pub type Inbox<A> = Arc<Mutex<Queue<A>>>;

/// What a `CompactJournal` has and a plain one lacks.
pub(super) struct Checkpoints<S> {
    encode: fn(&S) -> Result<Encoded, String>,
    is_exact: fn(&Encoded) -> Result<bool, String>,
    /// The file cannot lead to the present state, so nothing may be added to it.
    is_needed: bool,
    /// The file's length at which the next one is worth it.
    due_at: u64,
    /// [`transient::rewinds`] at the last one. It has no undo history, so a later undo needs another.
    rewinds: u64,
    was_exact: bool,
}

impl<S: Serialize + DeserializeOwned> Checkpoints<S> {
    pub(super) fn new() -> Self {
        Self {
            encode: Encoded::compact,
            is_exact: Encoded::is_exact::<S>,
            is_needed: true,
            due_at: 0,
            rewinds: 0,
            was_exact: true,
        }
    }
}

pub struct Recorder<S: Slice> {
    file: JournalFile,
    inbox: Inbox<S::Action>,
    runs: OpenRuns,
    checkpoints: Option<Checkpoints<S>>,
    in_transaction: bool,
    /// Why no replay gets to the end, and whether the error handler knows.
    gap: Option<(String, bool)>,
}

impl<S: Slice<Action: Clone + Serialize + DeserializeOwned>> Recorder<S> {
    /// `ended` are the runs that resuming has aborted.
    pub(super) fn attach<M: Mode>(
        store: &StoreHandle<S, M>,
        file: JournalFile,
        ended: &OpenRuns,
        checkpoints: Option<Checkpoints<S>>,
    ) -> Autosave<S, M>
    where
        S: RootState<M>,
        S::Action: MaybeSend<M>,
        Inbox<S::Action>: MaybeSend<M>,
        Self: MaybeSend<M>,
        Arc<Job<S, M>>: MaybeSend<M>,
    {
        let commits = Vec::from_iter(ended.aborts().into_iter().map(|action| (Ok(action), false)));
        let alarm = Alarm::new(DELAY);
        if checkpoints.is_some() || !commits.is_empty() {
            alarm.ring();
        }
        let (inbox, bell) =
            (Arc::new(Mutex::new(Queue { commits, last_rewind: 0 })), alarm.clone());
        let (observer, is_late) = store.exclusive(|| {
            let observer = store
                .observe_with(inbox.clone(), move |inbox, commit| enqueue(inbox, &commit, &bell));
            (observer, !store.view(|view| view.stamp(&Inputs::all::<S>()).is_initial()))
        });
        if is_late && checkpoints.is_none() {
            let cause = "the store had changed before the journal was started, so a replay has to start from that state".into();
            let error = PersistError::Inexact { file: file.name.clone(), cause }.into();
            store.report(crate::StoreError::Background { task: "persist", error });
        }
        let recorder = Self {
            file,
            inbox,
            runs: OpenRuns::default(),
            checkpoints,
            in_transaction: false,
            gap: None,
        };
        Autosave::new(store, recorder, observer, alarm)
    }

    /// Call under the store's lock, so that no transaction is there in part.
    fn take_queue(&self) -> Queue<S::Action> {
        let mut queue = lock(&self.inbox);
        Queue { commits: core::mem::take(&mut queue.commits), last_rewind: queue.last_rewind }
    }

    fn record(&mut self, queue: Queue<S::Action>, notices: &mut Vec<PersistError>) {
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.is_needed |= queue.last_rewind > checkpoints.rewinds;
        }
        for (commit, has_more) in queue.commits {
            let was_in_transaction = core::mem::replace(&mut self.in_transaction, has_more);
            if has_more && !was_in_transaction {
                self.file.push_marker(&format!(r#"{{"type":"{PREFIX}begin"}}"#));
            }
            match (
                commit.map_err(String::from).and_then(|action| self.push(&action, notices)),
                &mut self.checkpoints,
            ) {
                (Ok(()), _) => {}
                (Err(_), Some(checkpoints)) => checkpoints.is_needed = true,
                (Err(reason), None) => {
                    // Any reader stops at this type, and quotes it.
                    self.file.push(
                        &json!({"type": format!("{PREFIX}cannot replay past this line: {reason}")})
                            .to_string(),
                    );
                    self.gap = Some((reason, false));
                }
            }
            if was_in_transaction && !has_more {
                self.file.push_marker(&format!(r#"{{"type":"{PREFIX}commit"}}"#));
            }
        }
    }

    fn push(&mut self, action: &S::Action, notices: &mut Vec<PersistError>) -> Result<(), String> {
        let blame = |cause: &str| format!("the action {}: {cause}", action.action_type());
        let encoded = catching(|| {
            Encoded::compact(action).and_then(|line| Ok((line.is_exact::<S::Action>()?, line.json)))
        });
        // An end counts even if it cannot be written.
        if encoded.is_ok() || action.thunk_stage().is_some_and(|stage| stage.is_end()) {
            self.runs.note(action, encoded.as_ref().map_or("", |(_, line)| line));
        }
        let (is_exact, line) = encoded.map_err(|cause| blame(&cause))?;
        match on_one_line(&line).map_err(|cause| blame(&cause))? {
            Some(wrapped) => self.file.push_marker(&wrapped),
            None => self.file.push(&line),
        }
        if !is_exact {
            notices.push(PersistError::Inexact {
                file: self.file.name.clone(),
                cause: blame(INEXACT),
            });
        }
        Ok(())
    }

    fn compact<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        encode: fn(&S) -> Result<Encoded, String>,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let (state, rest, rewinds) = store.read_present(|state| {
            (catching(|| encode(state)), self.take_queue(), transient::rewinds())
        });
        self.record(rest, notices);
        let (Some(checkpoints), file) = (&mut self.checkpoints, self.file.name.clone()) else {
            return Ok(());
        };
        let line = state.and_then(|state| {
            let is_exact = catching(|| (checkpoints.is_exact)(&state))?;
            let line = format!(
                r#"{{"type":"{PREFIX}checkpoint","payload":{},"meta":{}}}"#,
                state.json,
                json!({"open": self.runs.lines()})
            );
            Ok((is_exact, on_one_line(&line)?.unwrap_or(line)))
        });
        let (is_exact, line) = match line {
            Ok(line) => line,
            Err(cause) => {
                checkpoints.due_at = 2 * self.file.len();
                return Err(PersistError::Unwritable {
                    file,
                    cause: format!("a checkpoint: {cause}"),
                });
            }
        };
        checkpoints.is_needed = true;
        self.file.restart_with(&line)?;
        if core::mem::replace(&mut checkpoints.was_exact, is_exact) && !is_exact {
            notices.push(PersistError::Inexact { file, cause: format!("a checkpoint: {INEXACT}") });
        }
        let length = self.file.len();
        (checkpoints.is_needed, checkpoints.rewinds, checkpoints.due_at) =
            (false, rewinds, length + MIN_TAIL.max(length / 2));
        Ok(())
    }
}

impl<S: Slice<Action: Clone + Serialize + DeserializeOwned>> Writer<S> for Recorder<S> {
    fn save<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        self.record(store.read(|_| self.take_queue()), notices);
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.is_needed |= occasion == Occasion::RemoveBackups;
            let encode = checkpoints.encode;
            if (checkpoints.is_needed || self.file.len() > checkpoints.due_at)
                && let Err(error) = self.compact(store, encode, notices)
            {
                if self.checkpoints.as_ref().is_some_and(|checkpoints| checkpoints.is_needed) {
                    self.file.forget_unwritten();
                    return Err(error);
                }
                notices.push(error);
            }
            return self.file.sync();
        }
        self.file.sync()?;
        let file = self.file.name.clone();
        if occasion == Occasion::RemoveBackups {
            let source = io::Error::new(
                io::ErrorKind::Unsupported,
                "a journal keeps every action; a `CompactJournal` can drop them",
            );
            return Err(PersistError::Io { file, source });
        }
        // The handler hears of a gap once. Every later flush fails, since no replay gets past it.
        match &mut self.gap {
            Some((cause, is_known))
                if !*is_known || matches!(occasion, Occasion::Flush | Occasion::Close) =>
            {
                *is_known = true;
                Err(PersistError::Unwritable { file, cause: cause.clone() })
            }
            _ => Ok(()),
        }
    }
}

fn enqueue<S: Slice<Action: Clone>>(
    inbox: &Inbox<S::Action>,
    commit: &Commit<'_, S>,
    alarm: &Alarm,
) {
    let entry = match commit.cause() {
        Cause::Action(action) => catch_unwind(AssertUnwindSafe(|| action.clone()))
            .map_err(|_| "cloning an action panicked"),
        Cause::Preview => return,
        Cause::Panicked => Err("a reducer panicked"),
        Cause::Replaced | Cause::TimeTravel => Err("the state was replaced"),
    };
    let mut queue = lock(inbox);
    queue.commits.push((entry, commit.has_more()));
    queue.last_rewind = queue.last_rewind.max(transient::last_rewind());
    if queue.commits.len() == 1 {
        alarm.ring();
    }
}

/// What to write in place of `json`, if it has line breaks.
fn on_one_line(json: &str) -> Result<Option<String>, String> {
    let wrapped = json
        .contains(['\n', '\r'])
        .then(|| format!(r#"{{"type":"{PREFIX}text","payload":{}}}"#, Value::from(json)));
    match wrapped.as_deref().unwrap_or(json).len() < MAX_LINE_BYTES {
        true => Ok(wrapped),
        false => Err("it is longer than a line may be".into()),
    }
}
