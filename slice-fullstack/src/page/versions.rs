//! Keeps the values that the shared slices had at each moment at which a server's page read them.

use super::{Failure, Site};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::value::RawValue;
use slice_runtime::selector::{Inputs, Stamp, View};
use slice_runtime::wire::to_json;
use slice_runtime::{Contains, Slice};
use std::collections::BTreeMap;
use std::{any::type_name, sync::Arc};

/// A clone of one slice, as a closure that serialises it. Most clones are dropped without being
/// sent, so the JSON is made only on demand.
pub(super) type SliceValue = Arc<dyn Fn() -> Result<Box<RawValue>, Failure> + Send + Sync>;

type Put<S> = Box<dyn Fn(&mut S, &RawValue) -> Result<(), Failure> + Send + Sync>;

/// A slice of the state `S` that goes to the browser.
pub(crate) struct SharedSlice<S> {
    pub(super) inputs: Inputs,
    take: fn(&S) -> SliceValue,
    pub(super) put: Put<S>,
}

impl<S: Slice> SharedSlice<S> {
    pub(crate) fn new<T, Path>(place: fn(&mut S) -> &mut T) -> Self
    where
        T: Slice + Clone + Serialize + DeserializeOwned + Send + Sync,
        S: Contains<T, Path>,
    {
        fn named<T>(error: serde_json::Error) -> Failure {
            format!("in the slice `{}`: {error}", type_name::<T>()).into()
        }

        Self {
            inputs: Inputs::of::<S, T, Path>(),
            take: |state| {
                let slice: T = state.slice().clone();
                Arc::new(move || {
                    to_json(&slice).and_then(RawValue::from_string).map_err(named::<T>)
                })
            },
            put: Box::new(move |state, json| {
                *place(state) = serde_json::from_str(json.get()).map_err(named::<T>)?;
                Ok(())
            }),
        }
    }
}

/// Every shared slice at one moment.
pub(super) struct Version {
    pub(super) number: u64,
    pub(super) slices: Vec<(Stamp, SliceValue)>,
}

/// The versions that the browser will need.
pub(super) struct Versions {
    /// The state when the set-up was made. The browser starts from it, since its components will
    /// repeat whatever the server's dispatched while they were made.
    pub(super) first: Arc<Version>,
    pub(super) last: Arc<Version>,
    /// The version that each site read last. Earlier reads do not count, since they belong to
    /// renders that suspended and were thrown away.
    pub(super) sites: BTreeMap<Site, Arc<Version>>,
}

impl Versions {
    pub(super) fn new<S>(shared: &[SharedSlice<S>], view: View<'_, S>) -> Self {
        let slices =
            shared.iter().map(|slice| (view.stamp(&slice.inputs), (slice.take)(view.state())));
        let first = Arc::new(Version { number: 0, slices: slices.collect() });
        Self { last: first.clone(), first, sites: BTreeMap::new() }
    }

    /// Adds a new last version if a shared slice has been touched. Untouched slices share their
    /// value with the version before.
    pub(super) fn update<S>(&mut self, shared: &[SharedSlice<S>], view: View<'_, S>) {
        let pairs = || shared.iter().zip(&self.last.slices);
        if pairs().all(|(slice, (stamp, _))| view.stamp(&slice.inputs) == *stamp) {
            return;
        }
        let slices = pairs().map(|(slice, (stamp, value))| match view.stamp(&slice.inputs) {
            now if now == *stamp => (now, value.clone()),
            now => (now, (slice.take)(view.state())),
        });
        self.last = Arc::new(Version { number: self.last.number + 1, slices: slices.collect() });
    }
}
