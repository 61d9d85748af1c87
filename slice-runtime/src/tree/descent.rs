//! Follows an action down the tree, without the state.
//!
//! A slice only says where an action goes next, in [`Slice::__descend`]. Each question that the
//! runtime asks about an action on its way down is a [`Descent`] here.

use super::layers::Layers;
use super::{matcher::RootPatterns, visit::Combined};
use crate::{Action, AnyThunk, Slice};
use core::{any::TypeId, marker::PhantomData};

/// A question about an action of the type `A`. The slice that has the action calls the one method
/// that says where the action goes next.
pub trait Descent<A> {
    /// The answer to the question.
    type Output;

    /// The slice has no children, and reduces the action itself.
    fn leaf(self, action: &A) -> Self::Output;

    /// The slice is a wrapper, and the action is one of its own, such as an undo.
    fn wrapper(self) -> Self::Output;

    /// The action goes on, as `inner`, to the impl block of a combined struct.
    fn block<B: Action>(self, inner: &B, wrap: fn(B) -> A) -> Self::Output;

    /// The action goes on, as `inner`, to the slice `T`. If `T` is a field or a variant, it starts
    /// `offset` slots further on. A wrapper gives no offset, which keeps its actions off the direct
    /// route. `wrap` turns an action of `T` back into an `A`.
    fn child<T: Slice, Wrapped: Into<Option<A>>>(
        self,
        inner: &T::Action,
        offset: Option<usize>,
        wrap: impl FnOnce(T::Action) -> Wrapped,
    ) -> Self::Output;

    /// The action goes on to a field that is marked `no_serde`.
    #[inline]
    fn no_serde_child<T: Slice, Wrapped: Into<Option<A>>>(
        self,
        inner: &T::Action,
        offset: Option<usize>,
        wrap: impl FnOnce(T::Action) -> Wrapped,
    ) -> Self::Output
    where
        Self: Sized,
    {
        self.child::<T, Wrapped>(inner, offset, wrap)
    }
}

/// Returns the action's *lone slot* in `S`: the one slot that it touches, if that can be known
/// beforehand. An action has none if it passes through a wrapper, is for a combined struct's own
/// impl block, reads another slice, or is matched by a reaction in `Root`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn lone_slot<Root: Slice, S: Slice>(action: &S::Action) -> Option<usize> {
    match Root::cloner(action) {
        Some(_) => None,
        None if const { S::__READS } && !reads::<S>(action).is_empty() => None,
        None => S::__descend(action, LoneSlot::<Root>(PhantomData)),
    }
}

/// Turns `inner`, an action's lone slot in the slice number `index` of `S`, into its lone slot in
/// `S`. Returns `None` if any pattern in `Root` is over the action type of `S`.
#[inline]
pub fn lone_slot_in<Root: Slice, S: Combined>(index: usize, inner: Option<usize>) -> Option<usize> {
    // The direct route never builds the action of `S`, so it could not try such a pattern.
    if Root::names::<S::Action>() { None } else { Some(S::OFFSETS[index] + inner?) }
}

/// The descent of `lone_slot`.
struct LoneSlot<Root>(PhantomData<Root>);

impl<Root: Slice, A: Action> Descent<A> for LoneSlot<Root> {
    type Output = Option<usize>;

    #[inline]
    fn leaf(self, action: &A) -> Option<usize> {
        if Root::names::<AnyThunk>() && action.thunk_stage().is_some() { None } else { Some(0) }
    }

    fn wrapper(self) -> Option<usize> {
        None
    }

    fn block<B: Action>(self, _: &B, _: fn(B) -> A) -> Option<usize> {
        None
    }

    #[inline]
    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        offset: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<usize> {
        Some(offset? + lone_slot::<Root, T>(inner)?)
    }
}

/// A copy of the action, if a reaction in `Root` matches one of its layers.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn copy_if_matched<Root: Slice, S: Slice>(action: &S::Action) -> Option<S::Action> {
    match Root::cloner(action) {
        Some(clone) => Some(clone(action)),
        None => S::__descend(action, CopyIfMatched::<Root>(PhantomData)),
    }
}

/// The descent of `copy_if_matched`. It clones the matched layer and wraps the clone again, so the
/// outer action types need not be `Clone`.
struct CopyIfMatched<Root>(PhantomData<Root>);

impl<Root: Slice, A> Descent<A> for CopyIfMatched<Root> {
    type Output = Option<A>;

    fn leaf(self, _: &A) -> Option<A> {
        None
    }

    fn wrapper(self) -> Option<A> {
        None
    }

    #[inline]
    fn block<B: Action>(self, inner: &B, wrap: fn(B) -> A) -> Option<A> {
        Some(wrap(Root::cloner(inner)?(inner)))
    }

    #[inline]
    fn child<T: Slice, Wrapped: Into<Option<A>>>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        wrap: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<A> {
        match copy_if_matched::<Root, T>(inner) {
            Some(copy) => wrap(copy).into(),
            None => None,
        }
    }
}

/// Returns the action's [`Action::thunk_stage`]. It asks the innermost action, so it also works
/// through a wrapper whose action type does not implement that method.
#[inline]
pub fn thunk_stage<S: Slice>(action: &S::Action) -> Option<AnyThunk> {
    S::__descend(action, ThunkStage)
}

struct ThunkStage;

impl<A: Action> Descent<A> for ThunkStage {
    type Output = Option<AnyThunk>;

    fn leaf(self, action: &A) -> Option<AnyThunk> {
        action.thunk_stage()
    }

    fn wrapper(self) -> Option<AnyThunk> {
        None
    }

    fn block<B: Action>(self, inner: &B, _: fn(B) -> A) -> Option<AnyThunk> {
        inner.thunk_stage()
    }

    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<AnyThunk> {
        T::__descend(inner, self)
    }
}

/// Returns the action that aborts the run which `pending` has begun. It asks the innermost action and
/// wraps the answer again, so it works through any wrapper. It has to copy the thunk's arguments, and so
/// gives `None` for a generic slice that does not declare them to be `Clone`.
#[cfg(feature = "persist")]
pub(crate) fn abort_of<S: Slice>(pending: &S::Action) -> Option<S::Action> {
    S::__descend(pending, AbortOf)
}

#[cfg(feature = "persist")]
struct AbortOf;

#[cfg(feature = "persist")]
impl<A: Action> Descent<A> for AbortOf {
    type Output = Option<A>;

    fn leaf(self, action: &A) -> Option<A> {
        action.__copy_if_pending()?.__into_aborted()
    }

    fn wrapper(self) -> Option<A> {
        None
    }

    fn block<B: Action>(self, inner: &B, wrap: fn(B) -> A) -> Option<A> {
        self.leaf(inner).map(wrap)
    }

    fn child<T: Slice, Wrapped: Into<Option<A>>>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        wrap: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<A> {
        wrap(abort_of::<T>(inner)?).into()
    }
}

/// The slices that the reducer of `action` reads.
#[inline]
pub(crate) fn reads<S: Slice>(action: &S::Action) -> &'static [TypeId] {
    if const { S::__READS } { S::__descend(action, Reads::<S>(action)) } else { &[] }
}

/// The descent of `reads`. It holds the action of `S`, because `block` is given only the block's
/// action and `__reads` takes the whole one.
struct Reads<'a, S: Slice>(&'a S::Action);

impl<S: Slice> Descent<S::Action> for Reads<'_, S> {
    type Output = &'static [TypeId];

    #[inline]
    fn leaf(self, action: &S::Action) -> Self::Output {
        S::__reads(action)
    }

    fn wrapper(self) -> Self::Output {
        &[]
    }

    #[inline]
    fn block<B: Action>(self, _: &B, _: fn(B) -> S::Action) -> Self::Output {
        S::__reads(self.0)
    }

    #[inline]
    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> Self::Output {
        reads::<T>(inner)
    }
}

/// Calls `visit` with all the layers of an action. A thunk's stage is the outermost one.
pub(crate) fn with_layers<S: Slice>(action: &S::Action, visit: &mut dyn FnMut(&Layers<'_>)) {
    let stage = thunk_stage::<S>(action);
    let stage = stage.as_ref().map(|stage| Layers::new(stage, None));
    Stacking::add::<S>(action, stage.as_ref(), visit);
}

/// The type of the action's innermost layer, which tells which slice or wrapper reduces it.
#[cfg(feature = "persist")]
pub(crate) fn innermost_type<S: Slice>(action: &S::Action) -> Option<TypeId> {
    let mut innermost = None;
    with_layers::<S>(action, &mut |layers| innermost = Some(layers.innermost_type()));
    innermost
}

/// The descent that builds an action's layers on the stack, and calls `visit` at the innermost one.
pub(super) struct Stacking<'a> {
    layers: &'a Layers<'a>,
    visit: &'a mut dyn FnMut(&Layers<'_>),
}

impl Stacking<'_> {
    /// Calls `visit` with the layers of `action` inside the `outer` ones.
    pub(super) fn add<S: Slice>(
        action: &S::Action,
        outer: Option<&Layers<'_>>,
        visit: &mut dyn FnMut(&Layers<'_>),
    ) {
        S::__descend(action, Stacking { layers: &Layers::new(action, outer), visit });
    }
}

impl<A> Descent<A> for Stacking<'_> {
    type Output = ();

    fn leaf(self, _: &A) {
        (self.visit)(self.layers);
    }

    fn wrapper(self) {
        (self.visit)(self.layers);
    }

    fn block<B: Action>(self, inner: &B, _: fn(B) -> A) {
        (self.visit)(&Layers::new(inner, Some(self.layers)));
    }

    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) {
        Self::add::<T>(inner, Some(self.layers), self.visit);
    }
}
