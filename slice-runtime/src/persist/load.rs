//! Loads a state file, and sets up its saving.

use super::document::{Document, Fragment, Original};
use super::encode::{Layout, Reader, is_written_as};
use super::fingerprint::hash_bytes;
use super::kept::{Kept, Taken};
use super::save::{StateWriter, Target};
use super::{Autosave, MAX_BYTES, PersistError, Saver, Schema, Storage};
use super::{alarm::Alarm, autosave::SaveJob, sharing::Sharing, tracker::Tracker};
use super::{leaves::holds_anything, loss::Loss, loss::seems_renamed};
use crate::selector::Inputs;
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::{Accepts, Contains, Field, Slice, Store, wire};
use serde::{Serialize, de::DeserializeOwned};
use std::{boxed::Box, format, io, string::String, sync::Arc, time::Duration, vec::Vec};

/// Loads saved slices for the state `S`, and then sets up their saving.
///
/// Call [`open`](Self::open), then [`keep`](Self::keep) for each slice, build the store from what
/// that returns, and call [`start`](Self::start). A saved slice that you do not keep stays in the
/// file as it is.
///
/// ```
#[doc = include_str!("example.txt")]
/// let mut file = Persist::open(storage.clone(), Schema::default())?;
/// let notes: Notes = file.keep("notes")?.unwrap_or_default();
/// let store = Store::new(notes);
/// let saver = file.start(&store)?;
///
/// store.dispatch(NotesAction::add("Buy tea"));
/// saver.close()?;
/// assert!(saved_text().contains("Buy tea"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "nothing is saved until `start` or `attach` is called"]
pub struct Persist<S> {
    storage: Box<dyn Storage>,
    document: Document,
    /// The schema version and the bytes that were read.
    original: Option<(u32, Original)>,
    kept: Vec<Kept<S>>,
    max_delay: Duration,
    sharing: Option<Sharing>,
    /// For the error handler: what the kept slices have and this program does not read.
    losses: Vec<(String, Loss)>,
}

impl<S: Slice> Persist<S> {
    /// Reads the storage, and migrates the data in memory if it is older than `schema`. Nothing is
    /// written. A storage with no document is a first run, and not an error.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut file = Persist::<Notes>::open(FileStorage::open(&path)?, Schema::default())?;
    /// let saved: Option<Notes> = file.keep("notes")?;
    /// assert!(saved.is_none()); // This is the first run.
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the storage cannot be read, or its document is damaged, too large, newer than `schema`,
    /// or cannot be migrated.
    pub fn open(mut storage: impl Storage, mut schema: Schema) -> Result<Self, PersistError> {
        let file = storage.name();
        let bytes = match storage.read(MAX_BYTES + 1) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                return Err(PersistError::TooLarge { file });
            }
            bytes => bytes.map_err(PersistError::io(&file))?,
        };
        let shared = storage.is_shared().then(|| bytes.clone());
        let (whole, original) =
            bytes.map(|bytes| Fragment::decode(&file, bytes)).transpose()?.unzip();
        let mut document = match whole {
            Some(whole) => Document::parse(&file, &whole)?,
            None => Document { schema: schema.version, ..Document::default() },
        };
        let found = core::mem::replace(&mut document.schema, schema.version);
        schema.accept(found, &file)?;
        schema.migrate(found, &mut document.slices, &file)?;
        Ok(Self {
            storage: Box::new(storage),
            document,
            original: original.map(|bytes| (found, bytes)),
            kept: Vec::new(),
            max_delay: Duration::from_secs(1),
            sharing: shared.map(|bytes| Sharing::new(bytes, found < schema.version)),
            losses: Vec::new(),
        })
    }

    fn is_migrated(&self) -> bool {
        self.original.as_ref().is_some_and(|(found, _)| *found < self.document.schema)
    }

    /// Saves the slice `T` under `name` from now on, and returns what was saved there before. Put
    /// that into the state. A `Status` that was `Loading` comes back as `Idle`.
    ///
    /// If `T` does not read all that was saved, the error handler gets
    /// [`PartlyLoaded`](PersistError::PartlyLoaded), and the file is backed up before a save drops it.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let storage = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{"notes":{"list":["Tea"]}}}"#);
    /// let mut file = Persist::open(storage, Schema::default())?;
    /// let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let _saver = file.start(&store)?;
    /// assert_eq!(store.read(|notes| notes.list.clone()), ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If what was saved is not a `T`, or has a key twice. The slice is not kept then.
    ///
    /// # Panics
    ///
    /// If `name` is kept already.
    pub fn keep<T, Path>(&mut self, name: &str) -> Result<Option<T>, PersistError>
    where
        T: Slice + Serialize + DeserializeOwned,
        S: Contains<T, Path>,
    {
        let slice: fn(&S) -> &T = Contains::<T, Path>::slice;
        self.add(name, Inputs::of::<S, T, Path>(), slice, Taken::text)
    }

    /// Saves the slice `T` under `name` and returns what was saved there, as [`keep`](Self::keep)
    /// does, but serialises a clone of it. Dispatches then wait only for the cloning, so use it for
    /// a large slice whose clone is cheap, as that of `CowEntities` is.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// let store = Store::<Notes>::new(file.keep_cloned("notes")?.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.close()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If what was saved is not a `T`, or has a key twice. The slice is not kept then.
    ///
    /// # Panics
    ///
    /// If `name` is kept already.
    pub fn keep_cloned<T, Path>(&mut self, name: &str) -> Result<Option<T>, PersistError>
    where
        T: Slice + Serialize + DeserializeOwned + Clone + Send,
        S: Contains<T, Path>,
    {
        let slice: fn(&S) -> &T = Contains::<T, Path>::slice;
        self.add(name, Inputs::of::<S, T, Path>(), slice, Taken::clone_of)
    }

    /// Saves the slice `T` under `name` and returns what was saved there, as [`keep`](Self::keep)
    /// does, and also takes in what others save to a [shared](Storage::is_shared) storage, such as
    /// a browser's other tabs.
    ///
    /// When another has saved the slice, the store gets `action(their_slice)`. The reducer of that
    /// action has to put their slice into the state.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut file = Persist::<Notes>::open(storage.clone(), Schema::default())?;
    /// // The reducer is `fn replaced(&mut self, notes: Notes) { *self = notes }`.
    /// let notes = file.keep_in_sync("notes", NotesAction::replaced)?;
    /// let store = Store::new(notes.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.close()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If what was saved is not a `T`, or has a key twice. The slice is not kept then.
    ///
    /// # Panics
    ///
    /// If `name` is kept already.
    pub fn keep_in_sync<T, A, Path, ActionPath>(
        &mut self,
        name: &str,
        action: impl Fn(T) -> A + Send + Sync + 'static,
    ) -> Result<Option<T>, PersistError>
    where
        T: Slice + Serialize + DeserializeOwned,
        S: Contains<T, Path> + Accepts<A, ActionPath>,
    {
        let (saved, name) = (self.keep::<T, Path>(name)?, format!("the slice {name:?}"));
        let kept = self.kept.last_mut().expect("it was just added");
        kept.take_in = Some(Box::new(move |theirs, file, store| {
            let slice = wire::restoring(|| theirs.parse(file, &format!("in {name}: ")))?;
            store.dispatch(S::wrap_action(action(slice))).map_err(|rejection| {
                PersistError::Conflict {
                    file: file.into(),
                    cause: format!("has changed {name}, and {rejection}"),
                }
            })
        }));
        Ok(saved)
    }

    /// Saves the slice in `field` under `name` and returns what was saved there. Use it in place of
    /// [`keep`](Self::keep) when the state has several slices of one type.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// #[slice_runtime::combine]
    /// struct App { home: Notes, work: Notes }
    ///
    /// let mut file = Persist::<App>::open(storage.clone(), Schema::default())?;
    /// let work = file.keep_field("work", AppFields::work())?.unwrap_or_default();
    /// let store = Store::new(App { home: Notes::default(), work });
    /// let saver = file.start(&store)?;
    /// store.dispatch(AppAction::Work(NotesAction::add("Call Ada")));
    /// saver.close()?;
    /// assert!(saved_text().contains("Call Ada"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If what was saved is not a `T`, or has a key twice. The slice is not kept then.
    ///
    /// # Panics
    ///
    /// If `name` is kept already.
    pub fn keep_field<Outer, T, Path>(
        &mut self,
        name: &str,
        field: Field<Outer, T>,
    ) -> Result<Option<T>, PersistError>
    where
        Outer: Slice,
        T: Slice + Serialize + DeserializeOwned,
        S: Contains<Outer, Path>,
    {
        let inputs = Inputs::of_field::<S, _, _, Path>(field);
        let outer: fn(&S) -> &Outer = |state| state.slice();
        self.add(name, inputs, move |state| field.of(outer(state)), Taken::text)
    }

    fn add<T: Serialize + DeserializeOwned + 'static>(
        &mut self,
        name: &str,
        inputs: Inputs,
        slice: impl Fn(&S) -> &T + Copy + Send + Sync + 'static,
        take: fn(&T, Layout) -> Taken,
    ) -> Result<Option<T>, PersistError> {
        assert!(
            self.kept.iter().all(|kept| kept.name != name),
            "two slices are kept under the name {name:?}"
        );
        let (file, is_migrated) = (self.storage.name(), self.is_migrated());
        let after = if is_migrated { " after its migration" } else { "" };
        // A browser's quota is small, and few people read what it stores.
        let layout = if self.sharing.is_some() { Layout::Compact } else { Layout::Indented };
        let (text, mut saved, mut loss) = (self.document.slices.get(name), None, None);
        if let Some(text) = text {
            let context = format!("in the slice {name:?}{after}: ");
            let slice: T = wire::restoring(|| text.parse(&file, &context))?;
            // Most slices would be written back exactly as they were read, and then nothing can be lost.
            // That spares the costly search for losses.
            if !is_written_as(&slice, text.text()) {
                loss = (Reader::of::<T>().loss)(text.text(), self.document.notes.unread(name));
            }
            if loss.is_some() {
                text.refuse_repeated_key(&file)?;
            }
            saved = Some(slice);
        }
        let kept = Kept::new(name, inputs, slice, move |slice| take(slice, layout), saved.as_ref());
        let text = self.document.slices.remove(name);
        if let Some(sharing) = &mut self.sharing {
            sharing.add(text, kept.loaded, loss.is_some());
        }
        self.losses.extend(loss.map(|loss| (name.into(), loss)));
        self.kept.push(kept);
        Ok(saved)
    }

    /// What the error handler has to hear about the loading.
    fn notices(&self) -> Vec<PersistError> {
        let file = self.storage.name();
        let losses = self.losses.iter();
        let mut notices = Vec::from_iter(
            losses.map(|(name, loss)| PersistError::partly_loaded(&file, name, loss)),
        );
        for kept in self.kept.iter().filter(|kept| kept.loaded.is_none()) {
            let fits = |json| {
                holds_anything(json)
                    && (kept.reader.loaded)(json).is_some()
                    && (kept.reader.loss)(json, &[]).is_none()
            };
            if let Some((old, _)) =
                self.document.slices.iter().find(|(_, slice)| fits(slice.text()))
            {
                let cause = seems_renamed(old, &kept.name);
                notices.push(PersistError::PartlyLoaded { file: file.clone(), cause });
            }
        }
        notices
    }

    /// Sets how long after a change its save starts at the latest. The default is one second. A
    /// longer delay means fewer writes, and more to lose in a crash.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let saver = file.max_delay(std::time::Duration::from_secs(30)).start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.flush()?; // A flush does not wait for the delay.
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn max_delay(mut self, max_delay: Duration) -> Self {
        self.max_delay = max_delay;
        self
    }

    /// Begins to note the changes of `store`, and returns an [`Autosave`] with which you run the
    /// saves. Use it in place of [`start`](Self::start) for a `LocalStore`, or to save without a
    /// thread.
    ///
    /// After a migration, it first backs the old document up and writes the new one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// let store = LocalStore::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let autosave = file.attach(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// autosave.save();
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the backup or the write after a migration fails.
    pub fn attach<M: Mode>(
        mut self,
        store: &StoreHandle<S, M>,
    ) -> Result<Autosave<S, M>, PersistError>
    where
        S: RootState<M>,
        StateWriter<S>: MaybeSend<M>,
        Arc<SaveJob<S, M>>: MaybeSend<M>,
    {
        let (is_migrated, notices) = (self.is_migrated(), self.notices());
        let unshared = if self.sharing.is_none() { self.original.as_ref() } else { None };
        let hash = unshared.map(|(_, original)| hash_bytes(original.bytes()));
        // A shared storage is not backed up here. `Sharing` does that just before a save would lose
        // data.
        let drops_something = !self.losses.is_empty() && self.sharing.is_none();
        let backup = if is_migrated || drops_something { self.original } else { None };
        self.document.let_go_of_file();
        let alarm = Alarm::new(self.max_delay);
        if self.sharing.is_some() {
            self.storage.on_change(alarm.clone().into());
            // Another tab may have written since the storage was opened.
            alarm.ring_in(Duration::ZERO);
        }
        let autosave = store.exclusive(|| {
            let tracker = store.view(|view| {
                if let Some(sharing) = &mut self.sharing {
                    sharing.start_from(&self.kept, view);
                }
                Tracker::new(self.kept, alarm.clone(), view, is_migrated)
            });
            let (storage, document, sharing) = (self.storage, self.document, self.sharing);
            let target = Target { storage, document, backup, hash, sharing };
            let writer = StateWriter::new(tracker.clone(), target);
            let observer =
                store.observe_stamped_with((), move |(), change| tracker.observe(change));
            Autosave::new(store, writer, observer, alarm)
        });
        let autosave = autosave.telling(notices);
        if is_migrated {
            autosave.flush()?;
        }
        Ok(autosave)
    }
}

impl<S: Slice + Send + Sync> Persist<S> {
    /// Starts saving the kept slices of `store` in the background: on a thread of its own or, in a
    /// browser, with the page's timers. Keep the [`Saver`] for as long as the app runs.
    ///
    /// After a migration, it first backs the old document up and writes the new one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # let mut file = Persist::open(storage.clone(), Schema::default())?;
    /// # let store = Store::<Notes>::new(file.keep("notes")?.unwrap_or_default());
    /// let saver = file.start(&store)?;
    /// store.dispatch(NotesAction::add("Buy tea"));
    /// saver.close()?;
    /// assert!(saved_text().contains("Buy tea"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the backup or the write after a migration fails, or the thread cannot be started.
    pub fn start(self, store: &Store<S>) -> Result<Saver, PersistError> {
        let file = self.storage.name();
        Saver::start(self.attach(store)?).map_err(PersistError::io(file))
    }
}
