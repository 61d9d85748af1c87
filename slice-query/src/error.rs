//! The error of a query or a mutation, and its form in JSON.

use std::{error::Error, fmt, sync::Arc};

/// Why a request gave no value: the endpoint's own error, or one of the client's reasons.
///
/// ```
/// use slice_query::QueryError;
///
/// fn advice(error: &QueryError<u16>) -> &'static str {
///     match error {
///         QueryError::Failed(status) if **status == 404 => "It is gone.",
///         QueryError::TimedOut => "Check your connection.",
///         _ => "Try again.",
///     }
/// }
///
/// assert_eq!(advice(&QueryError::TimedOut), "Check your connection.");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum QueryError<E: ?Sized> {
    /// The endpoint returned this error.
    Failed(Arc<E>),
    /// The message of the endpoint's error, after a trip through JSON that could not keep its type.
    Message(Arc<str>),
    /// Its `timeout` passed.
    TimedOut,
    /// The endpoint panicked.
    Panicked,
    /// It was cancelled, or the cache was reset.
    Aborted,
}

impl<E: ?Sized> QueryError<E> {
    /// The error that the endpoint returned, or `None` if the request ended for another reason.
    ///
    /// ```
    /// use slice_query::QueryError;
    ///
    /// assert_eq!(QueryError::Failed(404.into()).failure(), Some(&404));
    /// assert_eq!(QueryError::<u16>::TimedOut.failure(), None);
    /// ```
    pub fn failure(&self) -> Option<&E> {
        if let Self::Failed(error) = self { Some(error) } else { None }
    }

    pub(crate) fn map_failure<F: ?Sized>(self, map: fn(Arc<E>) -> Arc<F>) -> QueryError<F> {
        match self {
            Self::Failed(error) => QueryError::Failed(map(error)),
            Self::Message(message) => QueryError::Message(message),
            Self::TimedOut => QueryError::TimedOut,
            Self::Panicked => QueryError::Panicked,
            Self::Aborted => QueryError::Aborted,
        }
    }
}

impl<E: ?Sized> Clone for QueryError<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Failed(error) => Self::Failed(error.clone()),
            Self::Message(message) => Self::Message(message.clone()),
            Self::TimedOut => Self::TimedOut,
            Self::Panicked => Self::Panicked,
            Self::Aborted => Self::Aborted,
        }
    }
}

/// Two errors are equal if their messages are, since few error types can be compared.
impl<E: fmt::Display + ?Sized> PartialEq for QueryError<E> {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl<E: fmt::Display + ?Sized> fmt::Display for QueryError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(error) => error.fmt(f),
            Self::Message(message) => f.write_str(message),
            Self::TimedOut => f.write_str("the request timed out"),
            Self::Panicked => f.write_str("the request panicked"),
            Self::Aborted => f.write_str("the request was aborted"),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> Error for QueryError<E> {}

#[cfg(feature = "serde")]
pub(crate) mod json {
    use super::QueryError;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub(crate) enum Written {
        Message(String),
        TimedOut,
        Panicked,
        Aborted,
        /// In an action, an error whose type has serde.
        Failure {
            message: String,
            value: serde_json::Value,
        },
    }

    impl<E: std::fmt::Display + ?Sized> Serialize for QueryError<E> {
        fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
            let written = match self {
                Self::Failed(_) | Self::Message(_) => Written::Message(self.to_string()),
                Self::TimedOut => Written::TimedOut,
                Self::Panicked => Written::Panicked,
                Self::Aborted => Written::Aborted,
            };
            written.serialize(serializer)
        }
    }

    impl Written {
        pub(crate) fn into_error<E: ?Sized>(self) -> QueryError<E> {
            match self {
                Written::Message(message) | Written::Failure { message, .. } => {
                    QueryError::Message(message.into())
                }
                Written::TimedOut => QueryError::TimedOut,
                Written::Panicked => QueryError::Panicked,
                Written::Aborted => QueryError::Aborted,
            }
        }
    }

    impl<'de, E: ?Sized> Deserialize<'de> for QueryError<E> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            Written::deserialize(deserializer).map(Written::into_error)
        }
    }
}
