//! Code that passes by compiling: the Rust blocks of the manual, and slices under strict lints.

pub mod strict;

/// A private payload for [`strict`], where serde's own derives would trip the lints.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Secret(usize);
