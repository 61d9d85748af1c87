//! Lets an action be `Clone`, `Debug` or `PartialEq` exactly when its payloads are.
//!
//! A false bound on a concrete type is an error, unless it mentions a lifetime that is bound by
//! `for<'a>`. These traits are the standard ones with such a lifetime.

use core::fmt::{self, Debug, Formatter};

/// `Clone`, as a bound that may be false.
pub trait ClonePayload<'a>: Clone {}

impl<T: Clone> ClonePayload<'_> for T {}

/// `Debug`, as a bound that may be false.
pub trait DebugPayload<'a>: Debug {}

impl<T: Debug> DebugPayload<'_> for T {}

/// `PartialEq`, as a bound that may be false.
pub trait EqPayload<'a>: PartialEq {}

impl<T: PartialEq> EqPayload<'_> for T {}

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
