//! Finds a slice, at any depth, from its type or from the type of its action.
//!
//! The `Path` parameter of both traits is the way from the root to the slice. Inference fills it
//! in, and fails when there is no way or more than one.

use crate::Slice;
use crate::private::{Direct, Touch, Tracking};
use core::marker::PhantomData;

/// State that is, or holds at any depth, the slice `T`. Leave `Path` to inference.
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
    note = "add it as a field of a `#[combine]` struct"
)]
pub trait Contains<T, Path> {
    /// The first slot of `T`.
    #[doc(hidden)]
    const __OFFSET: usize;

    /// Borrows the slice.
    fn slice(&self) -> &T;
}

/// State that is, or holds at any depth, a slice whose action is `A`. Leave `Path` to inference.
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
    note = "a thunk is not dispatched: use `store.run(thunk).await`"
)]
pub trait Accepts<A, Path>: Slice {
    /// Turns the slice's action into this state's.
    fn wrap_action(action: A) -> Self::Action;

    /// The slice's action inside this state's, if that is what it holds.
    fn find_action(action: &Self::Action) -> Option<&A>;

    /// Tries the direct route. This state starts at the slot `offset` of `Root`.
    #[doc(hidden)]
    #[inline]
    fn __direct<Root: Slice>(
        &mut self,
        action: A,
        _slots: impl Tracking,
        _offset: usize,
    ) -> Direct<A> {
        Direct::Declined(action)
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

    #[inline(always)]
    fn slice(&self) -> &S {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<S: Slice> Accepts<S::Action, Here> for S {
    #[inline(always)]
    fn wrap_action(action: S::Action) -> S::Action {
        action
    }

    #[inline(always)]
    fn find_action(action: &S::Action) -> Option<&S::Action> {
        Some(action)
    }

    #[inline]
    fn __direct<Root: Slice>(
        &mut self,
        action: S::Action,
        slots: impl Tracking,
        offset: usize,
    ) -> Direct<S::Action> {
        match S::__only_slot::<Root>(&action) {
            Some(slot) if !slots.is_tracked(offset + slot) => {
                Direct::Reduced(self.__apply(action, Touch::untracked()))
            }
            _ => Direct::Declined(action),
        }
    }
}
