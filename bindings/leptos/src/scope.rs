use crate::select::Reading;
use reactive_graph::owner::StoredValue;
#[cfg(feature = "effects")]
use reactive_graph::owner::{Owner, WeakOwner};
use reactive_graph::traits::GetValue;
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Slice};
use std::{any::type_name, fmt};

/// Makes a scope usable in this component, which then need not know the root.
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
pub struct UseScope<T: Slice> {
    scope: StoredValue<Scope<T>>,
    /// The owner of the component that took this handle.
    #[cfg(feature = "effects")]
    pub(crate) component: StoredValue<Option<WeakOwner>>,
}

impl<T: Slice> UseScope<T> {
    /// A provider's handle, for the current component.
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
        Reading::here().read(&self.get(), reader)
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
