//! How a reaction finds the action that it is written for, without naming the root.
//!
//! An action is a stack of *layers*: `AppAction::Counter(CounterAction::Reset)` has two, and a
//! pattern may be over either. The types are erased here so that a slice's patterns compile once
//! instead of once per action type. Inlining folds the type checks of a [`Matcher`] away.

use crate::{Action, AnyThunk, Slice};
use alloc::{boxed::Box, vec::Vec};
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
    /// Apart, since most actions have none.
    changes: Option<&'a Changes<'a>>,
}

/// How the reactions are to see an action other than as it is.
#[derive(Clone, Copy, Default)]
struct Changes<'a> {
    /// What they get in place of the layers of these types.
    stand_ins: &'a [Box<dyn Any>],
    /// The action type of a combined struct, if this action is for another instance of it.
    hidden: Option<TypeId>,
}

impl<'a> Changes<'a> {
    #[cold]
    fn apply(&self, layer: &'a dyn Any) -> Option<&'a dyn Any> {
        let stand_in = self
            .stand_ins
            .iter()
            .map(|other| &**other)
            .find(|other| (**other).type_id() == layer.type_id());
        Some(stand_in.unwrap_or(layer)).filter(|_| self.hidden != Some(layer.type_id()))
    }
}

impl<'a> Layers<'a> {
    /// Adds `action` inside the `outer` layers.
    #[inline(always)]
    pub fn new<A: 'static>(action: &'a A, outer: Option<&'a Layers<'a>>) -> Self {
        let layer = Layer::new(action);
        Self { layer, outer, changes: None }
    }

    /// Lends the layers for the own block of a combined struct, whose action type is `A`.
    pub fn for_block<A: 'static>(&self, own: Option<&A>, block: impl FnOnce(&Layers<'_>)) {
        let hidden = own.is_none().then(TypeId::of::<A>);
        block(&Layers {
            changes: Some(&Changes { hidden, ..self.changes.copied().unwrap_or_default() }),
            ..*self
        });
    }

    fn iter(&self) -> impl Iterator<Item = Layer<'a>> {
        core::iter::successors(Some(self), |layers| layers.outer).map(|layers| layers.layer)
    }

    /// The layer of type `A`. A slice sees its own action type only when it was addressed.
    #[inline]
    pub fn get<A: 'static, Own: 'static>(&self, own: Option<&'a Own>) -> Option<&'a A> {
        let layer = match TypeId::of::<A>() == TypeId::of::<Own>() {
            true => Layer::new(own?).get(),
            false => self.find(),
        }?;
        match self.changes {
            None => Some(layer),
            Some(changes) => changes.apply(layer)?.downcast_ref(),
        }
    }

    #[inline]
    pub(crate) fn find<A: 'static>(&self) -> Option<&'a A> {
        self.find_any(TypeId::of::<A>())?.downcast_ref()
    }

    #[inline]
    fn find_any(&self, id: TypeId) -> Option<&'a dyn Any> {
        self.iter().find(|layer| layer.id == id).map(|layer| layer.action)
    }

    /// Calls `visit` with these layers as they would be had their run been aborted.
    pub(crate) fn as_aborted<S: Slice>(&self, stage: &AnyThunk, visit: impl FnOnce(&Layers<'_>)) {
        let aborted =
            self.iter().filter_map(|layer| Matcher::run::<S>(layer).aborter?(layer.action));
        let mut stand_ins = Vec::from_iter(aborted);
        stand_ins.push(Box::new(AnyThunk::Aborted {
            thunk: stage.thunk(),
            request_id: stage.request_id().clone(),
        }));
        visit(&Layers { changes: Some(&Changes { stand_ins: &stand_ins, hidden: None }), ..*self });
    }

    /// Whether a pattern in `S` matches any layer.
    pub(crate) fn interest<S: Slice>(&self) -> bool {
        self.iter().any(|layer| Matcher::run::<S>(layer).cloner.is_some())
    }

    /// The same for the patterns of one block.
    pub(crate) fn interest_of(&self, patterns: fn(&mut Matcher<'_>)) -> bool {
        self.iter().any(|layer| {
            let mut matcher = Matcher { layer, cloner: None, aborter: None, asked: false };
            patterns(&mut matcher);
            matcher.cloner.is_some()
        })
    }
}

/// A clone of `layer`, if a pattern in `Root` matches it.
#[inline]
pub fn copy_layer<Root: Slice, A: 'static>(layer: &A) -> Option<A> {
    Some(Root::__cloner(layer)?(layer))
}

type Aborter = fn(&dyn Any) -> Option<Box<dyn Any>>;

/// Asks the patterns of a tree whether they match one layer.
pub struct Matcher<'a> {
    layer: Layer<'a>,
    /// After a match, the `fn(&A) -> A` that clones the layer. The reacting slice supplies it,
    /// since only that slice may ask for `Clone`.
    cloner: Option<&'static dyn Any>,
    /// After a match, what copies the layer as [`Action::__into_aborted`] has it.
    aborter: Option<Aborter>,
    /// Whether a pattern is over the layer's type.
    asked: bool,
}

impl<'a> Matcher<'a> {
    #[inline(always)]
    fn run<S: Slice>(layer: Layer<'a>) -> Self {
        let mut matcher = Self { layer, cloner: None, aborter: None, asked: false };
        S::__match(&mut matcher);
        matcher
    }

    /// Whether any pattern in `Root` is over the action type `A`.
    #[inline]
    pub(crate) fn names<Root: Slice, A: 'static>() -> bool {
        Self::run::<Root>(Layer { id: TypeId::of::<A>(), action: &() }).asked
    }

    #[inline(always)]
    pub(crate) fn cloner<Root: Slice, A: 'static>(layer: &'a A) -> Option<fn(&A) -> A> {
        Self::run::<Root>(Layer::new(layer)).cloner?.downcast_ref().copied()
    }

    /// The layer, if it is an `A`.
    #[inline]
    pub fn get<A: 'static>(&mut self) -> Option<&'a A> {
        self.asked |= self.layer.id == TypeId::of::<A>();
        self.layer.get()
    }

    /// Records that a pattern matched `action`.
    #[inline]
    pub fn matched<A: Reactable>(&mut self, _action: &A) {
        self.cloner = Some(const { &(A::clone as fn(&A) -> A) });
        self.aborter =
            Some(|action| Some(Box::new(action.downcast_ref::<A>()?.clone().__into_aborted()?)));
    }
}

/// An action that a reaction can be written for.
#[diagnostic::on_unimplemented(
    message = "a reaction needs an action enum that is `Clone`, and `{Self}` is not one",
    label = "reacts to `{Self}`",
    note = "make every payload of that enum `Clone`, for example by putting it in an `Arc`"
)]
pub trait Reactable: Action + Clone {}

#[diagnostic::do_not_recommend]
impl<A: Action + Clone> Reactable for A {}
