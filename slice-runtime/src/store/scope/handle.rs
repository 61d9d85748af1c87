use super::any_store::{AnyStore, StoreType};
use super::search::Wanted;
use crate::selector::View;
use crate::store::backups::Backing;
use crate::store::engine::Engine;
use crate::store::route::Route;
use crate::store::{MaybeSend, MaybeSync, Mode, RootState, StoreHandle};
use crate::tree::place::{InstanceKey, UniquePlace};
use crate::{Accepts, Action, Contains, Rejection, Selector, Slice};
use alloc::format;
use core::any::{TypeId, type_name};
use core::hash::{Hash, Hasher};
use core::{fmt, marker::PhantomData};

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
    pub(super) store: AnyStore<M>,
    pub(super) route: Route<M>,
    slice: PhantomData<fn(T) -> T>,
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
        Self::new(AnyStore::new(store), Route::ROOT)
    }
}

impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Sends an action of this slice, or of one inside it. A rejection goes to the error handler.
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.engine().report_rejection(rejection);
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
        self.engine().send(T::wrap_action(action))
    }

    /// Sends an action once this thread has stopped reading. See [`StoreHandle::dispatch_later`].
    pub fn dispatch_later<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
        T::Action: MaybeSend<M>,
    {
        self.engine().send_later(T::wrap_action(action));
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
        let reading = self.engine().read();
        let result = reading.slice().map(View::state).map(reader);
        reading.end();
        result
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
        let reading = self.engine().read();
        let result = reading.slice().map(reader);
        reading.end();
        result
    }

    /// A handle to a slice inside this one.
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> ScopeHandle<U, M>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.at(self.route.to_type::<T, U, UniquePath>())
    }

    /// A handle to the instance at a place inside this slice.
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> ScopeHandle<At::Inner, M>
    where
        At: UniquePlace + MaybeSend<M> + MaybeSync<M>,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.at(self.route.to_type::<T, At::Outer, UniquePath>().to_place::<At, At>(place))
    }

    /// A handle to any other slice of the store, if that has exactly one of the type `U`.
    ///
    /// It looks where [`StoreHandle::scope`] would, but at run time. To be looked through, a
    /// wrapper has to set [`Wrapper::INNER`](crate::wrapper::Wrapper::INNER).
    /// It does not look into a private field.
    pub fn find<U: Slice>(&self) -> Option<ScopeHandle<U, M>> {
        self.search(false)
    }

    /// With `only_reads` it looks into private fields too, and the result must not dispatch.
    pub(crate) fn search<U: Slice>(&self, only_reads: bool) -> Option<ScopeHandle<U, M>> {
        let (wanted, mut count, mut route) =
            (Wanted { ty: TypeId::of::<U>(), only_reads }, 0, None);
        self.store.ty.search(wanted, &mut |found| (count, route) = (count + 1, Some(found)));
        if count == 1 { Some(self.at(route?)) } else { None }
    }

    /// Tells this instance from all others in its store.
    pub fn key(&self) -> InstanceKey {
        self.route.key()
    }

    /// A handle that does not keep the store alive, for callbacks to capture.
    pub fn downgrade(&self) -> WeakScopeHandle<T, M> {
        WeakScopeHandle {
            store: self.store.downgrade(),
            route: self.route.clone(),
            slice: PhantomData,
        }
    }

    pub(super) fn new(store: AnyStore<M>, route: Route<M>) -> Self {
        Self { store, route, slice: PhantomData }
    }

    /// A handle to the slice at the end of `route` in the same store, which has to be a `U`.
    pub(crate) fn at<U: Slice>(&self, route: Route<M>) -> ScopeHandle<U, M> {
        ScopeHandle::new(self.store.clone(), route)
    }

    #[inline]
    pub(crate) fn engine(&self) -> Engine<'_, M> {
        self.store.engine().at(&self.route)
    }

    /// The scope that has lent `engine`, made anew for a callback.
    pub(super) fn of(engine: &Engine<'_, M>, ty: &'static dyn StoreType<M>) -> Self {
        Self::new(AnyStore { handle: ty.share(engine.handle), ty }, engine.route.clone())
    }

    pub(in crate::store) fn root_backing(&self) -> Result<&'static dyn Backing, Rejection> {
        self.store.ty.backing().map_err(|root| {
            let cause = format!(
                "the store's state `{root}` has to be `Clone`, as it does for the store's own \
                 transactions; if it is generic or a wrapper of your own, make it a field of a \
                 `#[combine]` struct that derives `Clone`"
            );
            Rejection::new("transaction", cause)
        })
    }

    fn identity(&self) -> (usize, InstanceKey) {
        (self.engine().parts.slots.store_id, self.key())
    }
}

#[track_caller]
fn expect_present<T, R>(result: Option<R>, instead: &str) -> R {
    let Some(result) = result else { absent(type_name::<T>(), instead) };
    result
}

#[track_caller]
pub(in crate::store) fn absent(slice: &str, instead: &str) -> ! {
    panic!("this scope's `{slice}` is absent from its wrapper; use `{instead}`")
}

impl<T: Slice, M: Mode> Clone for ScopeHandle<T, M> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), route: self.route.clone(), slice: PhantomData }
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
    store: AnyStore<M>,
    route: Route<M>,
    slice: PhantomData<fn(T) -> T>,
}

impl<T: Slice, M: Mode> WeakScopeHandle<T, M> {
    /// The scope, unless the store's last handle was dropped.
    pub fn upgrade(&self) -> Option<ScopeHandle<T, M>> {
        Some(ScopeHandle::new(self.store.upgrade()?, self.route.clone()))
    }
}

impl<T: Slice, M: Mode> Clone for WeakScopeHandle<T, M> {
    fn clone(&self) -> Self {
        Self { store: self.store.clone(), route: self.route.clone(), slice: PhantomData }
    }
}

impl<T: Slice, M: Mode> fmt::Debug for WeakScopeHandle<T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakScope").field("slice", &T::Action::SLICE).finish_non_exhaustive()
    }
}
