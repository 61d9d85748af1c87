//! The form in which the versions of the shared slices are serialised into a page.

use super::versions::Version;
use super::{Failure, Site};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// For each shared slice, its index among the written values.
type WrittenVersion = Vec<usize>;

#[derive(Serialize, Deserialize)]
pub(crate) struct WrittenState {
    /// The JSON of each distinct value. Versions that have the same value share one entry.
    values: Vec<Box<RawValue>>,
    /// The last version, and after it those that the other fields name.
    versions: Vec<WrittenVersion>,
    /// How often the slices had changed by the last version.
    pub(super) number: u64,
    /// The index of the version that the browser starts from.
    pub(super) first: usize,
    /// The sites that read another version than the last.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) sites: BTreeMap<Site, usize>,
}

/// The index of the last version.
pub(super) const LAST: usize = 0;

impl WrittenState {
    pub(super) fn new(
        last: &Version,
        first: &Version,
        sites: &BTreeMap<Site, Arc<Version>>,
    ) -> Result<Self, Failure> {
        let (mut values, mut versions) = (Vec::<Box<RawValue>>::new(), Vec::new());
        let (mut index_of_version, mut index_of_value) = (HashMap::new(), HashMap::new());
        let mut add = |version: &Version| -> Result<usize, Failure> {
            if let Some(&index) = index_of_version.get(&version.number) {
                return Ok(index);
            }
            let mut indices = WrittenVersion::new();
            for (_, value) in &version.slices {
                let json = value()?;
                indices.push(*index_of_value.entry(json.get().to_owned()).or_insert_with(|| {
                    values.push(json);
                    values.len() - 1
                }));
            }
            index_of_version.insert(version.number, versions.len());
            versions.push(indices);
            Ok(versions.len() - 1)
        };
        add(last)?;
        let first = add(first)?;
        let mut earlier_sites = BTreeMap::new();
        for (&site, version) in sites {
            if version.number != last.number {
                earlier_sites.insert(site, add(version)?);
            }
        }
        Ok(Self { values, versions, number: last.number, first, sites: earlier_sites })
    }

    pub(super) fn slices(&self, version: usize) -> impl Iterator<Item = &RawValue> {
        let indices = self.versions.get(version).into_iter().flatten();
        indices.map_while(|&index| self.values.get(index).map(|value| &**value))
    }
}
