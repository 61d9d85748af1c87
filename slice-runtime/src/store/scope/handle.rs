use super::any_store::{Strong, Weak};
use super::route::{Route, Target};
use crate::selector::View;
use crate::store::mode::boxed::Call;
use crate::store::{MaybeSend, MaybeSync, Mode, RootState, StoreHandle};
use crate::tree::place::nested::{FromRoot, Itself, from_root};
use crate::wrapper::{InstanceKey, UniquePlace};
use crate::{Accepts, Action, Contains, Rejection, Selector, Slice};
use core::any::{TypeId, type_name};
use core::fmt;
use core::hash::{Hash, Hasher};

/// A handle to one slice of a store, for code that knows no root. Name it as `Scope<T>` or
/// [`LocalScope<T>`](crate::LocalScope).
///
/// It is cheap to clone, and keeps the store alive. Two are equal if they lead to the same instance
/// in the same store, however they were made.
///
/// ```
/// # use slice_runtime::{Scope, Store, combine, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {
/// #     fn add(&mut self, amount: i64) { self.0 += amount }
/// #     fn value(&self) -> i64 { self.0 }
/// # }
/// # #[combine] #[derive(Default)] struct App { counter: Counter }
/// fn widget(counter: Scope<Counter>) {
///     counter.dispatch(CounterAction::add(1));
///     assert_eq!(counter.select(Counter::value), 1);
/// }
///
/// widget(Store::new(App::default()).scope());
/// ```
///
/// # An absent slice
///
/// The instance at a key or in a `Lazy` may be absent. Its actions are then rejected, its thunks
/// are skipped, and its watchers wait. `read`, `select` and `select_and_watch` panic, and the
/// methods that start with `try_` give `None`.
pub struct ScopeHandle<T: Slice, M: Mode> {
    pub(super) store: Strong<M>,
    pub(super) route: Route<T, M>,
}

impl<S: RootState<M>, M: Mode> StoreHandle<S, M> {
    /// A handle to the slice `T`, which is usually inferred.
    pub fn scope<T: Slice, UniquePath: 'static>(&self) -> ScopeHandle<T, M>
    where
        S: Contains<T, UniquePath> + Accepts<T::Action, UniquePath>,
    {
        ScopeHandle::from(self.clone()).scope()
    }

    /// A handle to the instance at a place: `AppFields::left()`, `Tabs::at(key)` or
    /// `Lazy::<Admin>::place()`.
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> ScopeHandle<At::Inner, M>
    where
        At: UniquePlace + MaybeSend<M> + MaybeSync<M>,
        S: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        ScopeHandle::from(self.clone()).scope_at(place)
    }
}

/// A scope of the whole state.
impl<S: RootState<M>, M: Mode> From<StoreHandle<S, M>> for ScopeHandle<S, M> {
    fn from(store: StoreHandle<S, M>) -> Self {
        Self { store: Strong::new(store), route: Route::root() }
    }
}

impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Sends an action of this slice, or of one inside it. A rejection goes to the error handler.
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.report(rejection.into());
        }
    }

    /// Sends an action, and returns its rejection instead of reporting it.
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action, or the slice is absent.
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        T: Accepts<A, UniquePath>,
    {
        self.with(|target| target.dispatch(T::wrap_action(action)))
    }

    /// Sends an action once this thread has stopped reading. See [`StoreHandle::dispatch_later`].
    pub fn dispatch_later<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
        T::Action: MaybeSend<M>,
    {
        self.defer_with(T::wrap_action(action), |action, scope| {
            if let Err(rejection) = scope.with(|target| target.dispatch(action)) {
                scope.report(rejection.into());
            }
        });
    }

    /// Borrows the slice.
    ///
    /// # Panics
    ///
    /// If it is [absent](Self#an-absent-slice).
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        expect_present::<T, _>(self.try_read(reader), "try_read")
    }

    /// Borrows the slice, unless it is absent.
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        self.try_view(|view| reader(view.state()))
    }

    /// Runs a [`Selector`] on the slice.
    ///
    /// # Panics
    ///
    /// If it is [absent](Self#an-absent-slice).
    #[track_caller]
    pub fn select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> F::Output {
        expect_present::<T, _>(self.try_select(selector), "try_select")
    }

    /// Runs a [`Selector`] on the slice, unless it is absent.
    pub fn try_select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> Option<F::Output> {
        self.try_view(|view| selector.select(view))
    }

    /// Like [`try_read`](Self::try_read), in the form that a [`Selector`] takes.
    pub fn try_view<R>(&self, reader: impl FnOnce(View<'_, T>) -> R) -> Option<R> {
        self.locked(|_, view| view.map(reader))
    }

    /// A handle to a slice inside this one.
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> ScopeHandle<U, M>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        let place = M::admit(from_root::<T, _, UniquePath>(Itself::<U>::new()));
        let route = self.route.then::<FromRoot<T, Itself<U>, UniquePath>, _>(place);
        ScopeHandle { store: self.store.clone(), route }
    }

    /// A handle to the instance at a place inside this slice.
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> ScopeHandle<At::Inner, M>
    where
        At: UniquePlace + MaybeSend<M> + MaybeSync<M>,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        let ScopeHandle { store, route } = self.scope::<At::Outer, UniquePath>();
        ScopeHandle { store, route: route.then::<At, At>(place) }
    }

    /// A handle to any other slice of the store, if that has exactly one of the type `U`.
    ///
    /// It looks where [`StoreHandle::scope`] would, but at run time. To be looked through, a
    /// wrapper has to set [`Wrapper::INNER`](crate::wrapper::Wrapper::INNER).
    pub fn find<U: Slice>(&self) -> Option<ScopeHandle<U, M>> {
        let (mut count, mut route) = (0, None);
        self.store.with(|store| {
            store.search(TypeId::of::<U>(), &mut |found| {
                (count, route) = (count + 1, found.downcast_ref::<Route<U, M>>().cloned());
            });
        });
        Some(ScopeHandle { store: self.store.clone(), route: route.filter(|_| count == 1)? })
    }

    /// Tells this instance from all others in its store.
    pub fn key(&self) -> InstanceKey {
        self.with(|target| target.key())
    }

    /// A handle that does not keep the store alive, for callbacks to capture.
    pub fn downgrade(&self) -> WeakScopeHandle<T, M> {
        WeakScopeHandle {
            store: self.store.with(|store| store.downgrade()),
            route: self.route.clone(),
        }
    }

    pub(super) fn with<R>(&self, body: impl FnOnce(&dyn Target<T, M>) -> R) -> R {
        self.store.with(|store| self.route.with(store, body))
    }

    /// Runs `body` under the store's read lock, whether the slice is there or not.
    pub(super) fn locked<R>(
        &self,
        body: impl FnOnce(&dyn Target<T, M>, Option<View<'_, T>>) -> R,
    ) -> R {
        self.with(|target| {
            once!(|run| target.view(run), |view: Option<View<'_, T>>| body(target, view))
        })
    }

    fn identity(&self) -> (usize, InstanceKey) {
        (self.store.with(|store| store.id()), self.key())
    }
}

#[track_caller]
pub(super) fn expect_present<T, R>(result: Option<R>, instead: &str) -> R {
    let Some(result) = result else {
        panic!("this scope's `{}` is absent from its wrapper; use `{instead}`", type_name::<T>())
    };
    result
}

impl<T: Slice, M: Mode> Clone for ScopeHandle<T, M> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), route: self.route.clone() }
    }
}

impl<T: Slice, M: Mode> PartialEq for ScopeHandle<T, M> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<T: Slice, M: Mode> Eq for ScopeHandle<T, M> {}

impl<T: Slice, M: Mode> Hash for ScopeHandle<T, M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

impl<T: Slice, M: Mode> fmt::Debug for ScopeHandle<T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").field("slice", &T::Action::SLICE).finish_non_exhaustive()
    }
}

// As for the store.
impl<T: Slice, M: Mode> core::panic::UnwindSafe for ScopeHandle<T, M> {}
impl<T: Slice, M: Mode> core::panic::RefUnwindSafe for ScopeHandle<T, M> {}

/// A scope that does not keep its store alive. See [`ScopeHandle::downgrade`].
pub struct WeakScopeHandle<T: Slice, M: Mode> {
    store: Weak<M>,
    route: Route<T, M>,
}

impl<T: Slice, M: Mode> WeakScopeHandle<T, M> {
    /// The scope, unless the store's last handle was dropped.
    pub fn upgrade(&self) -> Option<ScopeHandle<T, M>> {
        Some(ScopeHandle { store: self.store.call(())?, route: self.route.clone() })
    }
}

impl<T: Slice, M: Mode> Clone for WeakScopeHandle<T, M> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), route: self.route.clone() }
    }
}

impl<T: Slice, M: Mode> fmt::Debug for WeakScopeHandle<T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakScope").field("slice", &T::Action::SLICE).finish_non_exhaustive()
    }
}
