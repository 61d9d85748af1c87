//! A selected value is a memo that pulls from the store. A change only marks the memo, so Leptos
//! decides when the selector runs, and a row that its parent removes never runs it.

pub(crate) mod link;

use crate::UseScope;
use link::{Link, lock};
use reactive_graph::graph::{ReactiveNode, untrack};
use reactive_graph::{computed::ArcMemo, traits::Get, wrappers::read::Signal};
use slice_runtime::{Selector, Slice};
use std::sync::{Arc, Mutex};

impl<T: Slice> UseScope<T> {
    /// The selector's value, as a signal that wakes its readers only when that value changes. The
    /// selector may read other signals. While the slice is absent, the signal keeps its last value.
    ///
    /// # Panics
    ///
    /// If the slice is absent now.
    #[track_caller]
    pub fn select<F, Kind>(&self, selector: F) -> Signal<F::Output>
    where
        F: Selector<T, Kind, Output: Clone + Send + Sync + 'static, Value: PartialEq>
            + Send
            + Sync
            + 'static,
    {
        let selector = Arc::new(selector);
        self.select_with(move || selector.clone())
    }

    /// [`select`](Self::select), for a selector that is made from signals:
    /// `move || by_id(Todos::list, id.get())`.
    #[track_caller]
    pub fn select_with<F, Kind>(
        &self,
        selector: impl Fn() -> F + Send + Sync + 'static,
    ) -> Signal<F::Output>
    where
        F: Selector<T, Kind, Output: Clone + Send + Sync + 'static, Value: PartialEq>,
    {
        let ((scope, expired), link) = (self.parts(), Link::new());
        let (own, subscription) = (link.clone(), Mutex::new(None));
        let memo = ArcMemo::new_owning(move |mut last| {
            own.begin();
            let (selector, link, list, all) =
                (selector(), own.clone(), expired.clone(), expired.clone());
            let (changed, next) = scope.pull(
                &selector,
                |view| match &mut last {
                    Some(last) => selector.refresh(view, last, PartialEq::eq),
                    None => last.replace(selector.select(view)).is_none(),
                },
                move || list.add(&link),
                move || all.wake(),
            );
            *lock(&subscription) = Some(next);
            (last.expect("cannot select from a slice that is absent"), changed == Some(true))
        });
        untrack(|| memo.update_if_necessary());
        Signal::derive(move || {
            link.track();
            memo.get()
        })
    }
}
