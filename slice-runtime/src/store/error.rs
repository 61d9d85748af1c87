use crate::Rejection;
use alloc::boxed::Box;
use core::{error::Error, fmt};

/// A failure that has no caller to return to. The store's error handler gets it.
#[derive(Debug)]
#[non_exhaustive]
pub enum StoreError {
    /// An action sent with `dispatch` or `dispatch_all` was rejected.
    Rejected(Rejection),
    /// Work beside the store failed.
    Background {
        /// What failed, such as `"listener"` or `"persist"`.
        task: &'static str,
        /// Why.
        error: Box<dyn Error + Send + Sync>,
    },
}

impl fmt::Display for StoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(rejection) => rejection.fmt(f),
            Self::Background { task, error } => write!(f, "{task} failed: {error}"),
        }
    }
}

impl From<Rejection> for StoreError {
    #[cold]
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

/// The error inside is part of the message, so the chain goes on with that one's source.
impl Error for StoreError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Rejected(rejection) => rejection.source(),
            Self::Background { error, .. } => error.source(),
        }
    }
}
