//! Asks the patterns of reactions about an action, before any reducer has run.
//!
//! An optimised build folds the type checks away, so an action whose type no pattern names pays
//! nothing for the reactions in the tree.

use super::layers::{Layer, Layers};
use super::no_serde::Spill;
use crate::{Action, AnyThunk, Slice};
use alloc::{boxed::Box, vec::Vec};
use core::any::{Any, TypeId};

/// A function that tries the patterns of a slice and of the slices inside it: a [`Slice::__match`].
pub(crate) type Patterns = fn(&mut Matcher<'_>);

/// Copies a layer as it would be had its thunk been aborted. It gives `None` for a layer that has
/// no such form.
type Aborter = fn(&dyn Any) -> Option<Box<dyn Any>>;

/// Shows one layer of an action to the patterns of a tree, and collects what they find.
pub struct Matcher<'a> {
    layer: Layer<'a>,
    /// Whether the layer has the action type of the slice whose patterns are being tried.
    is_own: bool,
    /// After a match, the `fn(&A) -> A` that clones the layer. The reacting slice supplies it,
    /// since only that slice may ask for `Clone`.
    cloner: Option<&'static dyn Any>,
    /// After a match, the function that copies the layer and passes it through
    /// [`Action::__into_aborted`].
    aborter: Option<Aborter>,
    /// Whether a pattern is over the layer's type.
    is_named: bool,
    /// Like `is_named`, but it leaves out a slice's patterns over its own action type, since those
    /// apply only to the instance that the action was sent to.
    is_named_by_others: bool,
    /// Whether one of the patterns that count for `is_named_by_others` has matched.
    is_matched_by_others: bool,
    /// Whether the layer is a thunk's stage, and a wrapper that follows thunks has asked for it.
    follows_thunks: bool,
    /// If set, the reactions inside a `no_serde` field count only if they change at least this much
    /// outside that field.
    pub(super) least_spill: Option<Spill>,
    /// What the wrappers around the current slice change in themselves when that slice changes.
    pub(crate) wrappers_spill: Spill,
    /// If set, this function picks out the slices that `has_read` is about.
    pub(super) looks_for: Option<fn(TypeId) -> bool>,
    /// Whether a reaction that matched reads a slice which `looks_for` accepts.
    has_read: bool,
}

impl<'a> Matcher<'a> {
    #[inline]
    fn new(layer: Layer<'a>) -> Self {
        Self {
            layer,
            is_own: false,
            cloner: None,
            aborter: None,
            is_named: false,
            is_named_by_others: false,
            is_matched_by_others: false,
            follows_thunks: false,
            least_spill: None,
            looks_for: None,
            has_read: false,
            wrappers_spill: Spill::Nothing,
        }
    }

    /// Notes whose patterns are tried next. `Block` is the action type of the impl block, and
    /// `Whole` is that of its slice. They differ only for a combined struct.
    #[inline]
    pub fn enter<Block: 'static, Whole: 'static>(&mut self) {
        let id = self.layer.id;
        self.is_own =
            id == const { TypeId::of::<Block>() } || id == const { TypeId::of::<Whole>() };
    }

    /// Returns the layer if it is an `A`, and notes then that a pattern is over its type.
    #[inline]
    pub fn get<A: 'static>(&mut self) -> Option<&'a A> {
        if self.layer.id != const { TypeId::of::<A>() } {
            return None;
        }
        self.is_named = true;
        self.is_named_by_others |= !self.is_own;
        self.layer.action.downcast_ref()
    }

    /// Records that the pattern of a reaction which `reads` these slices matched `action`.
    #[inline]
    pub fn matched_reading<A: Reactable>(&mut self, action: &A, reads: &[TypeId]) {
        self.has_read |= self.looks_for.is_some_and(|holds| reads.iter().copied().any(holds));
        self.matched(action);
    }

    /// Records that a pattern matched `action`.
    #[inline]
    pub fn matched<A: Reactable>(&mut self, _action: &A) {
        self.is_matched_by_others |= !self.is_own;
        self.cloner = Some(const { &(A::clone as fn(&A) -> A) });
        self.aborter =
            Some(|action| Some(Box::new(action.downcast_ref::<A>()?.clone().__into_aborted()?)));
    }

    /// Whether the patterns of a `no_serde` field are to be tried.
    #[inline]
    pub fn enters_no_serde(&self) -> bool {
        self.least_spill.is_none_or(|least| self.wrappers_spill >= least)
    }

    /// Matches the start and the end of every run, for a wrapper that follows thunks.
    #[inline]
    pub(crate) fn follow_thunks(&mut self) {
        if self.least_spill.is_some() {
            return;
        }
        self.is_own = true;
        if let Some(stage) = self.get::<AnyThunk>() {
            self.matched(stage);
            self.follows_thunks = true;
        }
    }
}

/// The questions that a dispatch asks of all the patterns in a root.
///
/// They are methods of the root so that each stays a function of its own until the optimiser has
/// folded its type checks away. If they were inlined sooner, the checks would pile up in one
/// function, and a large app would take minutes to build.
pub(crate) trait RootPatterns: Slice {
    /// The function that clones `layer`, if a pattern matches it.
    #[inline]
    fn cloner<A: 'static>(layer: &A) -> Option<fn(&A) -> A> {
        if !Self::__REACTS {
            return None;
        }
        let mut matcher = Matcher::new(Layer::new(layer));
        match_all::<Self>(&mut matcher);
        Some(*matcher.cloner?.downcast_ref()?)
    }

    /// Whether any pattern is over the action type `A`.
    #[inline]
    fn names<A: 'static>() -> bool {
        let mut matcher = Matcher::new(Layer { id: const { TypeId::of::<A>() }, action: &() });
        if Self::__REACTS {
            match_all::<Self>(&mut matcher);
        }
        matcher.is_named
    }
}

impl<S: Slice> RootPatterns for S {}

/// Tries all the patterns of `Root`. A debug build compiles them here, once, and not into each
/// caller.
#[cfg_attr(not(debug_assertions), inline(always))]
fn match_all<Root: Slice>(matcher: &mut Matcher<'_>) {
    Root::__match(matcher);
}

impl<'a> Layers<'a> {
    /// Tries the `patterns` on each layer, and yields the matcher of each.
    fn matchers(&self, patterns: Patterns) -> impl Iterator<Item = Matcher<'a>> {
        self.iter().map(move |layer| {
            let mut matcher = Matcher::new(layer);
            patterns(&mut matcher);
            matcher
        })
    }

    /// Whether one of the `patterns` matches any layer.
    #[inline]
    pub(crate) fn matches(&self, patterns: Patterns) -> bool {
        self.matchers(patterns).any(|matcher| matcher.cloner.is_some())
    }

    /// Whether a reaction that matches reads one of the slices that the matcher's `looks_for`
    /// accepts.
    #[cfg(feature = "persist")]
    pub(super) fn match_a_reader(&self, patterns: Patterns) -> bool {
        self.matchers(patterns).any(|matcher| matcher.has_read)
    }

    /// Whether an instance with these `patterns` has to get the action even if it was sent to
    /// another instance. A wrapper that follows thunks has to see both ends of a run if it may
    /// react to either.
    pub(crate) fn concern_bystanders(&self, patterns: Patterns) -> bool {
        let (mut is_named, mut follows_thunks) = (false, false);
        for matcher in self.matchers(patterns) {
            if matcher.is_matched_by_others {
                return true;
            }
            is_named |= matcher.is_named_by_others;
            follows_thunks |= matcher.follows_thunks;
        }
        is_named && follows_thunks
    }

    /// Calls `visit` with these layers as they would be had their run been aborted.
    pub(crate) fn as_aborted(
        &self,
        patterns: Patterns,
        stage: &AnyThunk,
        visit: &mut dyn FnMut(&Layers<'_>),
    ) {
        let aborted = |matcher: Matcher<'_>| matcher.aborter?(matcher.layer.action);
        let mut stand_ins = Vec::from_iter(self.matchers(patterns).filter_map(aborted));
        let (thunk, request_id) = (stage.thunk(), stage.request_id().clone());
        stand_ins.push(Box::new(AnyThunk::Aborted { thunk, request_id }));
        self.replaced(&stand_ins, visit);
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
