//! Finds the source of a reducer's error, which need not be an `Error`.

use crate::rejection::source_of_known;
use core::{any::Any, error::Error};

/// `(&&&Caused(error)).source_of()` uses the best trait that the error has: a method that takes the
/// receiver as it is comes before those that dereference it.
pub struct Caused<'a, E>(pub &'a E);

/// See [`Caused`].
#[allow(missing_docs)]
pub trait HasSource<'a> {
    fn source_of(&self) -> Option<&'a (dyn Error + 'static)>;
}

impl<'a, E: Error> HasSource<'a> for &&Caused<'a, E> {
    fn source_of(&self) -> Option<&'a (dyn Error + 'static)> {
        self.0.source()
    }
}

/// This takes a boxed error, and the reports of anyhow and eyre.
impl<'a, E: AsRef<dyn Error + Send + Sync>> HasSource<'a> for &Caused<'a, E> {
    fn source_of(&self) -> Option<&'a (dyn Error + 'static)> {
        self.0.as_ref().source()
    }
}

impl<'a, E: Any> HasSource<'a> for Caused<'a, E> {
    fn source_of(&self) -> Option<&'a (dyn Error + 'static)> {
        source_of_known(self.0)
    }
}
