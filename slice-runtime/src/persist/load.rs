use super::document::{Document, Fragment, Original};
use super::encode::Encoded;
use super::save::{Kept, StateWriter, Taken, Tracker};
use super::sharing::{Sharing, Texts};
use super::{
    Autosave, MAX_BYTES, PersistError, Saver, Schema, Storage, alarm::Alarm, autosave::Job,
};
use crate::selector::Inputs;
use crate::store::{MaybeSend, Mode, RootState, StoreHandle};
use crate::{Accepts, Contains, Field, Slice, Store, wire};
use serde::{Serialize, de::DeserializeOwned};
use std::{boxed::Box, format, io, sync::Arc, time::Duration, vec::Vec};

/// A loaded file, from which the state `S` takes the slices that it keeps. See the
/// [module](super) for an example.
///
/// A saved slice that nothing [keeps](Self::keep) stays in the file as it is.
#[must_use = "nothing is saved until `start` or `attach` is called"]
pub struct Persist<S> {
    storage: Box<dyn Storage>,
    document: Document,
    /// The schema version and the bytes of a file that was migrated.
    original: Option<(u32, Original)>,
    kept: Vec<Kept<S>>,
    inputs: Inputs,
    max_delay: Duration,
    sharing: Option<Sharing>,
}

impl<S: Slice> Persist<S> {
    /// Reads the storage, and migrates in memory what is older than `schema`. Nothing is written.
    ///
    /// # Errors
    ///
    /// If there is a document and it is damaged, newer, or cannot be migrated. None is a first run.
    pub fn open(mut storage: impl Storage, schema: Schema) -> Result<Self, PersistError> {
        let (file, supported) = (storage.name(), schema.version);
        let bytes = match storage.read(MAX_BYTES + 1) {
            Ok(Some(bytes)) if bytes.len() > MAX_BYTES => {
                return Err(PersistError::TooLarge { file });
            }
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                return Err(PersistError::TooLarge { file });
            }
            bytes => bytes.map_err(PersistError::io(&file))?,
        };
        let sharing =
            storage.is_shared().then(|| Sharing { file: bytes.clone(), slices: Vec::new() });
        let (whole, original) =
            bytes.map(|bytes| Fragment::decode(&file, bytes)).transpose()?.unzip();
        let mut document = match whole {
            Some(whole) => Document::parse(&file, &whole)?,
            None => Document { schema: supported, ..Document::default() },
        };
        let found = document.schema;
        if found > supported {
            return Err(PersistError::Newer { file, what: "schema", found, supported });
        }
        let original = original.filter(|_| found < supported).map(|bytes| (found, bytes));
        if original.is_some() {
            schema.migrate(&mut document, &file)?;
        }
        Ok(Self {
            storage: Box::new(storage),
            document,
            original,
            kept: Vec::new(),
            inputs: Inputs::default(),
            max_delay: Duration::from_secs(1),
            sharing,
        })
    }

    /// Saves the slice `T` under `name` from now on, and returns what was saved there before. Put
    /// that into the state. A `Status` that was `Loading` comes back as `Idle`.
    ///
    /// # Errors
    ///
    /// If what was saved is not a `T`. The slice is not kept then.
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

    /// Like [`keep`](Self::keep), but a save holds dispatches up only while it clones the slice, and
    /// serialises the clone. Use it for a slice whose clone is cheap, as that of `CowEntities` is.
    ///
    /// # Errors
    ///
    /// See [`keep`](Self::keep).
    pub fn keep_cloned<T, Path>(&mut self, name: &str) -> Result<Option<T>, PersistError>
    where
        T: Slice + Serialize + DeserializeOwned + Clone + Send,
        S: Contains<T, Path>,
    {
        let slice: fn(&S) -> &T = Contains::<T, Path>::slice;
        self.add(name, Inputs::of::<S, T, Path>(), slice, Taken::clone_of)
    }

    /// Like [`keep`](Self::keep), and takes in what others save to a [shared](Storage::is_shared)
    /// storage, such as a browser's other tabs. It dispatches `action` with their slice, so the
    /// reducer has to put that in.
    ///
    /// # Errors
    ///
    /// See [`keep`](Self::keep).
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

    /// Like [`keep`](Self::keep), for one instance of a slice that is mounted twice.
    ///
    /// # Errors
    ///
    /// See [`keep`](Self::keep).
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
        take: fn(&T) -> Taken,
    ) -> Result<Option<T>, PersistError> {
        assert!(
            self.kept.iter().all(|kept| kept.name != name),
            "two slices are kept under the name {name:?}"
        );
        let context = match self.original {
            Some(_) => format!("in the slice {name:?} after its migration: "),
            None => format!("in the slice {name:?}: "),
        };
        let saved = self
            .document
            .slices
            .get(name)
            .map(|saved| wire::restoring(|| saved.parse(&self.storage.name(), &context)))
            .transpose()?;
        let loaded = self.document.slices.remove(name);
        if let Some(sharing) = &mut self.sharing {
            // A migrated slice has to be written, as if it had changed.
            let own = saved.as_ref().filter(|_| self.original.is_none());
            let own = own.and_then(|slice| Encoded::indented(slice).ok());
            sharing.slices.push(Texts::new(loaded, own.map(|text| text.json)));
        }
        self.kept.push(Kept::new(name, slice, take, saved.as_ref()));
        self.inputs = core::mem::take(&mut self.inputs).union(inputs);
        Ok(saved)
    }

    /// How long after a change its save starts at the latest. The default is one second.
    pub fn max_delay(mut self, max_delay: Duration) -> Self {
        self.max_delay = max_delay;
        self
    }

    /// Follows `store`, and leaves it to the caller to run the saves. After a migration, it first
    /// backs the old document up and writes the new one.
    ///
    /// # Errors
    ///
    /// If that fails.
    pub fn attach<M: Mode>(
        mut self,
        store: &StoreHandle<S, M>,
    ) -> Result<Autosave<S, M>, PersistError>
    where
        S: RootState<M>,
        StateWriter<S>: MaybeSend<M>,
        Arc<Job<S, M>>: MaybeSend<M>,
    {
        let is_migrated = self.original.is_some();
        if let Some((schema, original)) = self.original {
            self.storage
                .back_up(schema, original.bytes())
                .map_err(PersistError::io(self.storage.name()))?;
        }
        self.document.let_go_of_file();
        let alarm = Alarm::new(self.max_delay);
        if self.sharing.is_some() {
            self.storage.on_change(alarm.clone().into());
        }
        let autosave = store.exclusive(|| {
            let tracker = store.view(|view| {
                if let Some(sharing) = &mut self.sharing
                    && view.stamp(&self.inputs).is_initial()
                {
                    sharing.start_from(&self.kept, view.state());
                }
                Tracker::new(self.kept, self.inputs, alarm.clone(), view, is_migrated)
            });
            let writer =
                StateWriter::new(tracker.clone(), self.storage, self.document, self.sharing);
            let observer =
                store.observe_stamped_with((), move |(), change| tracker.observe(change));
            Autosave::new(store, writer, observer, alarm)
        });
        if is_migrated {
            autosave.flush()?;
        }
        Ok(autosave)
    }
}

impl<S: Slice + Send + Sync> Persist<S> {
    /// [Attaches](Self::attach) to `store`, and saves on a thread of its own or, in a browser,
    /// with the page's timers.
    ///
    /// # Errors
    ///
    /// If attaching fails, or the thread cannot be started.
    pub fn start(self, store: &Store<S>) -> Result<Saver, PersistError> {
        let file = self.storage.name();
        Saver::start(self.attach(store)?).map_err(PersistError::io(file))
    }
}
