//! One call of `select`, and its value.

use crate::schedule;
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::{any::Any, marker::PhantomData, panic::Location};

pub(crate) type Call = &'static Location<'static>;

/// A [`Selection`], whatever its types.
pub(crate) trait AnySelection: Any {
    /// Selects again, and says whether the value changed.
    fn pull(&mut self, reader: u64) -> bool;

    /// Whether what its selector captured may name something that a later state lacks.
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

    /// Takes its value from `scope`, once.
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
                    none => none.replace(self.selector.select(view)).is_none(),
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

// These two are not closures in `pull`, which would have another type for each selector.
fn do_nothing() {}

fn waker(reader: u64) -> impl FnMut() + Send {
    move || schedule::expire(reader)
}
