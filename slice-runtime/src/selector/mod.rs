//! Reading state: what `select` and `watch` accept.
//!
//! | Selector | Yields |
//! |---|---|
//! | `Fn(&T) -> R`, where `T` is the root or a slice in it | `R` |
//! | `Fn(&T) -> &U` (wrap a closure in [`by_ref`]) | `U::Owned` |
//! | a method that returns `Option<&U>` | `Option<U::Owned>` |
//! | `Fn(&A, &B) -> R`, up to four slices | `R` |
//! | a tuple of up to four selectors | a tuple of their values |
//! | [`Field::select`](crate::Field::select), for one instance of a slice | the selector's value |
//! | [`map`] of a selector | what a function makes of its value |
//! | an `Option` of a selector | an `Option` of its value |
//! | any of these behind `&`, `Rc` or `Arc` | that selector's value |

mod adapters;
mod functions;
mod inputs;
pub(crate) mod placed;
pub(crate) mod rows;
pub(crate) mod shared;
pub(crate) mod view;

pub use adapters::{Map, map};
pub use functions::by_ref;
pub use inputs::Inputs;
pub use placed::{Comparable, InField};
pub use view::{Stamp, View};

use crate::tree::rows::{FindLog, Row};
use core::borrow::Borrow;

/// Computes a value from the state `S`, and knows which slices it reads. It is what `select` and
/// `watch` take. A slice's `&self` methods and closures over slices are selectors already, and
/// [the module](self) lists the other kinds.
///
/// `Kind` keeps the implementations apart. Leave it to inference.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Default)] struct Cart { items: u32 }
/// # #[slice] impl Cart { fn items(&self) -> u32 { self.items } }
/// # #[derive(Default)] struct Prices { each: u32 }
/// # #[slice] impl Prices {}
/// # #[combine] struct App { cart: Cart, prices: Prices }
/// let store = Store::new(App { cart: Cart { items: 3 }, prices: Prices { each: 5 } });
/// assert_eq!(store.select(Cart::items), 3);
/// assert_eq!(store.select(|cart: &Cart, prices: &Prices| cart.items * prices.each), 15);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{S}` has no slice that this selector reads, or the selector returns a borrow that cannot be kept",
    label = "not a selector of `{S}`",
    note = "a selector takes `&T`, where `T` is `{S}` or a slice mounted in it; a closure names that type",
    note = "in a `Keyed` or a `Lazy`, select at the slice's place: `Tabs::at(key).select(..)`",
    note = "in a variant or an `Option`, that is `PageFields::home().select(..)` or `some::<Dialog>().select(..)`",
    note = "it returns an owned value, `&U` or `Option<&U>`; clone any other borrow in a closure, or use `store.read`"
)]
pub trait Selector<S, Kind> {
    /// What the selector yields.
    type Output: Borrow<Self::Value>;

    /// The form in which two outputs are compared: `str` for a selector that borrows one.
    type Value: ?Sized;

    /// Returns the slices that [`select`](Self::select) reads. A watcher runs its selector again
    /// only after an action has reached one of them.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::selector::{Inputs, Selector};
    ///
    /// assert_eq!(Selector::<Shop, _>::inputs(&Cart::count), Inputs::of::<Shop, Cart, _>());
    /// ```
    fn inputs(&self) -> Inputs;

    /// Computes the value from the state in `view`. An app usually calls the store's `select`,
    /// which calls this.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Selector;
    ///
    /// store.dispatch(CartAction::add("tea"));
    /// let (count, cents) =
    ///     store.view(|view| (Cart::count.select(view), Wallet::cents.select(view)));
    /// assert_eq!((count, cents), (1, 0));
    /// ```
    fn select(&self, view: View<'_, S>) -> Self::Output;

    /// Replaces `last` with the current value unless `same` finds the two equal, and returns
    /// whether it did. A watcher calls this, so a selector that borrows can compare before it
    /// clones.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Selector;
    ///
    /// let mut shown = store.select(Cart::count);
    /// store.dispatch(CartAction::add("tea"));
    /// assert!(store.view(|view| Cart::count.refresh(view, &mut shown, PartialEq::eq)));
    /// assert_eq!(shown, 1);
    /// ```
    #[inline]
    fn refresh(
        &self,
        view: View<'_, S>,
        last: &mut Self::Output,
        same: impl Fn(&Self::Value, &Self::Value) -> bool,
    ) -> bool {
        let next = self.select(view);
        let changed = !same((*last).borrow(), next.borrow());
        if changed {
            *last = next;
        }
        changed
    }

    /// The collection that this selector reads, if it reads one row of it and nothing else.
    #[doc(hidden)]
    fn __row_set(&self) -> Option<rows::RowSet> {
        None
    }

    /// Returns a function that finds the log of the collection in `__row_set`, for a caller that
    /// does not keep the selector.
    #[doc(hidden)]
    fn __find_log(&self) -> Option<FindLog<S>>
    where
        S: 'static,
    {
        None
    }

    /// The one row that this selector reads, or `None` while its collection is absent.
    #[doc(hidden)]
    fn __row<'a>(&self, _view: View<'a, S>) -> Option<Row<'a>> {
        None
    }
}
