//! Makes the compiler report an unmet bound once, and not at each use of the type.
//!
//! Generated code names a user's type many times, and each use would report the missing trait
//! again. So it names the type as `<Checked<{ is_slice::<T>() }> as Pass<T>>::Type`. That is `T`,
//! unless the constant fails to compile. Then it is the compiler's error type, which is silent.

use super::combined::OwnReducers;
use crate::Slice;
use alloc::borrow::ToOwned;

/// Holds the result of a check.
pub struct Checked<const PASSED: bool>;

/// Gives `T` back from a check that has passed.
pub trait Pass<T: ?Sized> {
    /// Always `T` itself.
    type Type: ?Sized;
}

impl<T: ?Sized> Pass<T> for Checked<true> {
    type Type = T;
}

/// Compiles only if `T` is a slice.
pub const fn is_slice<T: Slice>() -> bool {
    true
}

/// Compiles only if a `read` parameter can borrow a `T`.
pub const fn is_readable<T: Readable + ?Sized>() -> bool {
    true
}

/// Stands for `Slice`, with an error message about `read` parameters.
#[diagnostic::on_unimplemented(
    message = "a `read` parameter borrows a slice, and `{Self}` is not one",
    label = "not a slice",
    note = "take the slice that holds this value, or remove `#[slice(read)]` to put it in the action"
)]
pub trait Readable {}

#[diagnostic::do_not_recommend]
impl<S: Slice> Readable for S {}

/// Compiles only if the struct `T` has a `#[combine]` impl block.
pub const fn has_reducers<T: OwnReducers>() -> bool {
    true
}

/// Compiles only if an action can store a copy of a `&T` argument.
pub const fn is_storable<T: Storable + ?Sized>() -> bool {
    true
}

/// Stands for `ToOwned`, with an error message about borrowed arguments.
#[diagnostic::on_unimplemented(
    message = "an action stores a copy of a borrowed argument, and `{Self}` is not `Clone`",
    label = "cannot be copied",
    note = "take the argument by value"
)]
pub trait Storable {}

#[diagnostic::do_not_recommend]
impl<T: ToOwned + ?Sized> Storable for T {}

/// Compiles only if the action `A` has a wire format, which the `serde` option gives it.
#[cfg(feature = "serde")]
pub const fn has_wire_format<A: crate::wire::WireAction>() -> bool {
    true
}

/// Compiles only if `T` can be written and read back.
#[cfg(feature = "serde")]
pub const fn is_serde<T: SerdePayload>() -> bool {
    true
}

/// Stands for `Serialize` and `DeserializeOwned`, with an error message about payloads.
#[cfg(feature = "serde")]
#[diagnostic::on_unimplemented(
    message = "with the `serde` option, the payload `{Self}` must be `Serialize` and `Deserialize`",
    label = "cannot be written and read back",
    note = "derive both; a payload that is read back cannot borrow, so use `String` for `&'static str`"
)]
pub trait SerdePayload {}

#[cfg(feature = "serde")]
#[diagnostic::do_not_recommend]
impl<T: serde::Serialize + serde::de::DeserializeOwned> SerdePayload for T {}

/// Compiles only if `T` suits a parameter with the `default` option.
#[cfg(feature = "serde")]
pub const fn is_serde_with_default<T: SerdePayload + HasDefault>() -> bool {
    true
}

/// Stands for `Default`, with an error message about the `default` option.
#[cfg(feature = "serde")]
#[diagnostic::on_unimplemented(
    message = "a parameter with `default` must be `Default`, and `{Self}` is not",
    label = "has no value for an action that lacks it",
    note = "derive `Default`, or take an `Option`"
)]
pub trait HasDefault {}

#[cfg(feature = "serde")]
#[diagnostic::do_not_recommend]
impl<T: Default> HasDefault for T {}
