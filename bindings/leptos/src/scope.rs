//! The handle through which a component reads one slice and dispatches to it.

use crate::select::Reading;
use reactive_graph::owner::StoredValue;
#[cfg(feature = "effects")]
use reactive_graph::owner::{Owner, WeakOwner};
use reactive_graph::traits::GetValue;
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Slice};
use std::{any::type_name, fmt};

/// Gives a component a handle to one slice, from a `Scope` that it takes as a prop. The component
/// then need not know the rest of the app's state.
///
/// ```
#[doc = include_str!("example.txt")]
/// fn counter_view(counter: Scope<Counter>) {
///     let counter = use_scope(counter);
///     counter.dispatch(CounterAction::add(1));
///     assert_eq!(counter.select(Counter::value).get(), 1);
/// }
///
/// counter_view(use_store::<App>().scope());
/// ```
pub fn use_scope<T: Slice>(scope: Scope<T>) -> UseScope<T> {
    UseScope {
        scope: StoredValue::new(scope),
        #[cfg(feature = "effects")]
        component: current_component(),
    }
}

#[cfg(feature = "effects")]
fn current_component() -> StoredValue<Option<WeakOwner>> {
    StoredValue::new(Owner::current().map(|owner| owner.downgrade()))
}

/// A `Copy` handle to one slice. Its methods panic once the component that made it is gone.
///
/// ```
#[doc = include_str!("example.txt")]
/// let counter = use_scope::<Counter>(use_store::<App>().scope());
/// let on_click = move || counter.dispatch(CounterAction::add(1));
/// on_click();
/// assert_eq!(counter.read(Counter::value), 1);
/// ```
pub struct UseScope<T: Slice> {
    scope: StoredValue<Scope<T>>,
    /// The owner of the component that took this handle.
    #[cfg(feature = "effects")]
    pub(crate) component: StoredValue<Option<WeakOwner>>,
}

impl<T: Slice> UseScope<T> {
    /// Returns a copy of a provider's handle that belongs to the current component, so that its
    /// scoped thunks end with that component.
    pub(crate) fn taken_here(self) -> Self {
        Self {
            scope: self.scope,
            #[cfg(feature = "effects")]
            component: current_component(),
        }
    }

    #[track_caller]
    pub(crate) fn get(&self) -> Scope<T> {
        self.scope.try_get_value().expect(
            "the component that made this handle is gone; a task that outlives it needs `scope()`",
        )
    }

    /// Sends an action to the store. Call it from an event handler. If the action is rejected, the
    /// store's error handler gets the rejection.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = use_store::<App>();
    /// store.dispatch(CounterAction::add(2));
    /// assert_eq!(store.select(Counter::value).get(), 2);
    /// ```
    #[track_caller]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        self.get().dispatch(action);
    }

    /// Sends an action, and returns its rejection instead of reporting it. Use it where the
    /// component shows the reason, as a form does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let rejection = use_store::<App>().try_dispatch(CounterAction::take()).unwrap_err();
    /// assert!(rejection.to_string().contains("none left"));
    /// ```
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action.
    #[track_caller]
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        T: Accepts<A, UniquePath>,
    {
        self.get().try_dispatch(action)
    }

    /// Borrows the current state for the length of a closure. Use it in an event handler. It
    /// subscribes to nothing, so use [`select`](Self::select) for a value that the component shows.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// assert_eq!(use_store::<App>().read(|app| app.counter.value()), 0);
    /// ```
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        Reading::here().read(&self.get(), reader)
    }

    /// Returns a `Scope` of this slice, or of a slice inside it, found by its type. Pass it as a
    /// prop to a component that calls [`use_scope`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let counter: Scope<Counter> = use_store::<App>().scope();
    /// assert_eq!(counter.select(Counter::value), 0);
    /// ```
    #[track_caller]
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> Scope<U>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.get().scope()
    }

    /// Returns a `Scope` of the slice at one place, such as a field, a key of a `Keyed` or a
    /// variant. Use it where the slice's type alone does not say which instance is meant.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let counter = use_store::<App>().scope_at(AppFields::counter());
    /// assert_eq!(counter.select(Counter::value), 0);
    /// ```
    #[track_caller]
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> Scope<At::Inner>
    where
        At: UniquePlace + Send + Sync,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.get().scope_at(place)
    }
}

impl<T: Slice> Clone for UseScope<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Slice> Copy for UseScope<T> {}

impl<T: Slice> fmt::Debug for UseScope<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseScope").field(&type_name::<T>()).finish()
    }
}
