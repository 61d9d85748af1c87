use super::file::{private, resolve, sync_entry, take_lock};
use super::saver::{Alarm, Occasion};
use super::{PersistError, Saver, encode};
use crate::store::Cause;
use crate::sync::lock;
use crate::wire::text::Encoding;
use crate::wire::{ActionLog, LogError, MAX_LINE_BYTES};
use crate::{Action, Slice, Store};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;
use std::string::{String, ToString};
use std::sync::{Arc, Mutex};
use std::{format, time::Duration, vec::Vec};

/// How long an action waits in memory at most, so that a burst shares one sync.
const DELAY: Duration = Duration::from_millis(50);

/// Starts the type of a line that stands for a change which no action can reproduce. No slice has
/// such a type, so any reader stops there, and quotes the reason that follows.
const GAP: &str = "@@journal/cannot replay past this line: ";

/// An append-only log of committed actions, as JSON Lines in the [wire format](crate::wire).
///
/// ```
/// # use slice_runtime::{Store, persist::Journal, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice(serde)] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("actions.jsonl");
/// let store = Store::new(Counter::default());
/// let journal = Journal::create(&path)?.start(&store)?;
/// store.dispatch(CounterAction::add(5));
/// journal.close()?;
///
/// let mut replayed = Counter::default();
/// Journal::replay(&path, &mut replayed)?;
/// assert_eq!(replayed.0, 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is recorded until `start` is called"]
pub struct Journal {
    name: String,
    file: File,
    /// Where the last whole line ends.
    length: u64,
    /// Lines that are not durable yet.
    unwritten: String,
}

/// What a replay found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replayed {
    /// The number of a last line that was cut short, and so left out.
    pub torn_line: Option<usize>,
}

impl Journal {
    /// Reduces the actions of a journal into `state`, a line at a time. There is no store, so no
    /// effect runs. The file is only read.
    ///
    /// # Errors
    ///
    /// At the first bad line, unless it is a torn last one. `state` has the actions before it.
    pub fn replay<S: Slice<Action: DeserializeOwned>>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<Replayed, PersistError> {
        let name = path.as_ref().display().to_string();
        replay_file(&File::open(path).map_err(PersistError::io(&name))?, &name, state)
    }

    /// Starts a new journal.
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be made.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, PersistError> {
        Self::lock(path.as_ref(), true)
    }

    /// Continues a journal, or starts one: [replays](Self::replay) it into `state`, from which the
    /// store should then be built. A torn last line is cut off by the first write.
    ///
    /// # Errors
    ///
    /// If the replay fails, or another process is writing the journal.
    pub fn resume<S: Slice<Action: DeserializeOwned>>(
        path: impl AsRef<Path>,
        state: &mut S,
    ) -> Result<(Self, Replayed), PersistError> {
        let mut journal = Self::lock(path.as_ref(), false)?;
        let replayed = replay_file(&journal.file, &journal.name, state)?;
        journal.find_end(replayed).map_err(PersistError::io(journal.name.clone()))?;
        Ok((journal, replayed))
    }

    fn lock(path: &Path, must_be_new: bool) -> Result<Self, PersistError> {
        let name = path.display().to_string();
        let open = || {
            let path = resolve(path)?;
            let file = private()
                .read(true)
                .write(true)
                .create(true)
                .create_new(must_be_new)
                .open(&path)?;
            sync_entry(&path).map(|()| file)
        };
        let file = open().map_err(PersistError::io(&name))?;
        take_lock(&file, &name, Duration::ZERO)?;
        Ok(Self { name, file, length: 0, unwritten: String::new() })
    }

    fn find_end(&mut self, replayed: Replayed) -> io::Result<()> {
        self.file.rewind()?;
        let mut reader = BufReader::new(&self.file);
        if Encoding::detect(reader.fill_buf()?) != Encoding::Utf8 {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "cannot append to UTF-16; save the journal as UTF-8",
            ));
        }
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 {
            let is_whole = line.ends_with(b"\n");
            if is_whole || replayed.torn_line.is_none() {
                self.length += line.len() as u64;
                self.unwritten = if is_whole { "" } else { "\n" }.into();
            }
            line.clear();
        }
        Ok(())
    }

    /// Records every commit of `store` from now on, on a thread of its own.
    ///
    /// Replacing the state, time travel other than a preview, a panic in a reducer and an action
    /// that would not read back cannot be replayed. Each is reported as an error, and leaves a line
    /// at which a replay stops.
    ///
    /// # Errors
    ///
    /// If the thread cannot be started.
    pub fn start<S>(mut self, store: &Store<S>) -> Result<Saver, PersistError>
    where
        S: Slice<Action: Clone + Send + Serialize + DeserializeOwned> + Send + Sync,
    {
        let (queue, alarm, name) =
            (Arc::new(Mutex::new(Vec::new())), Alarm::new(DELAY), self.name.clone());
        let (sink, bell) = (queue.clone(), alarm.clone());
        let observer = store.observe(move |commit| {
            let entry = match commit.cause() {
                Cause::Action(action) => Ok(action.clone()),
                Cause::Preview => return,
                Cause::Panicked => Err("a reducer panicked"),
                Cause::Replaced | Cause::TimeTravel => Err("the state was replaced"),
            };
            let mut queue = lock(&sink);
            queue.push(entry);
            if queue.len() == 1 {
                bell.ring();
            }
        });
        let (mut last_gap, mut reported) = (None, true);
        let save = move |occasion| {
            let entries = core::mem::take(&mut *lock(&queue));
            for entry in entries {
                let line = entry
                    .map_err(String::from)
                    .and_then(|action| line_of(&action))
                    .unwrap_or_else(|reason| {
                        let line =
                            serde_json::json!({"type": format!("{GAP}{reason}")}).to_string();
                        (last_gap, reported) = (Some(reason), false);
                        line
                    });
                self.unwritten.extend([&line, "\n"]);
            }
            self.append().map_err(PersistError::io(&self.name))?;
            // The handler hears of a gap once. Every later flush fails, since no replay gets past it.
            let is_due = !core::mem::replace(&mut reported, true) || occasion == Occasion::Flush;
            last_gap.clone().filter(|_| is_due).map_or(Ok(()), |cause| {
                Err(PersistError::Unwritable { file: self.name.clone(), cause })
            })
        };
        Saver::start(store, observer, alarm, save).map_err(PersistError::io(name))
    }

    fn append(&mut self) -> io::Result<()> {
        if !self.unwritten.is_empty() {
            // Cuts off a torn line, or what a failed write left.
            self.file.set_len(self.length)?;
            self.file.seek(SeekFrom::Start(self.length))?;
            self.file.write_all(self.unwritten.as_bytes())?;
            self.file.sync_data()?;
            self.length += core::mem::take(&mut self.unwritten).len() as u64;
        }
        Ok(())
    }
}

fn line_of<A: Action + Serialize + DeserializeOwned>(action: &A) -> Result<String, String> {
    let line = encode::compact(action).and_then(|line| match line.len() < MAX_LINE_BYTES {
        true => encode::reads_back::<A>(&line).map(|()| line),
        false => Err("it is longer than a line may be".into()),
    });
    line.map_err(|cause| format!("the action {}: {cause}", action.action_type()))
}

fn replay_file<S: Slice<Action: DeserializeOwned>>(
    file: &File,
    name: &str,
    state: &mut S,
) -> Result<Replayed, PersistError> {
    match ActionLog::new(file).replay(state) {
        Ok(_) => Ok(Replayed { torn_line: None }),
        Err(LogError::Torn { line }) => Ok(Replayed { torn_line: Some(line) }),
        Err(source) => Err(PersistError::Replay { file: name.into(), source }),
    }
}
