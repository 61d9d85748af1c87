//! The query cache, as seen from outside.

mod blog;
mod faults;
mod features;
mod model;
mod signatures;
mod stores;
