//! The errors that a store gives to its error handler.

use crate::Rejection;
use alloc::boxed::Box;
use core::{error::Error, fmt};

/// A failure that has no caller to return to. The store's
/// [error handler](super::StoreBuilder::on_error) gets it.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// use slice_runtime::StoreError;
///
/// let (sender, toasts) = channel();
/// let store = Store::builder(Shop::default())
///     .on_error(move |_store, error| match error {
///         StoreError::Rejected(rejection) => sender.send(rejection.reason().to_string()).unwrap(),
///         other => eprintln!("{other}"),
///     })
///     .build();
/// store.dispatch(WalletAction::pay(250));
/// assert_eq!(toasts.try_recv().unwrap(), "not enough money");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum StoreError {
    /// An action was rejected whose sender does not get the result, as with `dispatch`,
    /// `dispatch_all` and `dispatch_later`.
    Rejected(Rejection),
    /// Work that runs beside the store failed, such as a listener or a save.
    Background {
        /// What failed, such as `"listener"` or `"persist"`.
        task: &'static str,
        /// The error that the work failed with.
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

/// The message already includes the inner error, so `source` skips it and returns its source.
impl Error for StoreError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Rejected(rejection) => rejection.source(),
            Self::Background { error, .. } => error.source(),
        }
    }
}
