//! The query cache, as seen from outside.

mod blog;
mod errors;
mod faults;
mod features;
mod model;
mod networks;
mod sessions;
mod signatures;
mod stores;
mod times;
