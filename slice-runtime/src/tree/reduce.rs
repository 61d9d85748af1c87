//! Runs one action on a tree of slices: first its reducer, and then the reactions.

use super::context::Context;
use super::descent::{Stacking, copy_if_matched, thunk_stage};
use super::layers::Layers;
use super::matcher::RootPatterns;
use crate::{AnyThunk, Rejection, Slice};

/// Runs the reducer and the reactions with no store. It is out of line, so that [`Slice::reduce`]
/// stays as small as a hand-written `match`.
#[inline(never)]
pub(crate) fn reduce_and_react<S: Slice>(root: &mut S, action: S::Action) -> Result<(), Rejection> {
    reduce_in(root, action, Context::untracked())
}

/// Runs the reducer, and then the reactions unless the action is rejected. A waived rejection
/// counts as success.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn reduce_in<S: Slice>(
    root: &mut S,
    action: S::Action,
    mut cx: Context<'_>,
) -> Result<(), Rejection> {
    // The reducer consumes the action, so what the reactions need of it is taken first.
    let copy = if S::__REACTS { copy_if_matched::<S, S>(&action) } else { None };
    let stage = if S::names::<AnyThunk>() { thunk_stage::<S>(&action) } else { None };
    match root.__apply(action, cx.at(0)) {
        Err(rejection) if !rejection.is_waived() => return Err(rejection),
        _ if S::__REACTS && (copy.is_some() || stage.is_some()) => react(root, copy, stage, cx),
        _ => {}
    }
    Ok(())
}

/// Runs the reactions. `action` is `None` if no pattern matches it, and only its thunk's `stage` is
/// of interest.
#[inline(never)]
fn react<S: Slice>(
    root: &mut S,
    action: Option<S::Action>,
    stage: Option<AnyThunk>,
    mut cx: Context<'_>,
) {
    let stage = stage.as_ref().map(|stage| Layers::new(stage, None));
    let mut react = |layers: &Layers<'_>| _ = root.__react(action.as_ref(), cx.reacting(layers));
    if let Some(action) = &action {
        Stacking::add::<S>(action, stage.as_ref(), &mut react);
    } else if let Some(stage) = &stage {
        react(stage);
    }
}
