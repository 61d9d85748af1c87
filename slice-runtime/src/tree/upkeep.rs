//! Finds out whether an action is *upkeep*: one for a slice that keeps itself up to date, as a
//! query cache does. Undo records no step for upkeep that follows an undo.

use super::descent::Descent;
use crate::{Action, Slice};
use core::marker::PhantomData;

pub(crate) fn is_upkeep<S: Slice>(action: &S::Action) -> bool {
    S::__descend(action, IsUpkeep::<S>(PhantomData))
}

struct IsUpkeep<S>(PhantomData<S>);

impl<S: Slice, A> Descent<A> for IsUpkeep<S> {
    type Output = bool;

    fn leaf(self, _: &A) -> bool {
        S::__IS_UPKEEP
    }

    fn wrapper(self) -> bool {
        false
    }

    fn block<B: Action>(self, _: &B, _: fn(B) -> A) -> bool {
        false
    }

    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> bool {
        is_upkeep::<T>(inner)
    }
}
