//! A handle to one slice. It consists of a store whose type is erased, and the route from that
//! store's root to the slice.

// Rustdoc lists the handle's methods in the order of these modules.
mod handle;
mod watch;

mod extend;

mod any_store;
mod copy;
mod search;

pub use copy::StoreCopy;
pub(super) use handle::absent;
pub use handle::{ScopeHandle, WeakScopeHandle};
