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

#[cfg(feature = "effects")]
pub mod effects;
#[cfg(feature = "serde")]
pub mod wire;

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
