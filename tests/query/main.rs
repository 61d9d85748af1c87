//! The query cache, as seen from outside.

mod blog;
mod errors;
mod faults;
mod features;
mod model;
mod networks;
mod offline;
mod overlaps;
mod panics;
mod parts;
mod refetching;
mod seeds;
mod sessions;
mod shop;
mod signatures;
mod steady_edits;
mod stores;
mod takeovers;
mod times;
mod tokens;
mod upgrades;
