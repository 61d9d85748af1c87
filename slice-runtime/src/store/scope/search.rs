//! Finds a slice by its type at run time, for code that does not know the root.

use super::route::Route;
use crate::private::FieldVisitor;
use crate::store::Mode;
use crate::{Field, Slice};
use core::any::{Any, TypeId};

/// Passes to `found` the route of each slice of the `wanted` type, from the end of `route` down.
pub(super) fn within<T: Slice, M: Mode>(
    route: &Route<T, M>,
    wanted: TypeId,
    found: &mut dyn FnMut(&dyn Any),
) {
    if TypeId::of::<T>() == wanted {
        found(route);
    } else {
        T::__fields(&mut Search { route, wanted, found });
    }
}

struct Search<'a, T: Slice, M: Mode> {
    route: &'a Route<T, M>,
    wanted: TypeId,
    found: &'a mut dyn FnMut(&dyn Any),
}

impl<T: Slice, M: Mode> FieldVisitor<T> for Search<'_, T, M> {
    fn visit<Inner: Slice>(&mut self, field: Field<T, Inner>) {
        if Inner::__SLOTS > 1 || TypeId::of::<Inner>() == self.wanted {
            within(
                &self.route.then::<Field<T, Inner>, _>(M::admit(field)),
                self.wanted,
                self.found,
            );
        }
    }
}
