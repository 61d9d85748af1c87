//! What the benchmarks share: the workloads' state, and a harness that reports ratios.

pub mod apps;
mod suite;

pub use suite::Suite;
