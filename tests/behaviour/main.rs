//! The library's behaviour, seen from outside.

#[macro_use]
mod support;

mod action_log;
mod combine;
mod effects;
mod macros;
mod reactions;
mod rejection;
mod store;
mod wire;
