//! The place of a private field, which can be read but takes no actions.

use super::{Field, Place, UniquePlace, field};
use crate::Slice;
use crate::tree::visit::HasField;
use core::fmt;

/// A field of a `#[combine]` struct that is marked `private`. It can be read as a [`Field`] can, and
/// no action, thunk or scope can be aimed at it.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Default)] struct Account(i64);
/// # #[slice] impl Account {
/// #     fn add(&mut self, cents: i64) { self.0 += cents }
/// #     fn balance(&self) -> i64 { self.0 }
/// # }
/// #[combine(reducers)]
/// #[derive(Default)]
/// struct Bank {
///     #[combine(private)]
///     current: Account,
///     #[combine(private)]
///     savings: Account,
/// }
///
/// #[combine]
/// impl Bank {
///     fn save(&mut self, cents: i64) {
///         self.current.add(-cents);
///         self.savings.add(cents);
///     }
/// }
///
/// let store = Store::new(Bank::default());
/// store.dispatch(BankOwnAction::save(300));
/// assert_eq!(store.select(BankFields::savings().select(Account::balance)), 300);
/// ```
pub struct PrivateField<Outer: Slice, Inner: Slice>(pub(crate) Field<Outer, Inner>);

/// The private field number `I` of a combined struct.
pub const fn private_field<S: HasField<I, T>, const I: usize, T: Slice>() -> PrivateField<S, T> {
    PrivateField(field::<S, I, T>())
}

/// The bound that an action would have to meet to reach a private field. No type implements it, so
/// an attempt fails to compile with the message below.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent to a private field",
    label = "the field is `#[combine(private)]`",
    note = "only the reducers of the struct that has the field change it; dispatch one of those, or select to read it"
)]
#[allow(missing_docs)]
pub trait OutsidePrivateField {
    fn never<T>(&self) -> T;
}

impl<Outer: Slice, Inner: Slice> PrivateField<Outer, Inner> {
    /// Borrows this field from `outer`, the struct that has it.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// #[combine]
    /// struct Account {
    ///     #[combine(private)]
    ///     savings: Wallet,
    /// }
    ///
    /// let account = Account { savings: Wallet { cents: 500 } };
    /// assert_eq!(AccountFields::savings().of(&account).cents, 500);
    /// ```
    pub fn of(self, outer: &Outer) -> &Inner {
        self.0.of(outer)
    }

    // This method and the two impls below can never be used. They are there so that the compiler's
    // error gives the reason.
    #[doc(hidden)]
    pub fn action<A: OutsidePrivateField>(&self, action: A) -> Outer::Action {
        action.never()
    }
}

impl<Outer: Slice, Inner: Slice<Action: OutsidePrivateField>> Place for PrivateField<Outer, Inner> {
    type Outer = Outer;
    type Inner = Inner;

    fn get<'a>(&self, outer: &'a Outer) -> Option<&'a Inner> {
        Some(self.of(outer))
    }

    fn action(&self, action: Inner::Action) -> Outer::Action {
        action.never()
    }
}

impl<Outer: Slice, Inner: Slice<Action: OutsidePrivateField>> UniquePlace
    for PrivateField<Outer, Inner>
{
}

impl<Outer: Slice, Inner: Slice> Clone for PrivateField<Outer, Inner> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Outer: Slice, Inner: Slice> Copy for PrivateField<Outer, Inner> {}

impl<Outer: Slice, Inner: Slice> fmt::Debug for PrivateField<Outer, Inner> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Private{:?}", self.0)
    }
}
