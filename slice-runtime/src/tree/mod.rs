//! The tree of slices: how an action finds its slice, which slices it touches, and which react.
//!
//! Each slice in the tree has a *slot*. That is its number in a walk that visits a parent before
//! its children, so a slice and all inside it are one range of slots. Slots are fixed at compile
//! time, and the instances in a wrapper share theirs.
//!
//! An action *touches* a slot when a reducer or a reaction runs on its slice, whether or not that
//! changes anything.
//!
//! Nothing here knows of a store.

pub(crate) mod absent;
pub(crate) mod context;
pub(crate) mod descent;
pub(crate) mod groups;
pub(crate) mod layers;
pub(crate) mod lend;
pub(crate) mod matcher;
pub(crate) mod no_serde;
#[cfg(feature = "persist")]
pub(crate) mod no_serde_reads;
pub(crate) mod option;
pub(crate) mod place;
pub(crate) mod reduce;
pub(crate) mod route;
pub(crate) mod rows;
#[cfg(feature = "undo")]
pub(crate) mod upkeep;
pub(crate) mod visit;
