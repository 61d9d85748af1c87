//! Finds the source of a reducer's error, which need not be an `Error`.

use crate::rejection::source_of_known;
use core::{any::Any, error::Error};

/// Finds an error's source with no bound on `E`, as `(&&&Caused(error)).source_of()`. Method lookup
/// tries the impl with the most references first, and drops one reference each time that an impl's
/// bounds do not hold.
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

/// This impl covers a boxed error, and the reports of anyhow and eyre.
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
