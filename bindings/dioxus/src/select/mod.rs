//! Turns a selector into a Dioxus memo.
//!
//! A selector captures its component's props and values, so it may run only when those are current.
//! A change therefore only marks a `selection`. The `schedule` then goes through the `component`s
//! from the top down, and lets Dioxus render in between, so a row that its list removes is gone
//! before its turn comes.

mod component;
mod marks;
mod schedule;
mod selection;
mod source;
mod taskless;

pub(crate) use component::Component;
#[cfg(feature = "query")]
pub(crate) use schedule::Schedule;

use crate::UseScope;
use dioxus_core::use_hook;
use dioxus_signals::Memo;
use selection::Selection;
use slice_runtime::{Selector, Slice};
use source::Source;

impl<T: Slice> UseScope<T> {
    /// Returns a selector's value as a memo, whose readers render again only when that value
    /// changes. Use it for whatever a component shows. The selector may capture props and read
    /// signals. While the slice is absent, the memo keeps its last value.
    ///
    /// It is a hook: call it on every render, and in the same order.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// #[component]
    /// fn Goal(target: i64) -> Element {
    ///     let store = use_store::<App>();
    ///     let missing = store.select(move |counter: &Counter| target - counter.value());
    ///     let onclick = move |_| store.dispatch(CounterAction::add(1));
    ///     rsx! { Button { onclick, "{missing} to go" } }
    /// }
    ///
    /// let mut page = TestPage::new(|| rsx! { Goal { target: 10 } });
    /// page.click();
    /// assert_eq!(page.text(), "9 to go");
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice is absent on the first render with this scope.
    #[track_caller]
    pub fn select<F, Kind>(&self, selector: F) -> Memo<F::Output>
    where
        F: Selector<T, Kind, Output: Clone + PartialEq + 'static> + 'static,
    {
        let scope = self.get();
        #[cfg(feature = "fullstack")]
        let rendered = {
            crate::app::use_carrier();
            crate::app::as_rendered(&scope)
        };
        #[cfg(not(feature = "fullstack"))]
        let rendered = None;
        use_selection(Source::new(scope, rendered, selector))
    }
}

/// A hook that selects from the store's current state, even during hydration. The query hooks use
/// it, since they carry their state to the browser themselves.
#[cfg(feature = "query")]
#[track_caller]
pub(crate) fn use_live<T: Slice, F, Kind>(
    scope: slice_runtime::Scope<T>,
    selector: F,
) -> Memo<F::Output>
where
    F: Selector<T, Kind, Output: Clone + PartialEq + 'static> + 'static,
{
    use_selection(Source::new(scope, None, selector).harmless())
}

#[track_caller]
fn use_selection<V: Clone + PartialEq + 'static>(source: Source<V>) -> Memo<V> {
    let component = Component::use_current();
    let mut source = Some(source);
    let selection =
        use_hook(|| Selection::new(&component, source.take().expect("it was just set")));
    if let Some(source) = source {
        selection.render(source);
    }
    selection.memo()
}
