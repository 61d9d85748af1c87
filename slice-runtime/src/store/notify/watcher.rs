//! One watcher, whatever its selector and its callback are.

use crate::Slice;
use crate::selector::view::AnyView;
use crate::selector::{Inputs, Selector, rows::RowSet};
use crate::store::mode::Mode;
use crate::store::mode::boxed::{BoxFnMut, CallMut, Signature};
use crate::store::route::Route;
use crate::tree::rows::Row;
use core::any::Any;

/// What a watcher is asked to do.
pub(in crate::store) enum Request<'a> {
    /// Run the selector, and say whether the value has changed.
    Check(&'a AnyView<'a>),
    /// Run the callback, with this handle to the store. The state is unlocked.
    Call(&'a &'a dyn Any),
    /// Give the row that the selector reads.
    Locate(&'a mut Locate<'a>),
}

/// Asks a watcher which row its selector reads in `view`. The row borrows from the state, so the
/// answer goes to a callback.
pub(in crate::store) struct Locate<'a> {
    pub(in crate::store) view: AnyView<'a>,
    found: &'a mut dyn FnMut(Row<'_>),
}

impl Locate<'_> {
    pub(in crate::store) fn answer(&mut self, row: Option<Row<'_>>) {
        if let Some(row) = row {
            (self.found)(row);
        }
    }
}

/// The signature of a watcher's callback. Its result matters only for `Request::Check`.
pub(in crate::store) struct Watch;

impl Signature for Watch {
    type Args<'a> = Request<'a>;
    type Output = bool;
}

/// What wakes a watcher.
pub(in crate::store) enum Interest {
    /// Any touch of these slices.
    Touch(Inputs),
    /// A change in its selector's value.
    Value(Inputs),
    /// A change to one row, and then to its selector's value if it has one.
    Row(RowSet),
}

impl Interest {
    pub(in crate::store) fn of<S: Slice, Kind>(selector: &impl Selector<S, Kind>) -> Self {
        Self::of_value::<S>(selector.__row_set(), selector.inputs())
    }

    pub(in crate::store) fn of_value<S: Slice>(rows: Option<RowSet>, inputs: Inputs) -> Self {
        inputs.assert_within::<S>();
        rows.map_or(Self::Value(inputs), Self::Row)
    }

    pub(super) fn inputs(&self) -> &Inputs {
        let (Self::Touch(inputs) | Self::Value(inputs) | Self::Row(RowSet { inputs, .. })) = self;
        inputs
    }

    /// Turns an interest that is relative to the slice at the end of `route` into one that is
    /// relative to the root. A watcher at or below a row of a collection becomes a watcher of that
    /// row.
    pub(super) fn at_the_end_of<M: Mode>(mut self, route: &Route<M>) -> Self {
        let is_touch = matches!(self, Self::Touch(_));
        for link in route.links().iter().rev() {
            let inputs = self.inputs().clone().shifted(link.offset);
            let rows = if let Self::Row(rows) = self { Some(rows) } else { None };
            self = match RowSet::through(rows, link.kind, link.offset, link.outer_slots) {
                // With no value to compare, only its own inputs keep a watcher from being called for
                // the row's other slices.
                Some(rows) if is_touch => Self::Row(RowSet { inputs, ..rows }),
                Some(rows) => Self::Row(rows),
                None if is_touch => Self::Touch(inputs),
                None => Self::Value(inputs),
            };
        }
        self
    }
}

/// A selector, its last value and a callback, all erased behind one closure that answers each
/// `Request`.
pub(in crate::store) struct Watcher<M: Mode> {
    callback: BoxFnMut<M, Watch>,
    /// The way to the slice that it watches.
    route: Route<M>,
    has_selector: bool,
    /// For a watcher of a row, its index among the members of its group.
    pub(super) member: u32,
}

impl<M: Mode> Watcher<M> {
    pub(super) fn new(callback: BoxFnMut<M, Watch>, route: Route<M>, interest: &Interest) -> Self {
        Self { callback, route, has_selector: !matches!(interest, Interest::Touch(_)), member: 0 }
    }

    /// Runs the selector, if there is one, and returns whether the callback has to be called.
    #[inline]
    pub(super) fn check(&mut self, root: &AnyView<'_>) -> bool {
        if self.route.is_root() {
            self.callback.call(Request::Check(root))
        } else {
            self.check_inside(root)
        }
    }

    #[inline(never)]
    fn check_inside(&mut self, root: &AnyView<'_>) -> bool {
        match self.route.descend(*root) {
            Some(view) => self.callback.call(Request::Check(&view)),
            // An absent slice has no value to compare. It is touched again when it returns.
            None => !self.has_selector,
        }
    }

    #[inline]
    pub(super) fn call(&mut self, handle: &&dyn Any) {
        self.callback.call(Request::Call(handle));
    }

    /// Gives `found` the outermost row on the way to the watched value. If there is none, or its
    /// collection is absent, `found` is not called.
    pub(super) fn locate(&mut self, root: &AnyView<'_>, found: &mut dyn FnMut(Row<'_>)) {
        let mut view = *root;
        for link in self.route.links() {
            if let Some(row) = link.row(view.state) {
                return found(row);
            }
            let Some(state) = link.get(view.state) else { return };
            (view.state, view.offset) = (state, view.offset + link.offset);
        }
        self.callback.call(Request::Locate(&mut Locate { view, found }));
    }
}
