//! Erases the types of a scope and a selector, so that the rest of `select` is compiled once for
//! each type of value, and not once for each selector.

use super::marks::Marks;
use slice_runtime::selector::{Inputs, Stamp, View};
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::any::{Any, TypeId};
use std::sync::Arc;

/// What one read of the store gave.
pub(super) struct Pulled<V> {
    /// `None` if the slice is absent, or the selector was not allowed to run.
    pub(super) value: Option<V>,
    pub(super) stamp: Option<Stamp>,
    /// The key of the row that it reads, if it reads only one.
    pub(super) row: Option<u32>,
    /// The version of that row.
    pub(super) row_stamp: Option<Stamp>,
    pub(super) subscription: Subscription,
}

/// Decides whether the selector may run. It is called while the store is being read, with the key
/// of the selector's row if it reads only one.
pub(super) type MayRun<'a> = &'a dyn Fn(Option<u32>) -> bool;

/// What one read of the store is given.
pub(super) struct Request<'a> {
    pub(super) may_run: MayRun<'a>,
    /// If the selector's row still has this version, the selector does not run.
    pub(super) known_row: Option<Stamp>,
    pub(super) marks: Arc<Marks>,
}

trait AnySource<V> {
    fn pull(&self, is_rendering: bool, request: Request<'_>) -> Pulled<V>;
    fn stamp(&self) -> Option<Stamp>;
    fn scope(&self) -> &dyn Any;
    fn has_scope(&self, scope: &dyn Any) -> bool;
}

pub(super) struct Source<V> {
    parts: Box<dyn AnySource<V>>,
    selector_type: TypeId,
    /// Whether the selector captures anything, and so may give another value at each render.
    pub(super) captures: bool,
    /// Whether the selector has captured something that may not fit a newer state, such as an
    /// index. A selector of one row is exempt, since it copes with a row that is gone.
    pub(super) needs_current_props: bool,
    /// Whether this render reads the state that the server rendered, instead of the store's own.
    pub(super) is_hydrating: bool,
}

impl<V: 'static> Source<V> {
    pub(super) fn new<T: Slice, F, Kind>(
        scope: Scope<T>,
        rendered: Option<Scope<T>>,
        selector: F,
    ) -> Self
    where
        F: Selector<T, Kind, Output = V> + 'static,
    {
        let captures = size_of::<F>() > 0;
        let (is_of_one_row, is_hydrating) = (selector.__row_set().is_some(), rendered.is_some());
        let inputs = selector.inputs();
        let stamped = inputs.clone();
        let pull = move |scope: &Scope<T>, Request { may_run, known_row, marks }: Request<'_>| {
            let read = |view: View<'_, T>| {
                let row = selector.__row(view);
                let is_known = row.zip(known_row).is_some_and(|(row, known)| row.is_as_at(&known));
                let (key, row_stamp) = row.map(|row| (row.key, row.stamp())).unzip();
                let value = (!is_known && may_run(key)).then(|| selector.select(view));
                (value, Some(view.stamp(&stamped)), key, row_stamp)
            };
            let (read, subscription) = scope.pull(&selector, read, do_nothing, waker(marks));
            let (value, stamp, row, row_stamp) = read.unwrap_or_default();
            Pulled { value, stamp, row, row_stamp, subscription }
        };
        Self {
            parts: Box::new(Parts { scope, rendered, inputs, pull: Box::new(pull) }),
            selector_type: TypeId::of::<F>(),
            captures,
            needs_current_props: captures && !is_of_one_row,
            is_hydrating,
        }
    }

    /// Declares that the selector can run on any state, whatever it has captured.
    #[cfg(feature = "query")]
    pub(super) fn harmless(self) -> Self {
        Self { needs_current_props: false, ..self }
    }

    pub(super) fn pull(&self, is_rendering: bool, request: Request<'_>) -> Pulled<V> {
        self.parts.pull(is_rendering, request)
    }

    /// Returns the current stamp of the slices that the selector reads.
    pub(super) fn stamp(&self) -> Option<Stamp> {
        self.parts.stamp()
    }

    pub(super) fn has_scope_of(&self, other: &Self) -> bool {
        self.parts.has_scope(other.parts.scope())
    }

    pub(super) fn has_selector_type_of(&self, other: &Self) -> bool {
        self.selector_type == other.selector_type
    }
}

// These two are functions because closures in `Source::new` would have a new type for each
// selector, and `Scope::pull` would be compiled again for each.
fn do_nothing() {}

fn waker(marks: Arc<Marks>) -> impl FnMut() + Send {
    move || marks.expire()
}

type Pull<T, V> = Box<dyn Fn(&Scope<T>, Request<'_>) -> Pulled<V>>;

struct Parts<T: Slice, V> {
    scope: Scope<T>,
    rendered: Option<Scope<T>>,
    inputs: Inputs,
    pull: Pull<T, V>,
}

impl<T: Slice, V> AnySource<V> for Parts<T, V> {
    fn pull(&self, is_rendering: bool, request: Request<'_>) -> Pulled<V> {
        let scope = match &self.rendered {
            Some(rendered) if is_rendering => rendered,
            _ => &self.scope,
        };
        (self.pull)(scope, request)
    }

    fn stamp(&self) -> Option<Stamp> {
        self.scope.try_view(|view| view.stamp(&self.inputs))
    }

    fn scope(&self) -> &dyn Any {
        &self.scope
    }

    fn has_scope(&self, scope: &dyn Any) -> bool {
        scope.downcast_ref() == Some(&self.scope)
    }
}
