use super::document::{Document, Fragment};
use super::save::{Kept, Tracker};
use super::{MAX_BYTES, PersistError, Saver, Schema, Slices, Storage, encode};
use crate::selector::Inputs;
use crate::{Contains, Field, Slice, Store};
use serde::{Serialize, de::DeserializeOwned};
use std::time::Duration;
use std::{boxed::Box, format, io, string::String, vec::Vec};

/// A loaded file, from which the state `S` takes the slices that it keeps. See the
/// [module](super) for an example.
///
/// A saved slice that nothing [keeps](Self::keep) stays in the file as it is.
#[must_use = "nothing is saved until `start` is called"]
pub struct Persist<S> {
    storage: Box<dyn Storage>,
    document: Document,
    /// The schema version and the bytes of a file that was migrated.
    original: Option<(u32, Vec<u8>)>,
    kept: Vec<Kept<S>>,
    inputs: Inputs,
    max_delay: Duration,
}

impl<S: Slice + Send + Sync> Persist<S> {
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
        let mut document = match &bytes {
            Some(bytes) => Document::parse(&file, bytes)?,
            None => Document { schema: supported, ..Document::default() },
        };
        let found = document.schema;
        if found > supported {
            return Err(PersistError::Newer { file, what: "schema", found, supported });
        }
        let original = bytes.filter(|_| found < supported).map(|bytes| (found, bytes));
        if original.is_some() {
            migrate(&mut document, schema, &file)?;
        }
        Ok(Self {
            storage: Box::new(storage),
            document,
            original,
            kept: Vec::new(),
            inputs: Inputs::default(),
            max_delay: Duration::from_secs(1),
        })
    }

    /// Saves the slice `T` under `name` from now on, and returns what was saved there before. Put
    /// that into the state.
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
        let encode: fn(&S) -> _ = |state| encode::indented(Contains::<T, Path>::slice(state));
        self.add(name, Inputs::of::<S, T, Path>(), encode)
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
        self.add(name, inputs, move |state| encode::indented(field.of(outer(state))))
    }

    fn add<T: DeserializeOwned>(
        &mut self,
        name: &str,
        inputs: Inputs,
        encode: impl Fn(&S) -> Result<String, String> + Send + Sync + 'static,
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
            .map(|slice| slice.parse(&self.storage.name(), &context))
            .transpose()?;
        self.document.slices.remove(name);
        self.kept.push(Kept {
            name: name.into(),
            encode: Box::new(encode),
            reads_back: encode::reads_back::<T>,
        });
        self.inputs = core::mem::take(&mut self.inputs).union(inputs);
        Ok(saved)
    }

    /// How long after a change its save starts at the latest. The default is one second.
    pub fn max_delay(mut self, max_delay: Duration) -> Self {
        self.max_delay = max_delay;
        self
    }

    /// Starts saving on a thread of its own. After a migration, it first backs the old document up
    /// and writes the new one.
    ///
    /// # Errors
    ///
    /// If that fails, or the thread cannot be started.
    pub fn start(mut self, store: &Store<S>) -> Result<Saver, PersistError> {
        if let Some((schema, bytes)) = &self.original {
            self.storage.back_up(*schema, bytes).map_err(PersistError::io(self.storage.name()))?;
        }
        let tracker = Tracker::new(self.kept, self.inputs, self.original.is_some());
        let saver = tracker.start(store, self.storage, self.document, self.max_delay)?;
        if self.original.is_some() {
            saver.flush()?;
        }
        Ok(saver)
    }
}

/// A slice that the migrations leave alone keeps its text, and so its exact numbers.
fn migrate(document: &mut Document, schema: Schema, file: &str) -> Result<(), PersistError> {
    let parsed =
        document.slices.iter().map(|(name, slice)| Ok((name.clone(), slice.parse(file, "")?)));
    let before = parsed.collect::<Result<Slices, PersistError>>()?;
    let (mut after, from) =
        (before.clone(), core::mem::replace(&mut document.schema, schema.version));
    let failed = |from, cause| PersistError::Migration { file: file.into(), from, cause };
    schema.migrate(from, &mut after).map_err(|(from, cause)| failed(from, cause))?;
    document.slices.retain(|name, _| before.get(name) == after.get(name));
    for (name, value) in after.iter().filter(|(name, value)| before.get(*name) != Some(value)) {
        let text = encode::indented(value).map_err(|cause| failed(from, cause.into()))?;
        document.slices.insert(name.clone(), Fragment::new(text));
    }
    Ok(())
}
