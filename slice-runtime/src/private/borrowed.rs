//! Turns an argument with borrows inside it into what an action stores, and back.

use alloc::vec::Vec;

/// `Option::map`, for code that cannot count on the prelude.
pub fn map_option<T, U>(
    option: impl IntoIterator<Item = T>,
    convert: impl FnMut(T) -> U,
) -> Option<U> {
    option.into_iter().next().map(convert)
}

/// The same for a slice or a `Vec`.
pub fn map_list<T, U>(list: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> U) -> Vec<U> {
    list.into_iter().map(convert).collect()
}
