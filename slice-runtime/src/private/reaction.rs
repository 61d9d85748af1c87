//! How a reaction finds the action that it is written for, without naming the root.
//!
//! An action is a stack of *layers*: `AppAction::Counter(CounterAction::Reset)` has two, and a
//! pattern may be over either. The types are erased here so that a slice's patterns compile once
//! instead of once per action type. Inlining folds the type checks of a [`Matcher`] away.

use crate::Slice;
use core::any::{Any, TypeId};

#[derive(Clone, Copy)]
struct Layer<'a> {
    // Kept beside the value, where the optimiser sees a constant instead of a virtual call.
    id: TypeId,
    action: &'a dyn Any,
}

impl<'a> Layer<'a> {
    #[inline(always)]
    fn new<A: 'static>(action: &'a A) -> Self {
        Self { id: const { TypeId::of::<A>() }, action }
    }

    #[inline]
    fn get<A: 'static>(self) -> Option<&'a A> {
        if self.id == TypeId::of::<A>() { self.action.downcast_ref() } else { None }
    }
}

/// Receives the layers of an action.
pub type Visit<'v> = dyn FnMut(&Layers<'_>) + 'v;

/// The layers of one action, innermost first.
pub struct Layers<'a> {
    layer: Layer<'a>,
    outer: Option<&'a Layers<'a>>,
}

impl<'a> Layers<'a> {
    /// Adds `action` inside the `outer` layers.
    #[inline(always)]
    pub fn new<A: 'static>(action: &'a A, outer: Option<&'a Layers<'a>>) -> Self {
        let layer = Layer::new(action);
        Self { layer, outer }
    }

    fn iter(&self) -> impl Iterator<Item = Layer<'a>> {
        core::iter::successors(Some(self), |layers| layers.outer).map(|layers| layers.layer)
    }

    /// The layer of type `A`. A slice sees its own action type only when it was addressed.
    #[inline]
    pub fn get<A: 'static, Own: 'static>(&self, own: Option<&'a Own>) -> Option<&'a A> {
        if TypeId::of::<A>() == TypeId::of::<Own>() {
            return Layer::new(own?).get();
        }
        self.find(TypeId::of::<A>())?.downcast_ref()
    }

    #[inline]
    fn find(&self, id: TypeId) -> Option<&'a dyn Any> {
        self.iter().find(|layer| layer.id == id).map(|layer| layer.action)
    }

    /// Whether a pattern in `S` matches any layer.
    pub(crate) fn interest<S: Slice>(&self) -> bool {
        self.iter().any(|layer| {
            let mut matcher = Matcher::new(layer, None);
            S::__match(&mut matcher);
            matcher.matched
        })
    }
}

/// Asks the patterns of a tree whether they match one layer.
pub struct Matcher<'a> {
    layer: Layer<'a>,
    /// An `Option` of the layer's type. The reacting slice fills it, since only that slice may
    /// ask for `Clone`.
    copy: Option<&'a mut dyn Any>,
    matched: bool,
    /// Whether a pattern is over the layer's type.
    asked: bool,
}

impl<'a> Matcher<'a> {
    #[inline]
    fn new(layer: Layer<'a>, copy: Option<&'a mut dyn Any>) -> Self {
        Self { layer, copy, matched: false, asked: false }
    }

    /// Whether any pattern in `Root` is over the action type `A`.
    #[inline]
    pub(crate) fn names<Root: Slice, A: 'static>() -> bool {
        let mut matcher = Matcher::new(Layer { id: TypeId::of::<A>(), action: &() }, None);
        Root::__match(&mut matcher);
        matcher.asked
    }

    /// A clone of `action`, if a pattern in `Root` matches it.
    #[inline(always)]
    pub(crate) fn copy<Root: Slice, A: 'static>(action: &A) -> Option<A> {
        let mut copy = None::<A>;
        Root::__match(&mut Matcher::new(Layer::new(action), Some(&mut copy)));
        copy
    }

    /// The layer, if it is an `A`.
    #[inline]
    pub fn get<A: 'static>(&mut self) -> Option<&'a A> {
        self.asked |= self.layer.id == TypeId::of::<A>();
        self.layer.get()
    }

    /// Records that a pattern matched `action`.
    #[inline]
    pub fn matched<A: Reactable>(&mut self, action: &A) {
        self.matched = true;
        if let Some(copy) = self.copy.take().and_then(|copy| copy.downcast_mut()) {
            *copy = Some(action.clone());
        }
    }
}

/// An action that a reaction can be written for.
#[diagnostic::on_unimplemented(
    message = "a reaction needs an action enum that is `Clone`, and `{Self}` is not one",
    label = "reacts to `{Self}`",
    note = "make every payload of that enum `Clone`, for example by putting it in an `Arc`"
)]
pub trait Reactable: Clone + 'static {}

#[diagnostic::do_not_recommend]
impl<A: crate::Action + Clone> Reactable for A {}
