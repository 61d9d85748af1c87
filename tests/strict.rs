//! Generated code must be silent here, in rustc, clippy and rustdoc.

#![deny(warnings, clippy::pedantic, clippy::derive_partial_eq_without_eq)]
#![forbid(missing_docs, unused_results, unused_qualifications, unreachable_pub, dead_code)]
#![forbid(private_interfaces, private_bounds, non_snake_case, unused_variables, unused_mut)]
#![forbid(missing_debug_implementations, missing_copy_implementations, unreachable_patterns)]

use crate::Secret;
use slice_runtime::{combine, effects::ThunkContext, slice};

/// A documented slice.
#[slice]
#[derive(Clone, Debug)]
pub struct Shelf {
    /// The titles.
    #[slice(vis = "pub")]
    titles: Vec<String>,
    #[slice(initial = 3)]
    limit: usize,
}

#[slice(serde)]
impl Shelf {
    /// Adds a title, up to [`Self::room`]. See also [`Shelf::forget`] and [`Self`].
    ///
    /// ```
    /// use slice_runtime::Slice;
    /// use slice_tests::strict::{Shelf, ShelfAction};
    /// let mut shelf = Shelf::default();
    /// shelf.reduce(ShelfAction::add("Emma")).unwrap();
    /// assert_eq!(shelf.room(), 2);
    /// ```
    fn add(&mut self, title: &str) -> Result<(), &'static str> {
        self.titles.push(title.into());
        if self.titles.len() > self.limit { Err("full") } else { Ok(()) }
    }

    fn resize(&mut self, secret: Secret, _reason: u8) {
        self.limit = secret.0;
    }

    #[deprecated = "use `resize`"]
    fn grow(&mut self) {
        self.limit += 1;
    }

    #[expect(clippy::too_many_arguments, clippy::many_single_char_names)]
    fn sum(&mut self, a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8) {
        self.limit = usize::from(a + b + c + d + e + f + g + h);
    }

    #[on(ShelfAction::Resize { secret, .. } if secret.0 < self.titles.len())]
    fn forget(&mut self) {
        self.titles.truncate(self.limit);
    }

    /// Asks another library.
    #[slice(thunk, concurrency = "first", per_argument, condition = lacks)]
    async fn borrow(this: ThunkContext<Self>, title: &str, days: u8) -> Result<u8, String> {
        this.dispatch(ShelfAction::add(title));
        std::future::ready(Ok(days)).await
    }

    fn lacks(&self, title: &str) -> bool {
        !self.titles.iter().any(|own| own == title)
    }

    #[on(thunk = ShelfAction::borrow)]
    fn borrowed(&mut self) {
        self.titles.sort();
    }

    /// How many more titles fit.
    #[must_use]
    pub fn room(&self) -> usize {
        self.limit - self.used()
    }

    fn used(&self) -> usize {
        self.titles.len()
    }
}

#[derive(Debug)]
struct Private;

#[slice(serde)]
impl Private {}

/// A documented root.
#[combine(serde, reducers)]
#[derive(Debug)]
pub struct Library {
    shelf: Shelf,
    private: Private,
}

#[combine(serde)]
impl Library {
    fn clear(&mut self) {
        self.shelf.titles.clear();
    }
}
