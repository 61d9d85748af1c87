//! createSlice for Rust.

#![no_std]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod action;
mod checked;
mod combined;
mod derives;
mod place;
mod reaction;
mod rejection;
mod rollback;
mod route;
pub mod selector;
mod shortcut;
mod slice;
pub mod store;
mod touch;
pub mod wrapper;

#[cfg(feature = "devtools")]
pub mod devtools;
#[cfg(feature = "effects")]
pub mod effects;
#[cfg(feature = "entities")]
pub mod entities;
#[cfg(feature = "keyed")]
pub mod keyed;
#[cfg(feature = "lazy")]
pub mod lazy;
#[cfg(feature = "memo")]
pub mod memo;
#[cfg(feature = "persist")]
pub mod persist;
#[cfg(feature = "undo")]
pub mod undo;
#[cfg(feature = "serde")]
pub mod wire;

#[cfg(any(feature = "keyed", feature = "lazy", feature = "undo"))]
mod own_cases;
#[cfg(any(feature = "devtools", feature = "effects", feature = "memo", feature = "persist"))]
mod sync;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use action::{Action, ActionType};
pub use place::Field;
pub use rejection::Rejection;
pub use route::{Accepts, Contains};
#[doc(inline)]
pub use selector::Selector;
pub use slice::Slice;
pub use slice_macros::{combine, slice};
pub use store::{LocalStore, LocalSubscription, StoreError, WeakLocalStore, log_actions};
#[cfg(feature = "std")]
pub use store::{Store, Subscription, WeakStore};
