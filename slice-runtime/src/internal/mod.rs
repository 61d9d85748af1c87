//! What our features need beyond the public extension points. A feature reaches the rest of the
//! core only by its public names, and a test holds it to that.

#![allow(unused_imports, reason = "each feature uses some of these")]

#[cfg(all(target_family = "wasm", target_os = "unknown", not(slice_no_js)))]
pub(crate) mod browser;
#[allow(unused, reason = "only the wrappers use it, and each is a feature")]
pub(crate) mod own_cases;
#[cfg(feature = "persist")]
pub(crate) mod rewinds;

// Thunks use the store's engine directly, so that each one adds little code to compile. They reach
// their instance by a route.
pub(crate) use crate::store::cascade::ENDLESS_LOOP;
pub(crate) use crate::store::route::{HoldsPlace, Link, Route};
pub(crate) use crate::store::{
    engine::Engine, panics::Panics, root::Parcel, transaction::run_was_aborted,
};

// A collection logs its changed rows, so that the watchers and the runs of the others are skipped.
pub(crate) use crate::selector::{rows::RowSet, shared::Lendable};
pub(crate) use crate::tree::rows::{FindLog, PlaceKind, Row, RowLog, Version};

// A wrapper leads to the undo groups that a run has left open in its instances.
pub(crate) use crate::tree::groups::{RunGroups, group_endings};

// The bundled wrappers pass on the slices that a reducer reads, and undo has to know whether an
// action's reducer reads any, since it cannot replay such an action.
pub(crate) use crate::tree::{descent::reads, lend::Lender};

// Undo records no step for what a query cache fetches after an undo.
#[cfg(feature = "undo")]
pub(crate) use crate::tree::upkeep::is_upkeep;

// A scope's transaction has to find out whether the root of its store can be cloned.
pub(crate) use crate::tree::visit::NeedsClone;

// A transaction copies only the instances of a `Keyed` that it touches.
pub(crate) use crate::tree::visit::{RowCopier, RowId};

// The journal and DevTools cannot write the action of a `no_serde` field.
pub(crate) use crate::tree::no_serde::{self, Spill};
#[cfg(feature = "persist")]
pub(crate) use crate::tree::no_serde_reads::{last_search, reads_no_serde};

// The journal finds and ends the runs and undo groups that are open, also behind an app's own wrapper.
#[cfg(feature = "persist")]
pub(crate) use crate::tree::descent::{abort_of, innermost_type, thunk_stage};

// A checkpoint writes the fields of a combined struct one by one.
pub(crate) use crate::tree::visit::{Combined, Visitor};
