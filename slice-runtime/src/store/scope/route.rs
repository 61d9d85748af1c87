//! The way from a store's root to the slice of a scope, as a chain of places.

use crate::selector::View;
use crate::store::mode::boxed::{BoxFnMut, Call, CallMut, Pair, SharedFn, Signature};
use crate::store::notify::rows::Locate;
use crate::store::notify::table::{Interest, Notify, Step};
use crate::store::{MaybeSend, MaybeSync, Mode, RootState, StoreHandle, SubscriptionHandle};
use crate::wrapper::{InstanceKey, UniquePlace};
use crate::{AnyAction, Rejection, Slice};
use core::{any::Any, borrow::Borrow, marker::PhantomData};

pub(super) type Watcher<T, M> = BoxFnMut<M, Notify<T, ()>>;

/// One slice in one store.
pub(super) trait Target<T: Slice, M: Mode> {
    /// `reader` gets `None` while the slice is absent.
    fn view(&self, reader: &mut dyn FnMut(Option<View<'_, T>>));
    fn dispatch(&self, action: T::Action) -> Result<(), Rejection>;
    fn watch(&self, watcher: Watcher<T, M>, interest: Interest) -> SubscriptionHandle<M>;
    fn key(&self) -> InstanceKey;
    fn is_addressed(&self, action: AnyAction<'_>) -> bool;
    fn is_fixed(&self) -> bool;
}

impl<S: RootState<M>, M: Mode> Target<S, M> for StoreHandle<S, M> {
    fn view(&self, reader: &mut dyn FnMut(Option<View<'_, S>>)) {
        self.view(|view| reader(Some(view)));
    }

    fn dispatch(&self, action: S::Action) -> Result<(), Rejection> {
        self.try_dispatch(action)
    }

    fn watch(&self, watcher: Watcher<S, M>, interest: Interest) -> SubscriptionHandle<M> {
        let watcher = watcher.__bind_mut::<Notify<S, Self>>(|watcher, step| match step {
            Step::Check(view) => watcher.call(Step::Check(view)),
            Step::Locate(locate) => watcher.call(Step::Locate(locate)),
            Step::Call(_) => watcher.call(Step::Call(&())),
        });
        self.add_watcher(watcher, interest)
    }

    fn key(&self) -> InstanceKey {
        InstanceKey::default()
    }

    fn is_addressed(&self, _: AnyAction<'_>) -> bool {
        true
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

/// The instance at a place inside another target. The place `At` is kept as a `P`.
struct Inside<'a, At: UniquePlace, P, M: Mode> {
    outer: &'a dyn Target<At::Outer, M>,
    place: &'a P,
}

fn descend<'a, At: UniquePlace>(
    place: &At,
    view: View<'a, At::Outer>,
) -> Option<View<'a, At::Inner>> {
    Some(view.descend(place.get(view.state())?, place.__offset()))
}

impl<At, P, M: Mode> Target<At::Inner, M> for Inside<'_, At, P, M>
where
    At: UniquePlace,
    P: Borrow<At> + Clone + MaybeSend<M>,
{
    fn view(&self, reader: &mut dyn FnMut(Option<View<'_, At::Inner>>)) {
        self.outer
            .view(&mut |view| reader(view.and_then(|view| descend(self.place.borrow(), view))));
    }

    fn dispatch(&self, action: <At::Inner as Slice>::Action) -> Result<(), Rejection> {
        self.outer.dispatch(self.place.borrow().action(action))
    }

    fn watch(&self, watcher: Watcher<At::Inner, M>, interest: Interest) -> SubscriptionHandle<M> {
        let has_selector = !matches!(interest, Interest::Touch(_));
        let watcher = watcher.__pair(self.place.clone()).__bind_mut::<Notify<At::Outer, ()>>(
            move |both, step| {
                let (watcher, place) = both.parts_mut();
                match step {
                    // An absent slice has no value to compare. It is touched again when it returns.
                    Step::Check(view) => descend::<At>(P::borrow(place), *view)
                        .map_or(!has_selector, |view| watcher.call(Step::Check(&view))),
                    Step::Locate(locate) => match P::borrow(place).__row(locate.view.state()) {
                        None => descend::<At>(P::borrow(place), locate.view).is_some_and(|view| {
                            watcher.call(Step::Locate(&mut Locate { view, found: locate.found }))
                        }),
                        row => locate.answer(row),
                    },
                    Step::Call(()) => watcher.call(Step::Call(&())),
                }
            },
        );
        self.outer.watch(watcher, interest.through(self.place.borrow()))
    }

    fn key(&self) -> InstanceKey {
        self.outer.key().at(self.place.borrow())
    }

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.outer.is_addressed(action) && self.place.borrow().is_addressed(action)
    }

    fn is_fixed(&self) -> bool {
        self.outer.is_fixed() && At::__IS_FIXED
    }
}

/// Finds the slice `T` in the store that it was made for. It does not keep that store alive.
pub(super) struct Route<T: Slice, M: Mode>(pub(super) SharedFn<M, LendTarget<T, M>>);

pub(super) struct LendTarget<T, M>(PhantomData<(T, M)>);

impl<T: Slice, M: Mode> Signature for LendTarget<T, M> {
    /// The store's handle, and who borrows the target.
    type Args<'a> = (&'a dyn Any, &'a mut dyn FnMut(&dyn Target<T, M>));
    type Output = ();
}

impl<T: Slice, M: Mode> Route<T, M> {
    pub(super) fn root() -> Self
    where
        T: RootState<M>,
    {
        Self(MaybeSync::<M>::__bind::<LendTarget<T, M>>((), |(), (store, borrower)| {
            borrower(
                store.downcast_ref::<StoreHandle<T, M>>().expect("a route stays with its store"),
            );
        }))
    }

    pub(super) fn then<At, P>(&self, place: P) -> Route<At::Inner, M>
    where
        At: UniquePlace<Outer = T>,
        P: Borrow<At> + Clone + MaybeSend<M> + MaybeSync<M>,
    {
        Route(self.0.clone().__sync_pair(place).__bind::<LendTarget<At::Inner, M>>(
            |both, (store, borrower)| {
                let (outer, place) = both.parts();
                outer.call((store, &mut |outer| borrower(&Inside::<At, P, M> { outer, place })));
            },
        ))
    }

    pub(super) fn with<R>(&self, store: &dyn Any, body: impl FnOnce(&dyn Target<T, M>) -> R) -> R {
        once!(|run| self.0.call((store, run)), |target: &dyn Target<T, M>| body(target))
    }
}

impl<T: Slice, M: Mode> Clone for Route<T, M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
