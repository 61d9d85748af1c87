//! Makes the parameters that a thunk gets from its store.

use super::ThunkContext;
use crate::effects::AbortHandle;
use crate::store::{MaybeSend, MaybeSync, Mode, RootState, ScopeHandle, StoreHandle};
use crate::wrapper::UniquePlace;
use crate::{Accepts, Contains, Slice};
use core::any::type_name;

/// A thunk's context for its own instance, which is at the place `At` in the host `H`. It is `()`
/// if the thunk takes none.
pub trait OwnContext<H, At> {
    fn supply(host: &H, place: &At, abort: &AbortHandle) -> Self;
}

impl<H, At> OwnContext<H, At> for () {
    fn supply(_: &H, _: &At, _: &AbortHandle) {}
}

impl<S: RootState<M>, M: Mode, At> OwnContext<StoreHandle<S, M>, At> for ThunkContext<At::Inner, M>
where
    At: UniquePlace<Outer = S> + MaybeSend<M> + MaybeSync<M>,
{
    fn supply(store: &StoreHandle<S, M>, place: &At, abort: &AbortHandle) -> Self {
        Self::new(&store.scope_at(place.clone()), abort)
    }
}

impl<S: Slice, M: Mode, At> OwnContext<ScopeHandle<S, M>, At> for ThunkContext<At::Inner, M>
where
    At: UniquePlace<Outer = S> + MaybeSend<M> + MaybeSync<M>,
{
    fn supply(scope: &ScopeHandle<S, M>, place: &At, abort: &AbortHandle) -> Self {
        Self::new(&scope.scope_at(place.clone()), abort)
    }
}

/// A thunk's contexts for other slices, as a nested list. Each is found by its type: along `Paths`
/// in a store, and at run time from a scope, which does not know the root.
pub trait OtherContexts<H, Paths> {
    fn supply(host: &H, abort: &AbortHandle) -> Self;
}

impl<H> OtherContexts<H, ()> for () {
    fn supply(_: &H, _: &AbortHandle) {}
}

impl<S, M: Mode, T: Slice, Rest, Path: 'static, Paths>
    OtherContexts<StoreHandle<S, M>, (Path, Paths)> for (ThunkContext<T, M>, Rest)
where
    S: RootState<M> + Contains<T, Path> + Accepts<T::Action, Path>,
    Rest: OtherContexts<StoreHandle<S, M>, Paths>,
{
    fn supply(store: &StoreHandle<S, M>, abort: &AbortHandle) -> Self {
        (ThunkContext::new(&store.scope(), abort), Rest::supply(store, abort))
    }
}

impl<S: Slice, M: Mode, T: Slice, Rest> OtherContexts<ScopeHandle<S, M>, ()>
    for (ThunkContext<T, M>, Rest)
where
    Rest: OtherContexts<ScopeHandle<S, M>, ()>,
{
    fn supply(scope: &ScopeHandle<S, M>, abort: &AbortHandle) -> Self {
        let Some(other) = scope.find() else {
            panic!(
                "this thunk needs the slice `{}`, which its store does not have exactly once",
                type_name::<T>()
            )
        };
        (ThunkContext::new(&other, abort), Rest::supply(scope, abort))
    }
}
