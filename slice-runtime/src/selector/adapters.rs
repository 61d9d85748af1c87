//! Selectors that wrap another selector, and are as cheap to watch as the one inside.

use super::rows::RowSet;
use super::shared::Lendable;
use super::{Inputs, Selector, View};
use crate::tree::rows::{FindLog, Row};
use core::{fmt, marker::PhantomData};

/// Makes a selector that passes the value of `selector` through `convert`. It reads the same slices
/// as `selector`, and a watcher of it is called only when the converted value changes.
///
/// ```
/// # use slice_runtime::{Store, selector::map, slice};
/// # struct Counter(i64);
/// # #[slice] impl Counter { fn value(&self) -> i64 { self.0 } }
/// let store = Store::new(Counter(3));
/// assert!(store.select(map(Counter::value, |value: i64| value > 0)));
/// ```
pub fn map<F, G>(selector: F, convert: G) -> Map<F, G> {
    Map(selector, convert)
}

/// A selector that converts the value of another. [`map`] makes one, and has an example.
#[derive(Clone)]
pub struct Map<F, G>(F, G);

impl<F, G> fmt::Debug for Map<F, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map").finish_non_exhaustive()
    }
}

/// The selector kind of a `Map`.
pub struct Mapped<Kind>(PhantomData<Kind>);
/// The selector kind of an `Option` of a selector.
pub struct Optional<Kind>(PhantomData<Kind>);

impl<F, G> Lendable for Map<F, G> {}
impl<F> Lendable for Option<F> {}

#[diagnostic::do_not_recommend]
impl<S, F: Selector<S, Kind>, G: Fn(F::Output) -> R, R, Kind> Selector<S, Mapped<Kind>>
    for Map<F, G>
{
    type Output = R;
    type Value = R;

    fn inputs(&self) -> Inputs {
        self.0.inputs()
    }

    fn select(&self, view: View<'_, S>) -> R {
        self.1(self.0.select(view))
    }

    fn __row_set(&self) -> Option<RowSet> {
        self.0.__row_set()
    }

    fn __find_log(&self) -> Option<FindLog<S>>
    where
        S: 'static,
    {
        self.0.__find_log()
    }

    fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
        self.0.__row(view)
    }
}

#[diagnostic::do_not_recommend]
impl<S, F: Selector<S, Kind>, Kind> Selector<S, Optional<Kind>> for Option<F> {
    type Output = Option<F::Output>;
    type Value = Self::Output;

    fn inputs(&self) -> Inputs {
        self.as_ref().map(F::inputs).unwrap_or_default()
    }

    fn select(&self, view: View<'_, S>) -> Self::Output {
        Some(self.as_ref()?.select(view))
    }

    fn __row_set(&self) -> Option<RowSet> {
        self.as_ref()?.__row_set()
    }

    fn __find_log(&self) -> Option<FindLog<S>>
    where
        S: 'static,
    {
        self.as_ref()?.__find_log()
    }

    fn __row<'a>(&self, view: View<'a, S>) -> Option<Row<'a>> {
        self.as_ref()?.__row(view)
    }
}
