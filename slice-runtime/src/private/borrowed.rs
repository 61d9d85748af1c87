//! Turns an argument with borrows inside it into what an action stores, and back.

use alloc::vec::Vec;

/// Does what `Option::map` does, for generated code, which cannot count on the prelude.
pub fn map_option<T, U>(
    option: impl IntoIterator<Item = T>,
    convert: impl FnMut(T) -> U,
) -> Option<U> {
    option.into_iter().next().map(convert)
}

/// Converts each item of a slice or a `Vec`, for code that cannot count on the prelude.
pub fn map_list<T, U>(list: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> U) -> Vec<U> {
    list.into_iter().map(convert).collect()
}

/// Names a selector's return type, with `'a` for each lifetime that its author has left out.
pub trait Returns<'a> {
    /// The return type, with `'a` filled in.
    type Type;
}

impl<'a, F: FnOnce(&'a ()) -> R, R> Returns<'a> for F {
    type Type = R;
}

/// Copies a value that a pattern has bound, for a reaction that takes it by value.
#[inline]
pub fn by_value<T: ByValue>(binding: &T) -> T {
    binding.copied()
}

/// Stands for `Copy`, with an error message about reactions.
#[diagnostic::on_unimplemented(
    message = "a reaction borrows from the action, which other slices see too, and `{Self}` is not `Copy`",
    label = "cannot be taken by value",
    note = "take a reference to it"
)]
pub trait ByValue {
    /// Returns a copy of the value.
    fn copied(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Copy> ByValue for T {
    #[inline]
    fn copied(&self) -> T {
        *self
    }
}

/// Converts each item of an `impl IntoIterator` argument, and collects them for the action to
/// store.
pub fn collect<I: IntoIterator, T>(items: I, convert: impl FnMut(I::Item) -> T) -> Vec<T> {
    items.into_iter().map(convert).collect()
}
