//! Finds the changes that another thread has made, and that the store has not announced yet.

use crate::reactive::lock;
use slice_runtime::selector::{Inputs, Stamp, View};
use slice_runtime::{Scope, Selector, Slice, WeakScope};
use std::sync::{Arc, Mutex};

pub(super) trait Probe: Send + Sync {
    /// Whether the store may have changed what the selector read last. This reads the store.
    fn is_outdated(&self) -> bool;

    /// A number that changes whenever a dispatch returns before its changes have been announced.
    /// This takes no lock.
    fn late_changes(&self) -> usize;

    /// Whether the store may have any change that it has not announced. This takes no lock.
    fn may_be_unannounced(&self) -> bool;
}

pub(super) type LastRead<T> = Arc<Mutex<Option<Reads<T>>>>;

/// What one run of a selector has read.
pub(super) enum Reads<T> {
    Slices(Stamp, Inputs),
    /// One row, or a collection's ids. The function says whether that is still as it was.
    Row(Box<dyn Fn(&T) -> bool + Send>),
}

impl<T: Slice> Reads<T> {
    pub(super) fn of<Kind>(selector: &impl Selector<T, Kind>, view: View<'_, T>) -> Self {
        if let Some(row) = selector.__row(view)
            && let Some(find_log) = selector.__find_log()
        {
            let stamp = row.stamp();
            return Self::Row(Box::new(move |state| find_log(state).has_kept(&stamp)));
        }
        let inputs = selector.inputs();
        Self::Slices(view.stamp(&inputs), inputs)
    }

    fn is_outdated(&self, view: View<'_, T>) -> bool {
        match self {
            Self::Slices(stamp, inputs) => {
                let now = view.stamp(inputs);
                now.same_source(stamp) && now != *stamp
            }
            Self::Row(is_kept) => !is_kept(view.state()),
        }
    }
}

pub(super) fn probe_of<T: Slice>(scope: &Scope<T>, last_read: LastRead<T>) -> Arc<dyn Probe> {
    Arc::new(ScopeProbe { scope: scope.downgrade(), last_read })
}

struct ScopeProbe<T: Slice> {
    scope: WeakScope<T>,
    last_read: LastRead<T>,
}

impl<T: Slice> Probe for ScopeProbe<T> {
    fn is_outdated(&self) -> bool {
        let is_outdated = |view: View<'_, T>| {
            lock(&self.last_read).as_ref().is_some_and(|reads| reads.is_outdated(view))
        };
        self.scope.upgrade().and_then(|scope| scope.try_view(is_outdated)) == Some(true)
    }

    fn late_changes(&self) -> usize {
        self.scope.upgrade().map_or(0, |scope| scope.__late_changes())
    }

    fn may_be_unannounced(&self) -> bool {
        self.scope.upgrade().is_some_and(|scope| scope.__may_have_unannounced_changes())
    }
}
