//! Lets an action be `Clone`, `Debug` or `PartialEq` exactly when its payloads are.
//!
//! A false bound on a concrete type is an error, unless it mentions a lifetime that is bound by
//! `for<'a>`. These traits are the standard ones with such a lifetime.

use core::fmt::{self, Debug, Formatter};

/// `Clone`, as a bound that may be false.
#[diagnostic::on_unimplemented(message = "the payload `{Self}` is not `Clone`")]
pub trait ClonePayload<'a> {
    /// `Clone::clone`.
    fn clone_payload(&self) -> Self;
}

impl<T: Clone> ClonePayload<'_> for T {
    #[inline]
    fn clone_payload(&self) -> Self {
        self.clone()
    }
}

/// `Debug`, as a bound that may be false.
#[diagnostic::on_unimplemented(message = "the payload `{Self}` is not `Debug`")]
pub trait DebugPayload<'a> {
    /// The payload, ready to format.
    fn debug_payload(&self) -> &dyn Debug;
}

impl<T: Debug> DebugPayload<'_> for T {
    fn debug_payload(&self) -> &dyn Debug {
        self
    }
}

/// `PartialEq`, as a bound that may be false.
#[diagnostic::on_unimplemented(message = "the payload `{Self}` is not `PartialEq`")]
pub trait EqPayload<'a> {
    /// `PartialEq::eq`.
    fn eq_payload(&self, other: &Self) -> bool;
}

impl<T: PartialEq> EqPayload<'_> for T {
    #[inline]
    fn eq_payload(&self, other: &Self) -> bool {
        self == other
    }
}

/// Whether both are the same variant.
#[inline]
pub fn same_variant<A>(left: &A, right: &A) -> bool {
    core::mem::discriminant(left) == core::mem::discriminant(right)
}

/// Formats a variant as `derive(Debug)` does. A tuple variant has values and no keys.
pub fn debug_variant(
    f: &mut Formatter<'_>,
    name: &str,
    keys: &[&str],
    values: &[&dyn Debug],
) -> fmt::Result {
    if let ([], [value]) = (keys, values) {
        return f.debug_tuple(name).field(value).finish();
    }
    let mut variant = f.debug_struct(name);
    for (key, value) in keys.iter().zip(values) {
        variant.field(key, value);
    }
    variant.finish()
}
