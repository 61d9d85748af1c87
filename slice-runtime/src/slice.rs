use crate::private::{FieldVisitor, Touch};
use crate::tree::reaction::{Layers, Matcher, Visit, copy_layer};
use crate::{Action, AnyThunk, Rejection};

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
    note = "put `#[slice]` on its impl block; a field of plain data takes `#[combine(skip)]`"
)]
pub trait Slice: Sized + 'static {
    /// The actions that this slice reduces.
    type Action: Action;

    /// Runs one complete dispatch with `self` as the root: the reducer, then the reactions.
    ///
    /// # Errors
    ///
    /// The reducer's rejection. No reaction has run then.
    #[inline]
    fn reduce(&mut self, action: Self::Action) -> Result<(), Rejection> {
        match Self::__only_slot::<Self>(&action) {
            Some(_) => self.__apply(action, Touch::untracked()),
            None => reduce_and_react(self, action),
        }
    }

    // The rest is how a dispatch walks the tree. The defaults describe a leaf without reactions.

    /// How many slots this subtree takes. Each slice has one, ahead of its children's.
    #[doc(hidden)]
    const __SLOTS: usize = 1;

    /// The first slot of each combined field.
    #[doc(hidden)]
    const __OFFSETS: &'static [usize] = &[];

    /// Whether this subtree has any reaction.
    #[doc(hidden)]
    const __REACTS: bool = false;

    /// Shows `visitor` the slices directly inside this one that are always there.
    #[doc(hidden)]
    fn __fields(_visitor: &mut impl FieldVisitor<Self>) {}

    /// Shows `visitor` the parts of a combined struct.
    #[doc(hidden)]
    fn __parts(_visitor: &mut impl crate::private::PartVisitor<Self>) {}

    /// This slice, if it is a combined struct or a wrapper that always holds one.
    #[doc(hidden)]
    #[cfg(feature = "serde")]
    fn __combined(&self) -> Option<crate::private::Combined<'_>> {
        None
    }

    /// Runs the owning reducer alone.
    #[doc(hidden)]
    fn __apply(&mut self, action: Self::Action, touch: Touch<'_>) -> Result<(), Rejection>;

    /// The slot that the action touches, if that is only one: no reaction in `Root` matches it.
    #[doc(hidden)]
    #[inline]
    fn __only_slot<Root: Slice>(action: &Self::Action) -> Option<usize> {
        let is_thunk = || Root::__names::<AnyThunk>() && action.thunk_stage().is_some();
        if Root::__REACTS && (Root::__cloner(action).is_some() || is_thunk()) {
            None
        } else {
            Some(0)
        }
    }

    /// [`Action::thunk_stage`], which also sees through a wrapper whose action does not pass it on.
    #[doc(hidden)]
    #[inline]
    fn __thunk_stage(action: &Self::Action) -> Option<AnyThunk> {
        action.thunk_stage()
    }

    /// A copy of the action, if a reaction in `Root` matches one of its layers.
    #[doc(hidden)]
    #[inline]
    fn __copy<Root: Slice>(action: &Self::Action) -> Option<Self::Action> {
        copy_layer::<Root, _>(action)
    }

    /// The function that clones this layer, if a pattern in this tree matches it.
    ///
    /// As a method of the root, which its callers are generic over, it stays a function of its own
    /// until the optimiser has folded its checks. Inlined sooner, they would pile up in one
    /// function, and a large app would take minutes to build.
    #[doc(hidden)]
    #[inline]
    fn __cloner<A: 'static>(layer: &A) -> Option<fn(&A) -> A> {
        Matcher::cloner::<Self, A>(layer)
    }

    /// Whether any pattern in this tree is over the action type `A`.
    #[doc(hidden)]
    #[inline]
    fn __names<A: 'static>() -> bool {
        Self::__REACTS && Matcher::names::<Self, A>()
    }

    /// Calls `visit` with the layers of the action, after the `outer` ones.
    #[doc(hidden)]
    fn __layers(action: &Self::Action, outer: Option<&Layers<'_>>, visit: &mut Visit<'_>) {
        visit(&Layers::new(action, outer));
    }

    /// Tries this subtree's patterns on one layer.
    #[doc(hidden)]
    #[inline(always)]
    fn __match(_matcher: &mut Matcher<'_>) {}

    /// Runs this subtree's matching reactions, and says whether there was one. `own` is the action
    /// as this slice got it, if it did.
    #[doc(hidden)]
    #[inline(always)]
    fn __react(
        &mut self,
        _layers: &Layers<'_>,
        _own: Option<&Self::Action>,
        _touch: Touch<'_>,
    ) -> bool {
        false
    }
}

/// The reducer consumes its action, so the copy for the reactions is taken first.
#[inline(always)]
pub(crate) fn copy_for_reactions<S: Slice>(action: &S::Action) -> Option<S::Action> {
    if S::__REACTS { S::__copy::<S>(action) } else { None }
}

/// Out of line, so that `reduce` stays as small as a hand-written `match`.
#[inline(never)]
fn reduce_and_react<S: Slice>(root: &mut S, action: S::Action) -> Result<(), Rejection> {
    let copy = copy_for_reactions::<S>(&action);
    reduce_copied(root, action, copy, Touch::untracked())
}

/// The reducer, and then the reactions to the `copy`.
#[inline(always)]
pub(crate) fn reduce_copied<S: Slice>(
    root: &mut S,
    action: S::Action,
    copy: Option<S::Action>,
    mut touch: Touch<'_>,
) -> Result<(), Rejection> {
    let stage = if S::__names::<AnyThunk>() { S::__thunk_stage(&action) } else { None };
    match root.__apply(action, touch.at(0)) {
        Err(rejection) if !rejection.is_waived() => return Err(rejection),
        _ if copy.is_some() || stage.is_some() => broadcast(root, copy, stage, touch),
        _ => {}
    }
    Ok(())
}

/// A thunk's `stage` is one more layer, outside the root's.
fn broadcast<S: Slice>(
    root: &mut S,
    action: Option<S::Action>,
    stage: Option<AnyThunk>,
    mut touch: Touch<'_>,
) {
    let stage = stage.as_ref().map(|stage| Layers::new(stage, None));
    let mut react = |layers: &Layers<'_>| _ = root.__react(layers, action.as_ref(), touch.at(0));
    match &action {
        Some(action) => S::__layers(action, stage.as_ref(), &mut react),
        None => stage.iter().for_each(react),
    }
}
