//! The trait of a slice, with the hidden items through which the runtime walks a tree of them.

use crate::tree::context::Context;
use crate::tree::descent::{Descent, lone_slot};
use crate::tree::visit::{NeedsClone, Visitor};
use crate::tree::{matcher::Matcher, no_serde::Spill, reduce::reduce_and_react};
use crate::{Action, Rejection};
use core::any::TypeId;

/// State that changes through actions.
///
/// [`#[slice]`](macro@crate::slice) and [`#[combine]`](macro@crate::combine) implement it. To write
/// a slice around another one, implement [`Wrapper`](crate::wrapper::Wrapper).
///
/// ```
/// # use slice_runtime::{Slice, slice};
/// # struct Counter(i64);
/// # #[slice]
/// # impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// let mut counter = Counter(1);
/// counter.reduce(CounterAction::add(2))?;
/// assert_eq!(counter.0, 3);
/// # Ok::<(), slice_runtime::Rejection>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a slice",
    label = "not a slice",
    note = "put `#[slice]` on its impl block; a field or a variant of plain data takes `#[combine(skip)]`",
    note = "a slice may be in a `Box` only where that is all that a variant holds"
)]
pub trait Slice: Sized + 'static {
    /// The actions that this slice reduces.
    type Action: Action;

    /// Runs one complete dispatch with `self` as the whole state: the reducer, then the reactions.
    /// It needs no store, so use it to test a slice or to replay a log.
    ///
    /// ```
    #[doc = include_str!("examples/shop.txt")]
    /// use slice_runtime::Slice;
    ///
    /// let mut wallet = Wallet { cents: 500 };
    /// assert!(wallet.reduce(WalletAction::pay(200)).is_ok());
    /// assert!(wallet.reduce(WalletAction::pay(400)).is_err());
    /// assert_eq!(wallet.cents, 300);
    /// ```
    ///
    /// # Errors
    ///
    /// The reducer's rejection. No reaction has run then.
    #[inline]
    fn reduce(&mut self, action: Self::Action) -> Result<(), Rejection> {
        match lone_slot::<Self, Self>(&action) {
            Some(_) => self.__apply(action, Context::alone()),
            None => reduce_and_react(self, action),
        }
    }

    // The rest is how the runtime works with a tree of slices. The defaults describe a slice that
    // has no children and no reactions.

    /// How many slots this slice and those inside it take.
    #[doc(hidden)]
    const __SLOTS: usize = 1;

    /// Whether this slice or one inside it has a reaction.
    #[doc(hidden)]
    const __REACTS: bool = false;

    /// Whether this slice or one inside it has a `read` parameter.
    #[doc(hidden)]
    const __READS: bool = false;

    /// Whether this slice's actions follow from what happens to its state, as a query cache's fetches do.
    #[doc(hidden)]
    const __IS_UPKEEP: bool = false;

    /// What changes in this slice itself when an action passes through it to a child.
    #[doc(hidden)]
    const __SPILL: Spill = Spill::Nothing;

    /// Runs the action's reducer, and no reaction.
    #[doc(hidden)]
    fn __apply(&mut self, action: Self::Action, cx: Context<'_>) -> Result<(), Rejection>;

    /// The slices that the action's reducer reads, if that reducer is in this slice's own impl
    /// block.
    #[doc(hidden)]
    #[inline]
    fn __reads(_action: &Self::Action) -> &'static [TypeId] {
        &[]
    }

    /// Tries the patterns of this slice's reactions, and of those inside it, without running any.
    #[doc(hidden)]
    #[inline(always)]
    fn __match(_matcher: &mut Matcher<'_>) {}

    /// Runs the reactions that match, and returns whether any ran. `own` is the action if it was
    /// sent to this instance or to a slice inside it.
    #[doc(hidden)]
    #[inline(always)]
    fn __react(&mut self, _own: Option<&Self::Action>, _cx: Context<'_>) -> bool {
        false
    }

    /// Shows `visitor` what is directly inside this slice.
    #[doc(hidden)]
    fn __visit(_visitor: &mut impl Visitor<Self>) {}

    /// Runs `job` if this slice is known to be `Clone`.
    #[doc(hidden)]
    fn __if_clone<J: NeedsClone<Self>>(_job: J) -> Option<J::Output> {
        None
    }

    /// Tells `descent` where `action` goes from this slice.
    #[doc(hidden)]
    #[inline]
    fn __descend<D: Descent<Self::Action>>(action: &Self::Action, descent: D) -> D::Output {
        descent.leaf(action)
    }
}
