//! What is in the store: the parts of a cache, and their reducers.

mod activity;
mod calls;
mod entries;
#[cfg(feature = "serde")]
pub(crate) mod json;
mod layers;
pub(crate) mod reduce;
mod state;

pub use activity::Activity;
pub use calls::{CallList, CallRecord, Calls};
pub use entries::{Entries, Entry, EntryList};
pub use layers::{Access, Draft};
pub(crate) use state::is_same;
pub use state::{MutationState, QueryState};

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Lets a client tell its own changes to the cache from all others, such as an undo or a `replace`.
/// It is not saved, and plays no part in comparisons.
#[derive(Clone, Copy, Debug)]
pub struct Revision {
    /// New for each cache that was made, loaded or reset.
    pub(crate) epoch: u64,
    /// New at each change, and unique in the process.
    pub(crate) id: u64,
    /// The id before the last change.
    pub(crate) parent: u64,
    /// How many changes led to it.
    pub(crate) count: u64,
}

impl Revision {
    /// The revision reported for a cache that is absent from its wrapper.
    pub(crate) const ABSENT: Self =
        Self { epoch: u64::MAX, id: u64::MAX, parent: Self::UNKNOWN, count: 0 };

    /// No cache has this id.
    pub(crate) const UNKNOWN: u64 = 0;

    fn advance(&mut self) {
        (self.count, self.parent, self.id) = (self.count + 1, self.id, unique());
    }
}

impl Default for Revision {
    fn default() -> Self {
        let id = unique();
        Self { epoch: id, id, parent: Self::UNKNOWN, count: 0 }
    }
}

fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}
