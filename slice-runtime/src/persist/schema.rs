//! Schema versions, and the migrations between them.

use super::PersistError;
use super::document::{Fragment, Fragments};
use super::{MAX_DEPTH, origins::Origins};
use crate::wire::{json_text, walk};
use core::{error::Error, fmt};
use serde_json::value::RawValue;
use std::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};

/// The saved slices as JSON values, by name. A step given to [`Schema::migrate_from`] edits them.
pub type Slices = serde_json::Map<String, serde_json::Value>;

/// The saved slices as JSON text, by name. A step given to [`Schema::migrate_raw_from`] edits them.
pub type RawSlices = BTreeMap<String, Box<RawValue>>;

type MigrationError = Box<dyn Error + Send + Sync>;
type Step<T> = Box<dyn FnOnce(&mut T) -> Result<(), MigrationError>>;

enum Migration {
    Values(Step<Slices>),
    Raw(Step<RawSlices>),
}

/// The version of an app's saved data, and the migrations that bring older data up to it. The
/// default is version 1, with none.
///
/// Build it in one function, and give it to [`Persist::open`](super::Persist::open) or
/// [`CompactJournal::resume_with`](super::CompactJournal::resume_with).
///
/// ```
#[doc = include_str!("example.txt")]
/// fn schema() -> Schema {
///     Schema::version(2).migrate_from(1, |slices| {
///         let notes = slices.remove("memos").ok_or("no memos")?;
///         slices.insert("notes".into(), notes);
///         Ok(())
///     })
/// }
///
/// let old = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{"memos":{"list":["Tea"]}}}"#);
/// let notes: Notes = Persist::<Notes>::open(old, schema())?.keep("notes")?.unwrap();
/// assert_eq!(notes.list, ["Tea"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Schema {
    pub(super) version: u32,
    migrations: BTreeMap<u32, Migration>,
}

impl Schema {
    /// Creates a schema with the version that this build writes. Raise it when the saved shape
    /// changes, and add a step with [`migrate_from`](Self::migrate_from). Data of a newer version
    /// is refused.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let from_the_future = MemoryStorage::with(r#"{"format":1,"schema":3,"slices":{}}"#);
    /// let result = Persist::<Notes>::open(from_the_future, Schema::version(2));
    /// assert!(matches!(result, Err(PersistError::Newer { found: 3, .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn version(version: u32) -> Self {
        Self { version, migrations: BTreeMap::new() }
    }

    /// Adds the step that turns data of `version` into data of the next version. It edits the
    /// slices as JSON values.
    ///
    /// Whatever the step moves or leaves alone keeps its text: the order of keys, and numbers of
    /// any width.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// // Version 1 had a single note.
    /// let schema = Schema::version(2).migrate_from(1, |slices| {
    ///     let text = slices["notes"]["text"].take();
    ///     slices["notes"] = serde_json::json!({"list": [text]});
    ///     Ok(())
    /// });
    ///
    /// let old = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{"notes":{"text":"Tea"}}}"#);
    /// let notes: Notes = Persist::<Notes>::open(old, schema)?.keep("notes")?.unwrap();
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `version` has a step already, or is not older than the current one.
    pub fn migrate_from(
        self,
        version: u32,
        migration: impl FnOnce(&mut Slices) -> Result<(), Box<dyn Error + Send + Sync>> + 'static,
    ) -> Self {
        self.add(version, Migration::Values(Box::new(migration)))
    }

    /// Adds the step from `version` to the next, and gives it each slice as JSON text. Use it in
    /// place of [`migrate_from`](Self::migrate_from) for a large file, since it parses only what it
    /// needs.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// // Version 1 called the slice "memos".
    /// let schema = Schema::version(2).migrate_raw_from(1, |slices| {
    ///     let memos = slices.remove("memos").ok_or("no memos")?;
    ///     slices.insert("notes".into(), memos);
    ///     Ok(())
    /// });
    ///
    /// let old = MemoryStorage::with(r#"{"format":1,"schema":1,"slices":{"memos":{"list":["Tea"]}}}"#);
    /// let notes: Notes = Persist::<Notes>::open(old, schema)?.keep("notes")?.unwrap();
    /// assert_eq!(notes.list, ["Tea"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `version` has a step already, or is not older than the current one.
    pub fn migrate_raw_from(
        self,
        version: u32,
        migration: impl FnOnce(&mut RawSlices) -> Result<(), Box<dyn Error + Send + Sync>> + 'static,
    ) -> Self {
        self.add(version, Migration::Raw(Box::new(migration)))
    }

    fn add(mut self, version: u32, migration: Migration) -> Self {
        assert!(
            version < self.version,
            "a migration from version {version} would never run; raise `Schema::version`"
        );
        assert!(
            self.migrations.insert(version, migration).is_none(),
            "two migrations start from version {version}"
        );
        self
    }

    /// Refuses data of a newer version.
    pub(super) fn accept(&self, found: u32, file: &str) -> Result<(), PersistError> {
        let supported = self.version;
        if found > supported {
            return Err(PersistError::Newer {
                file: file.into(),
                what: "schema",
                found,
                supported,
            });
        }
        Ok(())
    }

    /// Runs the steps from the version `found` on.
    pub(super) fn migrate(
        &mut self,
        found: u32,
        slices: &mut Fragments,
        file: &str,
    ) -> Result<(), PersistError> {
        for from in found..self.version {
            let texts = match self.migrations.remove(&from) {
                Some(Migration::Values(step)) => on_values(step, slices, file)?,
                Some(Migration::Raw(step)) => on_text(step, slices),
                None => Err("this program has no such migration".into()),
            };
            let failed = |cause| PersistError::Migration { file: file.into(), from, cause };
            *slices = texts.and_then(|texts| updated(slices, texts)).map_err(failed)?;
        }
        Ok(())
    }
}

/// The slices after a step.
type Texts = Result<Vec<(String, String)>, MigrationError>;

fn on_text(step: Step<RawSlices>, before: &Fragments) -> Texts {
    let copies =
        before.iter().map(|(name, slice)| Ok((name.clone(), serde_json::from_str(slice.text())?)));
    let mut slices = copies.collect::<Result<RawSlices, MigrationError>>()?;
    step(&mut slices)?;
    Ok(slices.into_iter().map(|(name, text)| (name, Box::<str>::from(text).into())).collect())
}

/// Runs a step that edits `Value`s. The outer error is a fault in the file, and the inner one is a
/// failure of the step.
fn on_values(step: Step<Slices>, before: &Fragments, file: &str) -> Result<Texts, PersistError> {
    let (mut origins, mut slices) = (Origins::default(), Slices::new());
    // A `Value` keeps one of two equal keys, so a slice that has such keys must be left alone.
    let mut untouchable = Vec::new();
    for (name, slice) in before {
        if json_text::too_deep(slice.text(), MAX_DEPTH + 1).is_some() {
            return Ok(Err(walk::too_deep(MAX_DEPTH).into()));
        }
        // If that fails, parse again with serde_json's own reader, which can say where the fault is.
        let value = origins.read(slice.text()).or_else(|_| slice.parse(file, ""))?;
        if let Err(error) = slice.refuse_repeated_key(file) {
            untouchable.push((name, value.clone(), error));
        }
        slices.insert(name.clone(), value);
    }
    if let Err(failure) = step(&mut slices) {
        return Ok(Err(failure));
    }
    let mut texts = Vec::new();
    for (name, value, error) in untouchable {
        if slices.remove(name) != Some(value) {
            return Err(error);
        }
        texts.push((name.clone(), before[name].text().into()));
    }
    for slice in slices.values() {
        if let Err(error) = walk::walk(slice, MAX_DEPTH, &mut |_| Ok(())) {
            return Ok(Err(error.into()));
        }
    }
    let before = before.iter().map(|(name, slice)| (name.clone(), slice.text())).collect();
    texts.extend(origins.write_slices(&slices, before));
    Ok(Ok(texts))
}

/// Turns the texts after a step into fragments. An unchanged slice keeps its position in the file, for
/// error messages.
fn updated(before: &Fragments, after: Vec<(String, String)>) -> Result<Fragments, MigrationError> {
    let update = |(name, text): (String, String)| match before.get(&name) {
        Some(slice) if slice.text() == text => Ok((name, slice.clone())),
        _ if json_text::too_deep(&text, MAX_DEPTH).is_some() => {
            Err(walk::too_deep(MAX_DEPTH).into())
        }
        _ => Ok((name, Fragment::new(text))),
    };
    after.into_iter().map(update).collect()
}

impl Default for Schema {
    fn default() -> Self {
        Self::version(1)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("version", &self.version).finish_non_exhaustive()
    }
}
