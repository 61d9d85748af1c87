use core::{error::Error, fmt};
use std::{boxed::Box, collections::BTreeMap, string::String};

/// The saved slices as JSON, by name.
pub type Slices = serde_json::Map<String, serde_json::Value>;

type Failure = Box<dyn Error + Send + Sync>;
type Migration = Box<dyn FnOnce(&mut Slices) -> Result<(), Failure>>;

/// The version of an app's saved data, and how older data gets there. The default is version 1.
///
/// ```
/// # use slice_runtime::persist::Schema;
/// let schema = Schema::version(2).migrate_from(1, |slices| {
///     let notes = slices.remove("memos").ok_or("no memos")?;
///     slices.insert("notes".into(), notes);
///     Ok(())
/// });
/// ```
#[must_use]
pub struct Schema {
    pub(super) version: u32,
    migrations: BTreeMap<u32, Migration>,
}

impl Schema {
    /// The version that this build writes.
    pub fn version(version: u32) -> Self {
        Self { version, migrations: BTreeMap::new() }
    }

    /// Adds the step from `version` to the next.
    ///
    /// # Panics
    ///
    /// If `version` has a step already, or is not older than the current one.
    pub fn migrate_from(
        mut self,
        version: u32,
        migration: impl FnOnce(&mut Slices) -> Result<(), Box<dyn Error + Send + Sync>> + 'static,
    ) -> Self {
        assert!(
            version < self.version,
            "a migration from version {version} would never run; raise `Schema::version`"
        );
        assert!(
            self.migrations.insert(version, Box::new(migration)).is_none(),
            "two migrations start from version {version}"
        );
        self
    }

    /// On failure, also says from which version.
    pub(super) fn migrate(mut self, from: u32, slices: &mut Slices) -> Result<(), (u32, Failure)> {
        (from..self.version).try_for_each(|version| {
            let migration = self
                .migrations
                .remove(&version)
                .ok_or_else(|| "this program has no such migration".into());
            migration.and_then(|migration| migration(slices)).map_err(|cause| (version, cause))
        })
    }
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
