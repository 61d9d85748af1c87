//! What the code of `#[combine]` calls.

use crate::tree::{context::Context, matcher::Matcher};
use crate::{Action, Rejection, Slice};
use core::any::TypeId;

/// Turns the number of slots that each field takes into the first slot of each field. The parent's
/// own slot comes first, so the first field starts at 1.
pub const fn offsets<const N: usize>(mut slots: [usize; N]) -> [usize; N] {
    let (mut index, mut next) = (0, 1);
    while index < N {
        next += core::mem::replace(&mut slots[index], next);
        index += 1;
    }
    slots
}

/// Whether any flag is set. A chain of `||` would nest as deep as the struct has fields.
pub const fn any(flags: &[bool]) -> bool {
    let mut index = 0;
    while index < flags.len() && !flags[index] {
        index += 1;
    }
    index < flags.len()
}

/// Runs the reactions in a struct's own impl block. They see the struct's action type only if the
/// action was sent to this instance, in which case it is `own`. `of_block` is the block's own
/// action inside `own`, if there is one.
pub fn react_in_block<S: Slice, A>(
    slice: &mut S,
    own: Option<&S::Action>,
    react: fn(&mut S, Option<&A>, Context<'_>) -> bool,
    of_block: Option<&A>,
    mut cx: Context<'_>,
) -> bool {
    let Some(layers) = cx.layers else { return false };
    let hidden = own.is_none().then(TypeId::of::<S::Action>);
    let mut ran = false;
    layers.without(hidden, &mut |layers| {
        ran = react(slice, of_block, cx.reacting(layers));
    });
    ran
}

/// The reducers and reactions of a `#[combine]` impl block. The items mirror those of `Slice`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has `#[combine(reducers)]` and no reducers",
    label = "expects an impl block",
    note = "add `#[combine] impl {Self} {{ ... }}`, or remove `reducers`"
)]
#[allow(missing_docs)]
pub trait OwnReducers: Sized {
    type Action: Action;
    const __REACTS: bool = false;
    const __READS: bool = false;

    fn __apply(&mut self, action: Self::Action, cx: Context<'_>) -> Result<(), Rejection>;

    #[inline]
    fn __reads(_action: &Self::Action) -> &'static [TypeId] {
        &[]
    }

    #[inline(always)]
    fn __match(_matcher: &mut Matcher<'_>) {}

    #[inline(always)]
    fn __react(&mut self, _own: Option<&Self::Action>, _cx: Context<'_>) -> bool {
        false
    }
}

/// A struct with `#[combine(reducers)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not expect a `#[combine]` impl block",
    label = "these reducers would never run",
    note = "write `#[combine(reducers)]` on the struct"
)]
pub trait ExpectsReducers {}

/// Compiles only for a struct with `#[combine(reducers)]`.
pub const fn expects_reducers<S: ExpectsReducers>() {}
