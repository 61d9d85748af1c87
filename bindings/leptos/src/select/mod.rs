//! Turns a selector into a signal.
//!
//! On screen, that is a memo which pulls from the store (`linked`). A change only marks the memo,
//! so the selector runs when Leptos asks for the value, and a row that its parent removes never
//! runs it (`link`, `level`, `pace`), even if another thread dispatches (`handover`). A server
//! reads the store directly (`served`).

pub(crate) mod echo;
mod handover;
mod level;
mod link;
mod linked;
mod pace;
mod probe;
mod reader;
mod reading;
mod served;
mod source;

pub(crate) use reading::Reading;

use crate::UseScope;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::{Get, Notify, Track};
use reactive_graph::wrappers::{read::Signal, write::SignalSetter};
use slice_runtime::{Accepts, Selector, Slice};
use source::Source;
use std::sync::Arc;

impl<T: Slice> UseScope<T> {
    /// Returns a selector's value as a signal, which wakes its readers only when that value
    /// changes. Use it for whatever a component shows. The selector may read other signals. While
    /// the slice is absent, the signal keeps its last value. A dispatch from another thread may
    /// also wake the readers of a value that has stayed the same.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let store = use_store::<App>();
    /// let is_positive = store.select(|counter: &Counter| counter.value() > 0);
    /// store.dispatch(CounterAction::add(1));
    /// assert!(is_positive.get());
    /// ```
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

    /// Selects as [`select`](Self::select) does, with a selector that a closure makes. Use it when
    /// the selector is built from signals, as in `move || by_id(Todos::list, id.get())`.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let factor = RwSignal::new(2);
    /// let store = use_store::<App>();
    /// let scaled = store.select_with(move || {
    ///     let factor = factor.get();
    ///     slice_runtime::selector::map(Counter::value, move |value| value * factor)
    /// });
    /// store.dispatch(CounterAction::add(5));
    /// factor.set(3);
    /// assert_eq!(scaled.get(), 15);
    /// ```
    #[track_caller]
    pub fn select_with<F, Kind>(
        &self,
        selector: impl Fn() -> F + Send + Sync + 'static,
    ) -> Signal<F::Output>
    where
        F: Selector<T, Kind, Output: Clone + Send + Sync + 'static, Value: PartialEq>,
    {
        Reading::here().signal(Source::new(self.get(), selector))
    }

    /// A value of the store and the action that sets it, as the pair that `bind:value`,
    /// `bind:checked` and `bind:group` take.
    ///
    /// ```
    /// # use reactive_graph::{owner::Owner, traits::{GetUntracked, Set}};
    /// # use slice_runtime::{Store, slice};
    /// #[derive(Default)]
    /// struct Form { name: String }
    ///
    /// #[slice]
    /// impl Form {
    ///     fn rename(&mut self, name: String) { self.name = name }
    ///     fn name(&self) -> &str { &self.name }
    /// }
    ///
    /// # Owner::new().with(|| {
    /// # let store = slice_leptos::provide_store(Store::new(Form::default()));
    /// // In a view: <input bind:value=store.bind(Form::name, FormAction::rename) />
    /// let (name, set_name) = store.bind(Form::name, FormAction::rename);
    /// set_name.set("Tea".into());
    /// assert_eq!(name.get_untracked(), "Tea");
    /// # });
    /// ```
    ///
    /// If the reducer rejects or corrects what was typed, the input goes back to the store's value.
    ///
    /// ```
    #[doc = include_str!("../example.txt")]
    /// let (value, set_value) = use_store::<App>().bind(Counter::value, CounterAction::set);
    /// set_value.set(5);
    /// assert_eq!(value.get(), 5);
    /// ```
    #[track_caller]
    pub fn bind<F, Kind, A, UniquePath>(
        &self,
        selector: F,
        action: impl Fn(F::Output) -> A + Send + Sync + 'static,
    ) -> (Signal<F::Output>, SignalSetter<F::Output>)
    where
        F: Selector<T, Kind, Output: Clone + Send + Sync + 'static, Value: PartialEq>
            + Send
            + Sync
            + 'static,
        T: Accepts<A, UniquePath>,
    {
        let (value, scope, was_set) = (self.select(selector), self.get(), ArcTrigger::new());
        let is_read_again = was_set.clone();
        let read = Signal::derive(move || {
            is_read_again.track();
            value.get()
        });
        let write = SignalSetter::map(move |typed| {
            scope.dispatch(action(typed));
            was_set.notify();
        });
        (read, write)
    }
}

/// Returns a signal of the store's current state, even during hydration. The query hooks use it,
/// since they carry their state to the browser themselves.
#[cfg(feature = "query")]
pub(crate) fn live_signal<T: Slice, F, Kind>(
    scope: slice_runtime::Scope<T>,
    selector: impl Fn() -> F + Send + Sync + 'static,
) -> Signal<F::Output>
where
    F: Selector<T, Kind, Output: Clone + Send + Sync + 'static, Value: PartialEq>,
{
    let source = move || Source::new(scope, selector);
    if crate::reactive::is_server() {
        // On a server, a suspending hook usually gets its answer from the page and never reads this
        // signal, so the reader is made on first use.
        let read = std::sync::LazyLock::new(|| served::reader(source(), None, || {}));
        Signal::derive(move || std::sync::LazyLock::force(&read)())
    } else {
        linked::signal(source(), || None, true)
    }
}
