//! Turns a store's commits into a journal's lines.

use super::inbox::{self, CommitQueue, Entry, Queue};
use super::replay::Shortfall;
use super::{Journal, audit, file::JournalFile, lines, open_runs::RecordedRuns};
use super::{checkpoint::Leftovers, compactor::Compactor};
use crate::internal::thunk_stage;
use crate::persist::autosave::{Occasion, SaveJob, Writer};
use crate::persist::encode::catching;
use crate::persist::{Autosave, PersistError, alarm::Alarm, backups::BackupReason};
use crate::selector::Inputs;
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::wire::marker::PREFIX;
use crate::{Action, Slice, internal::rewinds};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::{Arc, Mutex};
use std::{format, io, string::String, time::Duration, vec::Vec};

/// How long an action waits in memory at most, so that a burst shares one sync.
const DELAY: Duration = Duration::from_millis(50);

/// How many bytes of lines are held while the disk fails.
const MAX_BACKLOG: usize = 64 << 20;

pub struct Recorder<S: Slice> {
    file: JournalFile,
    inbox: CommitQueue<S::Action>,
    alarm: Arc<Alarm>,
    runs: RecordedRuns,
    compactor: Option<Compactor<S>>,
    in_transaction: bool,
    /// Why a replay would stop before the end, if it would, and whether the error handler has been told.
    gap: Option<(String, bool)>,
    /// What resuming has read, until the first save has compared it with the file.
    unaudited: Option<Leftovers>,
}

impl<S: Slice<Action: Clone + Serialize + DeserializeOwned>> Recorder<S> {
    pub(super) fn attach<M: Mode>(
        store: &StoreHandle<S, M>,
        journal: Journal,
        mut compactor: Option<Compactor<S>>,
    ) -> Autosave<S, M>
    where
        S: RootState<M>,
        S::Action: MaybeSend<M>,
        CommitQueue<S::Action>: MaybeSend<M>,
        Self: MaybeSend<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        let Journal { mut file, found, accepted } = journal;
        let endings = found.unfinished.endings::<S>().into_iter().zip(accepted);
        let endings = endings.filter_map(|(action, is_accepted)| is_accepted.then_some(action));
        let queue = Queue::new(endings.collect());
        let alarm = Alarm::new(DELAY);
        if compactor.is_some() || !queue.commits.is_empty() || found.shortfall.is_some() {
            alarm.ring();
        }
        let (inbox, bell) = (Arc::new(Mutex::new(queue)), alarm.clone());
        let (observer, is_late) = store.exclusive(|| {
            let observer =
                store.observe_actions_with(inbox.clone(), move |inbox, cause, has_more| {
                    inbox::enqueue::<S>(inbox, cause, has_more, &bell);
                });
            (observer, !store.view(|view| view.stamp(&Inputs::all::<S>()).is_initial()))
        });

        let mut notices = Vec::from_iter(found.shortfall.map(|why| why.notice(&file.name)));
        if let Some(Shortfall::Gap { .. }) = found.shortfall {
            file.back_up_before_writing(BackupReason::Unreplayed);
        }
        match &mut compactor {
            Some(compactor) => {
                compactor.may_have_unknown_runs = is_late;
                compactor.may_go_on &= !found.is_utf16;
            }
            None if is_late => {
                let cause = "the store had changed before the journal was started, so a replay has to start from that state".into();
                notices.push(PersistError::Inexact { file: file.name.clone(), cause });
            }
            None => {}
        }
        let recorder = Self {
            file,
            inbox,
            alarm: alarm.clone(),
            runs: RecordedRuns::default(),
            compactor,
            in_transaction: false,
            gap: None,
            unaudited: Some(
                found.leftovers.unwrap_or(Leftovers { schema: 1, ..Leftovers::default() }),
            ),
        };
        Autosave::new(store, recorder, observer, alarm).with_back_pressure().telling(notices)
    }

    /// Reports any data in the file that resuming did not read, and has the file backed up before a
    /// checkpoint drops that data. This runs once, at the first save.
    fn audit(&mut self, notices: &mut Vec<PersistError>) -> Result<(), PersistError> {
        let Some(resumed) = &self.unaudited else { return Ok(()) };
        let (written, compactor) = (self.file.written()?, self.compactor.as_ref());
        let unread = catching(|| {
            let state = compactor.zip(resumed.read.as_deref());
            let loss =
                state.and_then(|(compactor, json)| (compactor.reader.loss)(json, &resumed.unread));
            Ok(match loss {
                Some(loss) => Some(format!("in the checkpoint, {}", loss.what)),
                // A plain journal keeps its lines, so data that was only skipped is not lost.
                None => audit::unread_in_actions::<S::Action>(written, compactor.is_none()),
            })
        });
        if let Ok(Some(cause)) = unread {
            notices.push(PersistError::PartlyLoaded { file: self.file.name.clone(), cause });
            if self.compactor.is_some() {
                self.file.back_up_before_writing(BackupReason::Schema(resumed.schema));
            }
        }
        self.unaudited = None;
        Ok(())
    }

    fn record(&mut self, queue: Queue<S::Action>, notices: &mut Vec<PersistError>) {
        if let Some(compactor) = &mut self.compactor {
            compactor.may_have_unknown_runs |= queue.has_unknown_runs;
            compactor.is_needed |= queue.last_rewind > compactor.rewinds
                || (compactor.may_have_unknown_runs && !queue.commits.is_empty());
        }
        for (commit, has_more) in queue.commits {
            let was_in_transaction = core::mem::replace(&mut self.in_transaction, has_more);
            if has_more && !was_in_transaction {
                self.file.push_marker(&format!(r#"{{"type":"{PREFIX}begin"}}"#));
            }
            let pushed = match commit {
                Entry::Action(action) => self.push(&action, notices),
                Entry::LeftOut => Ok(()),
                Entry::Gap(reason) => Err(reason),
            };
            if let Err(reason) = pushed {
                self.leave_gap(reason);
            }
            if was_in_transaction && !has_more {
                self.file.push_marker(&format!(r#"{{"type":"{PREFIX}commit"}}"#));
            }
        }
    }

    /// Notes that the lines stop leading to the state here. A plain journal gets a gap line, and a
    /// compact one a checkpoint.
    fn leave_gap(&mut self, reason: String) {
        match &mut self.compactor {
            Some(compactor) => compactor.is_needed = true,
            None => {
                self.file.push(&lines::gap(&reason));
                self.gap = Some((reason, false));
            }
        }
    }

    fn push(&mut self, action: &S::Action, notices: &mut Vec<PersistError>) -> Result<(), String> {
        let blame = |cause: &str| format!("the action {}: {cause}", action.action_type());
        let encoded = lines::of_action(action);
        // A run's final action ends that run even if the action cannot be written.
        let is_end = || thunk_stage::<S>(action).is_some_and(|stage| stage.is_end());
        if self.compactor.is_some() && (encoded.is_ok() || is_end()) {
            self.runs.note::<S>(action, encoded.as_ref().map_or("", |(line, _)| line));
        } else if let Some(compactor) = &mut self.compactor {
            compactor.may_have_unknown_runs |= thunk_stage::<S>(action).is_some();
        }
        let (line, flaw) = encoded.map_err(|cause| blame(&cause))?;
        match lines::on_one_line(&line).map_err(|cause| blame(&cause))? {
            Some(wrapped) => self.file.push_marker(&wrapped),
            None => self.file.push(&line),
        }
        if let Some(flaw) = flaw {
            let (file, cause) = (self.file.name.clone(), blame(&flaw));
            notices.push(PersistError::Inexact { file, cause });
        }
        Ok(())
    }

    /// Writes a checkpoint if one is needed or worth it.
    fn compact<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let is_due =
            |compactor: &&Compactor<S>| compactor.is_needed || self.file.len() > compactor.due_at;
        let Some(compactor) = self.compactor.as_ref().filter(is_due) else { return Ok(()) };
        let (snapshot, rest, rewinds) = store.read_present(|state| {
            (compactor.snapshot(state), inbox::take(&self.inbox, &self.alarm), rewinds::count())
        });
        self.record(rest, notices);
        let Some(compactor) = &mut self.compactor else { return Ok(()) };
        match compactor.write(snapshot, &self.runs, &mut self.file, notices) {
            Ok(()) => compactor.rewinds = rewinds,
            Err(error) if compactor.is_needed => {
                self.file.forget_unwritten();
                return Err(error);
            }
            Err(error) => notices.push(error),
        }
        Ok(())
    }

    fn write<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        let needs_checkpoint = self.compactor.as_ref().is_some_and(|compactor| compactor.is_needed);
        let has_news = needs_checkpoint || self.file.backlog() > 0;
        if (has_news || occasion != Occasion::Background) && !self.file.reclaim(has_news)? {
            let Some(compactor) = &mut self.compactor else {
                let cause = "has overwritten the journal".into();
                return Err(PersistError::Conflict { file: self.file.name.clone(), cause });
            };
            compactor.is_needed = true;
            compactor.may_go_on = false;
        }
        self.audit(notices)?;
        self.compact(store, notices)?;
        self.file.sync()
    }
}

impl<S: Slice<Action: Clone + Serialize + DeserializeOwned>> Writer<S> for Recorder<S> {
    fn save<M: Mode>(
        &mut self,
        store: &StoreHandle<S, M>,
        occasion: Occasion,
        notices: &mut Vec<PersistError>,
    ) -> Result<(), PersistError> {
        self.record(store.read(|_| inbox::take(&self.inbox, &self.alarm)), notices);
        if let (Some(compactor), Occasion::RemoveBackups) = (&mut self.compactor, occasion) {
            compactor.is_needed = true;
            compactor.may_go_on = false;
        }
        let written = self.write(store, occasion, notices);
        if self.file.backlog() > MAX_BACKLOG {
            self.file.forget_unwritten();
            self.leave_gap("more than 64 MiB of actions could not be written".into());
        }
        written?;

        let file = self.file.name.clone();
        match (occasion, &mut self.gap) {
            (Occasion::RemoveBackups, _) if self.compactor.is_some() => self.file.remove_backups(),
            (Occasion::RemoveBackups, _) => {
                let cause = "a journal keeps every action; a `CompactJournal` can drop them";
                let source = io::Error::new(io::ErrorKind::Unsupported, cause);
                Err(PersistError::Io { file, source })
            }
            // The handler hears of a gap once. Every later flush fails, since no replay gets past it.
            (_, Some((cause, is_known)))
                if !*is_known || matches!(occasion, Occasion::Flush | Occasion::Close) =>
            {
                *is_known = true;
                Err(PersistError::Unwritable { file, cause: cause.clone() })
            }
            _ => Ok(()),
        }
    }
}

impl Shortfall {
    fn notice(self, file: &str) -> PersistError {
        let cause = match self {
            Self::Emptied => "it has been emptied or cut short, so nothing was loaded".into(),
            Self::Gap { line } => {
                format!(
                    "line {line} stands for a change that was not recorded, so all from there on is moved to a backup"
                )
            }
        };
        PersistError::PartlyLoaded { file: file.into(), cause }
    }
}
