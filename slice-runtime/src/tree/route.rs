//! Finds a slice, at any depth, from its type or from the type of its action.
//!
//! The `Path` parameter of both traits is the way from the root to the slice. Inference fills it
//! in, and fails when there is no way or more than one.

use super::{context::Context, descent::lone_slot};
use crate::{Rejection, Slice};
use core::marker::PhantomData;

/// State that is, or holds at any depth, the slice `T`. Use it as a bound in a function that needs
/// one slice, and should work with any app that has it. Leave `Path` to inference.
///
/// ```
/// # use slice_runtime::{Contains, combine, slice};
/// # struct Counter(i64);
/// # #[slice] impl Counter {}
/// # #[combine] struct App { counter: Counter }
/// fn is_zero<Path>(root: &impl Contains<Counter, Path>) -> bool {
///     root.slice().0 == 0
/// }
/// assert!(is_zero(&App { counter: Counter(0) }));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no slice `{T}`",
    label = "not mounted in `{Self}`",
    note = "add it as a field of a `#[combine]` struct",
    note = "a slice that may be absent is reached at its place, such as `PageFields::home()` or `some::<Dialog>()`"
)]
pub trait Contains<T, Path> {
    /// The first slot of `T`.
    #[doc(hidden)]
    const __OFFSET: usize;

    /// Borrows the slice `T` from this state.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Contains;
    ///
    /// let shop = Shop::default();
    /// let wallet: &Wallet = shop.slice();
    /// assert_eq!(wallet.cents, 0);
    /// ```
    fn slice(&self) -> &T;
}

/// State that is, or holds at any depth, a slice whose action is `A`. This bound is what lets a
/// store's `dispatch` take the action of any of its slices. Leave `Path` to inference.
///
/// ```
/// # use slice_runtime::{Accepts, combine, slice};
/// # struct Counter(i64);
/// # #[slice] impl Counter { fn reset(&mut self) {} }
/// # #[combine] struct App { counter: Counter }
/// let action = App::wrap_action(CounterAction::reset());
/// assert_eq!(action, AppAction::Counter(CounterAction::Reset));
/// assert_eq!(App::find_action(&action), Some(&CounterAction::Reset));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no slice that takes `{A}`",
    label = "not an action of `{Self}`",
    note = "add the slice as a field of a `#[combine]` struct",
    note = "in a `Keyed` or a `Lazy`, send it to the slice's place: `Tabs::at(key).action(..)`",
    note = "a `#[combine(private)]` field takes no actions; only its struct's own reducers change it",
    note = "a thunk is not dispatched: use `store.run(thunk).await`"
)]
pub trait Accepts<A, Path>: Slice {
    /// Turns the action of a slice inside this state into the state's own action, as
    /// [`Slice::reduce`] and middleware need it.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::{Accepts, Slice};
    ///
    /// let mut shop = Shop::default();
    /// shop.reduce(Shop::wrap_action(CartAction::add("tea"))).unwrap();
    /// assert_eq!(shop.cart.items, ["tea"]);
    /// ```
    fn wrap_action(action: A) -> Self::Action;

    /// Returns the slice's action inside this state's action, or `None` if that is for another
    /// slice. Middleware can use it to pick out the actions of one slice, however deep that is.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// use slice_runtime::Accepts;
    ///
    /// let action = ShopAction::Cart(CartAction::clear());
    /// assert_eq!(Shop::find_action(&action), Some(&CartAction::Clear));
    /// assert_eq!(Shop::find_action(&action), None::<&WalletAction>);
    /// ```
    fn find_action(action: &Self::Action) -> Option<&A>;

    /// The slot that the action touches, if it touches nothing else in the state `Root`.
    #[doc(hidden)]
    #[inline]
    fn __lone_slot<Root: Slice>(_action: &A) -> Option<usize> {
        None
    }

    /// Runs the reducer of an action that has a lone slot. The impls of `#[combine]` go straight to
    /// the field, without building this state's action around it.
    #[doc(hidden)]
    #[inline]
    fn __apply_alone(&mut self, action: A) -> Result<(), Rejection> {
        self.__apply(Self::wrap_action(action), Context::alone())
    }
}

/// The path to the root itself.
pub struct Here;

/// The path into combined field `I`, and on along `Rest`.
pub struct In<const I: usize, Rest>(PhantomData<Rest>);

/// The path to the reducers of a `#[combine]` impl block.
pub struct AtOwn;

#[diagnostic::do_not_recommend]
impl<S: Slice> Contains<S, Here> for S {
    const __OFFSET: usize = 0;

    #[inline]
    fn slice(&self) -> &S {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<S: Slice> Accepts<S::Action, Here> for S {
    #[inline]
    fn wrap_action(action: S::Action) -> S::Action {
        action
    }

    #[inline]
    fn find_action(action: &S::Action) -> Option<&S::Action> {
        Some(action)
    }

    #[inline]
    fn __lone_slot<Root: Slice>(action: &S::Action) -> Option<usize> {
        lone_slot::<Root, S>(action)
    }
}
