//! Tells `#[slice]` from `#[combine]`, which share most of their expansion.

/// The attribute that is being expanded.
#[derive(Clone, Copy, PartialEq)]
pub enum Macro {
    Slice,
    Combine,
}

impl Macro {
    pub fn name(self) -> &'static str {
        match self {
            Self::Slice => "slice",
            Self::Combine => "combine",
        }
    }
}
