//! The place of a slice that is found by its type alone, as a store's `scope` finds it.

use super::{Place, UniquePlace};
use crate::tree::rows::PlaceKind;
use crate::{Accepts, AnyAction, Contains, Slice};
use core::marker::PhantomData;

/// The place of the slice `T` in the slice `S`, which inference has found along `Path`.
pub(crate) struct ByType<S, T, Path>(PhantomData<fn(S, T, Path)>);

impl<S, T, Path> ByType<S, T, Path> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<S, T, Path> Clone for ByType<S, T, Path> {
    fn clone(&self) -> Self {
        Self::NEW
    }
}

impl<S, T: Slice, Path: 'static> Place for ByType<S, T, Path>
where
    S: Contains<T, Path> + Accepts<T::Action, Path>,
{
    type Outer = S;
    type Inner = T;
    const __KIND: PlaceKind = PlaceKind::Single;

    fn get<'a>(&self, outer: &'a S) -> Option<&'a T> {
        Some(outer.slice())
    }

    fn action(&self, action: T::Action) -> S::Action {
        S::wrap_action(action)
    }

    fn __offset(&self) -> usize {
        S::__OFFSET
    }
}

impl<S, T: Slice, Path: 'static> UniquePlace for ByType<S, T, Path>
where
    S: Contains<T, Path> + Accepts<T::Action, Path>,
{
    const __IS_FIXED: bool = true;

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        action.get().and_then(S::find_action).is_some()
    }
}
