//! Keeps the value of one call of `select`, and finds out whether it has changed.

use crate::schedule;
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::{any::Any, marker::PhantomData, panic::Location};

/// The place in the app's code where a hook or `select` was called.
pub(crate) type Call = &'static Location<'static>;

/// A [`Selection`] with its types erased, so that a reader can list all of its own.
pub(crate) trait AnySelection: Any {
    /// Selects again, and says whether the value changed.
    fn pull(&mut self, reader: u64) -> bool;

    /// Whether the selector has captured something that may not fit a newer state, such as an
    /// index.
    fn needs_current_props(&self) -> bool;
}

pub(crate) struct Selection<T: Slice, F: Selector<T, Kind>, Kind> {
    scope: Scope<T>,
    selector: F,
    call: Call,
    pub(crate) value: Option<F::Output>,
    /// The key of the row that it read, if it reads only one.
    row: Option<u32>,
    subscription: Option<Subscription>,
    /// Whether the selector can run on any state. It can if it captures nothing, or reads one row
    /// by key.
    pub(crate) is_harmless: bool,
    kind: PhantomData<Kind>,
}

impl<T: Slice, F: Selector<T, Kind>, Kind> Selection<T, F, Kind> {
    pub(crate) fn new(scope: Scope<T>, selector: F, call: Call) -> Self {
        let is_harmless = size_of::<F>() == 0 || selector.__row_set().is_some();
        let kind = PhantomData;
        Self {
            scope,
            selector,
            call,
            value: None,
            row: None,
            subscription: None,
            is_harmless,
            kind,
        }
    }

    /// Whether `earlier` was made by the same call, on the same scope and of the same row.
    pub(crate) fn repeats(&self, earlier: &Self) -> bool {
        let row = || self.scope.try_view(|view| Some(self.selector.__row(view)?.key));
        self.call == earlier.call
            && self.scope == earlier.scope
            && row().is_none_or(|row| row == earlier.row)
    }

    /// Takes the value of an earlier selection that this one repeats.
    pub(crate) fn inherit(&mut self, earlier: Self) {
        (self.value, self.row) = (earlier.value, earlier.row);
    }

    /// Selects from `scope` without subscribing. `on_read` runs while the store is being read.
    #[cfg(feature = "fullstack")]
    pub(crate) fn read_from(&mut self, scope: &Scope<T>, on_read: impl FnOnce()) {
        self.value = scope.try_view(|view| {
            on_read();
            self.selector.select(view)
        });
    }
}

impl<T: Slice, F, Kind: 'static> AnySelection for Selection<T, F, Kind>
where
    F: Selector<T, Kind, Output: 'static, Value: PartialEq> + 'static,
{
    fn pull(&mut self, reader: u64) -> bool {
        let (changed, subscription) = self.scope.pull(
            &self.selector,
            |view| {
                self.row = self.selector.__row(view).map(|row| row.key);
                match &mut self.value {
                    Some(last) => self.selector.refresh(view, last, PartialEq::eq),
                    None => {
                        self.value = Some(self.selector.select(view));
                        true
                    }
                }
            },
            do_nothing,
            waker(reader),
        );
        self.subscription = Some(subscription);
        changed == Some(true)
    }

    fn needs_current_props(&self) -> bool {
        !self.is_harmless
    }
}

// These two are functions because closures in `pull` would have a new type for each selector, and
// `Scope::pull` would be compiled again for each.
fn do_nothing() {}

fn waker(reader: u64) -> impl FnMut() + Send {
    move || schedule::expire(reader)
}
