//! Lets an action be `Clone`, `Debug` or `PartialEq` exactly when its payloads are.
//!
//! A false bound on a concrete type is an error, unless it mentions a lifetime that is bound by
//! `for<'a>`. These traits are the standard ones with such a lifetime.
//!
//! Each payload's bound also has an `INDEX` of its own. Two bounds that differ only in how they spell
//! one type would otherwise be two ways to prove it, and the compiler would refuse to choose.

use core::fmt::{self, Debug, Formatter};
use core::hash::Hash;

macro_rules! as_bounds_that_may_be_false {
    ($($bound:ident: $standard:ident),*) => {$(
        /// The standard trait, as a bound that may be false.
        pub trait $bound<'a, const INDEX: usize>: $standard {}

        impl<T: $standard, const INDEX: usize> $bound<'_, INDEX> for T {}
    )*};
}

as_bounds_that_may_be_false!(
    ClonePayload: Clone, CopyPayload: Copy, DebugPayload: Debug, HashPayload: Hash,
    PartialEqPayload: PartialEq, EqPayload: Eq, PartialOrdPayload: PartialOrd, OrdPayload: Ord
);

/// Clones a `T` with no bound on `T`, as `(&&MaybeClone(value)).try_clone()`. Method lookup takes the
/// impl for a reference if `T` is known to be `Clone`, and otherwise the one that gives `None`.
pub struct MaybeClone<'a, T>(pub &'a T);

/// See [`MaybeClone`].
pub trait TryClone<T> {
    /// The clone, if there can be one.
    fn try_clone(&self) -> Option<T> {
        None
    }
}

impl<T: Clone> TryClone<T> for &MaybeClone<'_, T> {
    fn try_clone(&self) -> Option<T> {
        Some(self.0.clone())
    }
}

impl<T> TryClone<T> for MaybeClone<'_, T> {}

/// Compares two payloads with `==`. Written out in generated code, the operator would draw the lint
/// on comparing function pointers.
#[inline]
pub fn same<T: PartialEq>(left: &T, right: &T) -> bool {
    left == right
}

/// Whether `left` and `right` are the same variant of their enum.
#[inline]
pub fn same_variant<A>(left: &A, right: &A) -> bool {
    core::mem::discriminant(left) == core::mem::discriminant(right)
}

/// Formats a variant as `derive(Debug)` does. `names` has the variant's name and then those of its
/// fields, if they have any, with spaces between: one literal compiles faster than an array.
pub fn debug_variant(f: &mut Formatter<'_>, names: &str, values: &[&dyn Debug]) -> fmt::Result {
    let Some((name, keys)) = names.split_once(' ') else {
        let mut variant = f.debug_tuple(names);
        for value in values {
            variant.field(value);
        }
        return variant.finish();
    };
    let mut variant = f.debug_struct(name);
    for (key, value) in keys.split(' ').zip(values) {
        variant.field(key, value);
    }
    variant.finish()
}
