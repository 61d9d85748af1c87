//! Finds a slice by its type at run time, for code that does not know the root.

use crate::store::Mode;
use crate::store::route::{Link, Route};
use crate::tree::place::field;
use crate::tree::visit::{HasField, Visitor};
use crate::{Field, Slice};
use core::any::TypeId;

/// The slices that a search is for.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) ty: TypeId,
    /// Whether the search looks into private fields too. If so, nothing may be dispatched along the
    /// routes that it finds.
    pub(super) only_reads: bool,
}

/// Gives `found` the route to each `wanted` slice in the `T` at the end of `route`.
pub(super) fn within<T: Slice, M: Mode>(
    route: &Route<M>,
    wanted: Wanted,
    found: &mut dyn FnMut(Route<M>),
) {
    if const { TypeId::of::<T>() } == wanted.ty {
        found(route.clone());
    } else {
        T::__visit(&mut Search { route, wanted, found });
    }
}

struct Search<'a, M: Mode> {
    route: &'a Route<M>,
    wanted: Wanted,
    found: &'a mut dyn FnMut(Route<M>),
}

impl<S: Slice, M: Mode> Visitor<S> for Search<'_, M> {
    fn field<const I: usize, T: Slice>(&mut self)
    where
        S: HasField<I, T>,
    {
        if const { !S::IS_PRIVATE } || self.wanted.only_reads {
            self.wrapped(field::<S, I, T>());
        }
    }

    fn wrapped<T: Slice>(&mut self, inner: Field<S, T>) {
        if T::__SLOTS > 1 || const { TypeId::of::<T>() } == self.wanted.ty {
            within::<T, M>(&self.route.then(Link::admitted(inner)), self.wanted, self.found);
        }
    }
}
