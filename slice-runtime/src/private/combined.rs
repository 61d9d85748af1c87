//! What the code of `#[combine]` calls.

use crate::tree::reaction::{Layers, Matcher};
use crate::tree::touch::Touch;
use crate::{Action, Rejection};

/// The first slot of each field, given their sizes. The parent's own slot comes first.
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

/// The slot of a field's action, counted from the parent.
#[inline(always)]
pub fn slot(in_field: Option<usize>, offset: usize) -> Option<usize> {
    Some(offset + in_field?)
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

    fn __apply(&mut self, action: Self::Action, touch: Touch<'_>) -> Result<(), Rejection>;

    #[inline(always)]
    fn __match(_matcher: &mut Matcher<'_>) {}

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

/// A struct with `#[combine(reducers)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not expect a `#[combine]` impl block",
    label = "these reducers would never run",
    note = "write `#[combine(reducers)]` on the struct"
)]
pub trait ExpectsReducers {}

/// Compiles only for a struct with `#[combine(reducers)]`.
pub const fn expects_reducers<S: ExpectsReducers>() {}
