//! How a reaction finds the action that it is written for, without naming the root.
//!
//! An action is a stack of *layers*: `AppAction::Counter(CounterAction::Reset)` has two, and a
//! pattern may be over either. The types are erased here so that a slice's patterns compile once
//! instead of once per action type.

use alloc::boxed::Box;
use core::any::{Any, TypeId};

/// One layer of an action, with its type erased.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    // The type's id is kept beside the value, so that the optimiser sees a constant instead of a
    // virtual call.
    pub(super) id: TypeId,
    pub(super) action: &'a dyn Any,
}

impl<'a> Layer<'a> {
    #[inline]
    pub(super) fn new<A: 'static>(action: &'a A) -> Self {
        Self { id: const { TypeId::of::<A>() }, action }
    }
}

/// The layers of one action, innermost first.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    layer: Layer<'a>,
    outer: Option<&'a Layers<'a>>,
    /// The disguise is behind a reference to keep this struct small, since most actions have none.
    disguise: Option<&'a Disguise<'a>>,
}

/// Changes what the reactions see of an action, by hiding one layer or replacing some.
#[derive(Clone, Copy, Default)]
struct Disguise<'a> {
    /// Values that the reactions get in place of the layers of the same types.
    stand_ins: &'a [Box<dyn Any>],
    /// The type of a layer that the reactions do not see. A combined struct hides its own action
    /// type if the action was not sent to this instance of it.
    hidden: Option<TypeId>,
}

impl<'a> Disguise<'a> {
    /// Returns what the reactions see in place of `layer`, or `None` if it is hidden.
    #[cold]
    fn apply(&self, layer: &'a dyn Any) -> Option<&'a dyn Any> {
        if self.hidden == Some(layer.type_id()) {
            return None;
        }
        let mut stand_ins = self.stand_ins.iter().map(|other| &**other);
        Some(stand_ins.find(|other| (**other).type_id() == layer.type_id()).unwrap_or(layer))
    }
}

impl<'a> Layers<'a> {
    /// Adds `action` inside the `outer` layers.
    #[inline]
    pub(super) fn new<A: 'static>(action: &'a A, outer: Option<&'a Layers<'a>>) -> Self {
        Self { layer: Layer::new(action), outer, disguise: None }
    }

    /// Calls `visit` with these layers, less the one of the type `hidden`.
    pub(crate) fn without(&self, hidden: Option<TypeId>, visit: &mut dyn FnMut(&Layers<'_>)) {
        let disguise = Disguise { hidden, ..self.disguise.copied().unwrap_or_default() };
        visit(&Layers { disguise: Some(&disguise), ..*self });
    }

    /// Calls `visit` with these layers, each replaced by the stand-in of its type if there is one.
    pub(super) fn replaced(&self, stand_ins: &[Box<dyn Any>], visit: &mut dyn FnMut(&Layers<'_>)) {
        visit(&Layers { disguise: Some(&Disguise { stand_ins, hidden: None }), ..*self });
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Layer<'a>> {
        core::iter::successors(Some(self), |layers| layers.outer).map(|layers| layers.layer)
    }

    /// See [`Context::action`](super::context::Context::action).
    #[inline]
    pub(super) fn get<A: 'static, Own: 'static>(&self, own: Option<&'a Own>) -> Option<&'a A> {
        let id = const { TypeId::of::<A>() };
        let layer: &dyn Any =
            if id == const { TypeId::of::<Own>() } { own? } else { self.find_any(id)? };
        match self.disguise {
            None => layer.downcast_ref(),
            Some(disguise) => disguise.apply(layer)?.downcast_ref(),
        }
    }

    /// Returns the layer of the type `A`, whatever the disguise.
    #[inline]
    pub(crate) fn find<A: 'static>(&self) -> Option<&'a A> {
        self.find_any(const { TypeId::of::<A>() })?.downcast_ref()
    }

    #[inline]
    fn find_any(&self, id: TypeId) -> Option<&'a dyn Any> {
        let mut layers = self;
        while layers.layer.id != id {
            layers = layers.outer?;
        }
        Some(layers.layer.action)
    }

    /// The type of the innermost layer.
    #[cfg(feature = "persist")]
    pub(super) fn innermost_type(&self) -> TypeId {
        self.layer.id
    }
}
