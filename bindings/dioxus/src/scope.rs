use crate::own_runtime::use_own_runtime;
use dioxus_core::use_hook;
use dioxus_signals::{CopyValue, ReadableExt, WritableExt};
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Slice};
use std::{any::type_name, fmt};

/// A hook that makes a scope usable in this component, which then need not know the root. It follows
/// a prop that changes.
pub fn use_scope<T: Slice>(scope: Scope<T>) -> UseScope<T> {
    use_own_runtime();
    #[cfg(feature = "fullstack")]
    crate::app::use_carrier();
    let mut handle = use_hook(|| UseScope::new(scope.clone()));
    handle.0.set(scope);
    handle
}

/// A `Copy` handle to one slice. Its methods panic once the component that made it is gone.
pub struct UseScope<T: Slice>(CopyValue<Scope<T>>);

impl<T: Slice> UseScope<T> {
    pub(crate) fn new(scope: Scope<T>) -> Self {
        Self(CopyValue::new(scope))
    }

    #[track_caller]
    pub(crate) fn get(&self) -> Scope<T> {
        let scope = self.0.try_read().ok();
        Scope::clone(&scope.expect(
            "the component that made this handle is gone; a task that outlives it needs `scope()`",
        ))
    }

    /// Sends an action. A rejection goes to the store's error handler.
    #[track_caller]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        self.get().dispatch(action);
    }

    /// Sends an action, and returns its rejection instead of reporting it.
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

    /// Borrows the state once, as an event handler does. Nothing is subscribed.
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        let scope = self.get();
        #[cfg(feature = "fullstack")]
        let scope = crate::app::as_rendered(&scope).unwrap_or(scope);
        scope.read(reader)
    }

    /// A scope of this slice or of one inside it, to pass as a prop.
    #[track_caller]
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> Scope<U>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.get().scope()
    }

    /// A scope of the instance at a place: a field, a key or a lazy slice.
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
