//! What the benchmarks share: the workloads' state, and a harness that reports ratios.

pub mod apps;
pub mod lists;
pub mod rtk;
mod suite;

pub use suite::Suite;
