//! The library's behaviour, seen from outside.

#[macro_use]
mod support;

mod action_log;
mod combine;
mod devtools;
mod effects;
mod entities;
mod evolution;
mod formats;
mod large_state;
mod macros;
mod memo;
mod persist;
mod reactions;
mod rejection;
mod rules;
mod scope;
mod selectors;
mod shapes;
mod store;
mod undo;
mod wire;
mod wrappers;
