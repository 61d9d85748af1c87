use crate::reader::{Reader, use_reader};
use slice_runtime::wrapper::UniquePlace;
use slice_runtime::{Accepts, Contains, Rejection, Scope, Selector, Slice};
use std::{any::type_name, fmt, panic::Location, rc::Rc};
use yew::prelude::*;

/// Makes a scope usable in this component, which then need not know the root.
#[hook]
pub fn use_scope<T>(scope: Scope<T>) -> UseScope<T>
where
    T: Slice,
{
    UseScope { scope, reader: use_reader() }
}

/// One component's handle to one slice. A callback may keep a clone.
pub struct UseScope<T: Slice> {
    pub(crate) scope: Scope<T>,
    pub(crate) reader: Rc<Reader>,
}

impl<T: Slice> UseScope<T> {
    /// The selector's value. The component renders again when that changes, and not otherwise.
    ///
    /// Call it while rendering. It is no hook, so it may be in a branch or a loop, and the selector
    /// may capture props. While the slice is absent, it gives what it gave last.
    ///
    /// # Panics
    ///
    /// If the slice is absent, and the last render did not select the same from the same scope.
    #[track_caller]
    pub fn select<F, Kind: 'static>(&self, selector: F) -> F::Output
    where
        F: Selector<T, Kind, Output: Clone + 'static, Value: PartialEq> + 'static,
    {
        self.reader.select(&self.scope, selector, Location::caller())
    }

    /// A callback that dispatches the action that `action` makes of its event.
    pub fn callback<E, A, UniquePath>(&self, action: impl Fn(E) -> A + 'static) -> Callback<E>
    where
        T: Accepts<A, UniquePath>,
    {
        let scope = self.scope.clone();
        Callback::from(move |event| scope.dispatch(action(event)))
    }

    /// Sends an action. A rejection goes to the store's error handler.
    #[track_caller]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        self.scope.dispatch(action);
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
        self.scope.try_dispatch(action)
    }

    /// Borrows the state once, as an event handler does. Nothing is subscribed.
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        #[cfg(feature = "fullstack")]
        return self.reader.hydration.read(&self.scope, Location::caller(), reader);
        #[cfg(not(feature = "fullstack"))]
        self.scope.read(reader)
    }

    /// A scope of this slice or of one inside it, to pass as a prop.
    #[track_caller]
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> Scope<U>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.scope.scope()
    }

    /// A scope of the instance at a place: a field, a key or a lazy slice.
    #[track_caller]
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> Scope<At::Inner>
    where
        At: UniquePlace + Send + Sync,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.scope.scope_at(place)
    }
}

impl<T: Slice> Clone for UseScope<T> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), reader: self.reader.clone() }
    }
}

impl<T: Slice> fmt::Debug for UseScope<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("UseScope").field(&type_name::<T>()).finish()
    }
}
