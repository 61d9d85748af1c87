//! Turns the user's tokens into a validated model. Every mistake that the macros report is found
//! here.
//!
//! A mistake does not stop the work. It is added to [`Errors`], and the model keeps as much as it
//! can, so that the rest of the user's code still compiles and shows no further errors.

mod action;
mod aliases;
#[cfg(feature = "query")]
pub mod api;
mod attrs;
mod block;
pub mod cfg;
mod children;
mod combined;
mod context;
mod conversion;
mod errors;
mod generics;
mod members;
mod method;
mod names;
pub mod options;
mod param;
mod reaction;
mod read;
mod reducer;
mod selector;
mod state;
mod storage;
pub mod syntax;
mod thunk;
mod types;
mod which;
mod wire;

pub use action::{ActionEnum, Stage, Tag, Variant};
pub use aliases::{Alias, Aliases};
pub use attrs::Lints;
pub use block::Block;
pub use combined::{Child, Combined};
pub use conversion::Conversion;
pub use errors::Errors;
pub use generics::Params;
#[cfg(feature = "query")]
pub use names::{affixed, reuse};
pub use names::{generated, located_at};
pub use options::Concurrency;
pub use param::Param;
pub use reaction::{Arm, Binding, Reaction};
pub use read::Read;
pub use reducer::{Constructor, Failure, Prepare, Reducer};
pub use selector::Selector;
pub use state::State;
pub use storage::Storage;
pub use thunk::{ConditionInput, Role, Thunk};
#[cfg(test)]
pub use types::mentions;
pub use which::Macro;
pub use wire::{Argument, Wire};
