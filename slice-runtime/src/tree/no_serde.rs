//! Finds out whether an action is for a `no_serde` field, and what it may change outside that field.

use super::descent::Descent;
use crate::{Action, Slice};
use core::marker::PhantomData;

/// What a change may reach outside the `no_serde` fields, in order from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spill {
    /// Nothing else changes.
    Nothing,
    /// An undo history gets a step.
    History,
    /// The rest of the state may change.
    State,
}

/// Returns `None` unless `action` is for a `no_serde` field. If it is, returns what it changes in
/// the wrappers on its way to that field.
#[allow(dead_code, reason = "only the journal and DevTools ask")]
pub(crate) fn on_the_way<S: Slice>(action: &S::Action) -> Option<Spill> {
    S::__descend(action, OnTheWay::<S>(PhantomData))
}

/// Returns `None` unless `action` is for a `no_serde` field. If it is, returns what the action and
/// the reactions to it may change outside such fields.
#[cfg(feature = "persist")]
pub(crate) fn spill<S: Slice>(action: &S::Action) -> Option<Spill> {
    let mut spill = on_the_way::<S>(action)?;
    super::descent::with_layers::<S>(action, &mut |layers| {
        if layers.matches(|matcher| match_reaching::<S>(matcher, Spill::State)) {
            spill = Spill::State;
        } else if layers.matches(|matcher| match_reaching::<S>(matcher, Spill::History)) {
            spill = spill.max(Spill::History);
        }
    });
    Some(spill)
}

/// Tries the patterns of the reactions that change at least `least` outside the `no_serde` fields.
#[cfg(feature = "persist")]
fn match_reaching<S: Slice>(matcher: &mut super::matcher::Matcher<'_>, least: Spill) {
    matcher.least_spill = Some(least);
    S::__match(matcher);
}

struct OnTheWay<S>(PhantomData<S>);

impl<S: Slice, A> Descent<A> for OnTheWay<S> {
    type Output = Option<Spill>;

    fn leaf(self, _: &A) -> Option<Spill> {
        None
    }

    fn wrapper(self) -> Option<Spill> {
        None
    }

    fn block<B: Action>(self, _: &B, _: fn(B) -> A) -> Option<Spill> {
        None
    }

    fn child<T: Slice, Wrapped>(
        self,
        inner: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<Spill> {
        Some(on_the_way::<T>(inner)?.max(S::__SPILL))
    }

    fn no_serde_child<T: Slice, Wrapped>(
        self,
        _: &T::Action,
        _: Option<usize>,
        _: impl FnOnce(T::Action) -> Wrapped,
    ) -> Option<Spill> {
        Some(Spill::Nothing)
    }
}
