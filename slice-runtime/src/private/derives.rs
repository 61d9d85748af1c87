//! Lets an action be `Clone`, `Debug` or `PartialEq` exactly when its payloads are.
//!
//! A false bound on a concrete type is an error, unless it mentions a lifetime that is bound by
//! `for<'a>`. These traits are the standard ones with such a lifetime.
//!
//! Each payload's bound also has an `INDEX` of its own. Two bounds that differ only in how they spell
//! one type would otherwise be two ways to prove it, and the compiler would refuse to choose.

use core::fmt::{self, Debug, Formatter};

/// `Clone`, as a bound that may be false.
pub trait ClonePayload<'a, const INDEX: usize>: Clone {}

impl<T: Clone, const INDEX: usize> ClonePayload<'_, INDEX> for T {}

/// `Debug`, as a bound that may be false.
pub trait DebugPayload<'a, const INDEX: usize>: Debug {}

impl<T: Debug, const INDEX: usize> DebugPayload<'_, INDEX> for T {}

/// `PartialEq`, as a bound that may be false.
pub trait EqPayload<'a, const INDEX: usize>: PartialEq {}

impl<T: PartialEq, const INDEX: usize> EqPayload<'_, INDEX> for T {}

/// `==`. Written out in generated code, it would draw the lint on comparing function pointers.
#[inline]
pub fn same<T: PartialEq>(left: &T, right: &T) -> bool {
    left == right
}

/// Whether both are the same variant.
#[inline]
pub fn same_variant<A>(left: &A, right: &A) -> bool {
    core::mem::discriminant(left) == core::mem::discriminant(right)
}

/// Formats a variant as `derive(Debug)` does. `names` has the variant's name and then those of its
/// fields, if they have any, with spaces between: one literal compiles faster than an array.
pub fn debug_variant(f: &mut Formatter<'_>, names: &str, values: &[&dyn Debug]) -> fmt::Result {
    let Some((name, keys)) = names.split_once(' ') else {
        let mut variant = f.debug_tuple(names);
        return values.iter().fold(&mut variant, |variant, value| variant.field(value)).finish();
    };
    let mut variant = f.debug_struct(name);
    keys.split(' ')
        .zip(values)
        .fold(&mut variant, |variant, (key, value)| variant.field(key, value))
        .finish()
}
