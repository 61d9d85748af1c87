//! The strong and weak scopes, and their methods that dispatch, read and lead to other scopes.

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
    /// Returns a handle to the slice `T`, which is usually inferred. Give it to code that should
    /// know its own slice, and not the whole state.
    ///
    /// The store must hold exactly one `T`. If it has several, or the slice may be absent, use
    /// [`scope_at`](Self::scope_at).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// fn buy_button(cart: Scope<Cart>) {
    ///     cart.dispatch(CartAction::add("tea"));
    /// }
    ///
    /// buy_button(store.scope());
    /// assert_eq!(store.select(Cart::count), 1);
    /// ```
    pub fn scope<T: Slice, UniquePath: 'static>(&self) -> ScopeHandle<T, M>
    where
        S: Contains<T, UniquePath> + Accepts<T::Action, UniquePath>,
    {
        ScopeHandle::from(self.clone()).scope()
    }

    /// Returns a handle to the slice at `place`. Use it where the slice's type alone does not say
    /// which one is meant, or where the slice may be absent.
    ///
    /// A place is a field such as `AppFields::left()`, a variant such as `PageFields::home()`,
    /// `some::<Dialog>()`, `Tabs::at(key)` or `Lazy::<Admin>::place()`.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// // The editor has two panes, `left` and `right`.
    /// let right: Scope<Pane> = store.scope_at(EditorFields::right());
    /// right.dispatch(PaneAction::scroll_to(40));
    /// assert_eq!(store.read(|editor| (editor.left.line, editor.right.line)), (0, 40));
    /// ```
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
    /// Sends an action of this slice, or of one inside it. A rejection goes to the store's error
    /// handler.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!(cart.select(Cart::count), 1);
    /// ```
    ///
    /// # Panics
    ///
    /// When called from a reducer, a selector, an observer or [`read`](Self::read).
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.engine().report_rejection(rejection);
        }
    }

    /// Sends an action, and returns its rejection instead of giving it to the error handler.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let wallet: Scope<Wallet> = store.scope();
    /// let rejection = wallet.try_dispatch(WalletAction::pay(250)).unwrap_err();
    /// assert_eq!(rejection.reason().to_string(), "not enough money");
    /// ```
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action, or the slice is
    /// [absent](Self#an-absent-slice).
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        T: Accepts<A, UniquePath>,
    {
        self.engine().send(T::wrap_action(action))
    }

    /// Sends an action as soon as this thread has let go of the store, which may be now. Use it
    /// inside [`read`](Self::read), where `dispatch` would panic. [`StoreHandle::dispatch_later`]
    /// has the details.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let wallet: Scope<Wallet> = store.scope();
    /// wallet.read(|state| wallet.dispatch_later(WalletAction::top_up(500 - state.cents)));
    /// assert_eq!(wallet.select(Wallet::cents), 500);
    /// ```
    pub fn dispatch_later<A, UniquePath>(&self, action: A)
    where
        T: Accepts<A, UniquePath>,
        T::Action: MaybeSend<M>,
    {
        self.engine().send_later(T::wrap_action(action));
    }

    /// Lends the slice to `reader`, and returns its result. Reads may nest, but dispatching from
    /// `reader` panics.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// cart.dispatch(CartAction::add("tea"));
    /// assert!(cart.read(|cart| cart.items.iter().any(|item| item == "tea")));
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice is [absent](Self#an-absent-slice). [`try_read`](Self::try_read) gives `None`
    /// then.
    #[track_caller]
    pub fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        expect_present::<T, _>(self.try_read(reader), "try_read")
    }

    /// Lends the slice to `reader`, or returns `None` if the slice is
    /// [absent](Self#an-absent-slice).
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// let dialog = store.scope_at(some::<Dialog>());
    /// assert_eq!(dialog.try_read(|dialog| dialog.text.len()), None);
    /// store.dispatch(AppOwnAction::open_dialog());
    /// assert_eq!(dialog.try_read(|dialog| dialog.text.len()), Some(0));
    /// ```
    pub fn try_read<R>(&self, reader: impl FnOnce(&T) -> R) -> Option<R> {
        let reading = self.engine().read();
        let result = reading.slice().map(View::state).map(reader);
        reading.end();
        result
    }

    /// Runs a [`Selector`] on the slice, and returns its value.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let wallet: Scope<Wallet> = store.scope();
    /// wallet.dispatch(WalletAction::top_up(500));
    /// assert_eq!(wallet.select(Wallet::cents), 500);
    /// ```
    ///
    /// # Panics
    ///
    /// If the slice is [absent](Self#an-absent-slice). [`try_select`](Self::try_select) gives
    /// `None` then.
    #[track_caller]
    pub fn select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> F::Output {
        expect_present::<T, _>(self.try_select(selector), "try_select")
    }

    /// Runs a [`Selector`] on the slice, or returns `None` if the slice is
    /// [absent](Self#an-absent-slice).
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// let dialog = store.scope_at(some::<Dialog>());
    /// assert_eq!(dialog.try_select(Dialog::text), None);
    /// store.dispatch(AppOwnAction::open_dialog());
    /// dialog.dispatch(DialogAction::typed('y'));
    /// assert_eq!(dialog.try_select(Dialog::text).unwrap(), "y");
    /// ```
    pub fn try_select<F: Selector<T, Kind>, Kind>(&self, selector: F) -> Option<F::Output> {
        self.try_view(|view| selector.select(view))
    }

    /// Lends the slice to `reader` as a [`View`], or returns `None` if the slice is
    /// [absent](Self#an-absent-slice). Use it to run a selector that you have only borrowed, or to
    /// take a [stamp](View::stamp).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let version = || cart.try_view(|view| view.stamp(&cart.inputs(&Cart::count)));
    /// let drawn = version();
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_ne!(version(), drawn);
    /// ```
    pub fn try_view<R>(&self, reader: impl FnOnce(View<'_, T>) -> R) -> Option<R> {
        let reading = self.engine().read();
        let result = reading.slice().map(reader);
        reading.end();
        result
    }

    /// Returns a handle to the slice `U` inside this one, to pass on to a smaller part of the app.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let shop: Scope<Shop> = store.scope();
    /// let cart: Scope<Cart> = shop.scope();
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!(shop.select(Cart::count), 1);
    /// ```
    pub fn scope<U: Slice, UniquePath: 'static>(&self) -> ScopeHandle<U, M>
    where
        T: Contains<U, UniquePath> + Accepts<U::Action, UniquePath>,
    {
        self.at(self.route.to_type::<T, U, UniquePath>())
    }

    /// Returns a handle to the slice at `place` inside this one: a field, a variant, or an entry of
    /// a wrapper. [`StoreHandle::scope_at`] lists the kinds of place.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let editor: Scope<Editor> = store.scope();
    /// editor.scope_at(EditorFields::left()).dispatch(PaneAction::scroll_to(40));
    /// assert_eq!(editor.read(|editor| editor.left.line), 40);
    /// ```
    pub fn scope_at<At, UniquePath: 'static>(&self, place: At) -> ScopeHandle<At::Inner, M>
    where
        At: UniquePlace + MaybeSend<M> + MaybeSync<M>,
        T: Contains<At::Outer, UniquePath> + Accepts<<At::Outer as Slice>::Action, UniquePath>,
    {
        self.at(self.route.to_type::<T, At::Outer, UniquePath>().to_place::<At, At>(place))
    }

    /// Returns a handle to any other slice of the store, or `None` unless the store has exactly one
    /// of the type `U`. Use it where code that has only a scope needs a slice outside that scope.
    ///
    /// It looks where [`StoreHandle::scope`] would, but at run time. To be looked through, a
    /// wrapper has to set [`Wrapper::INNER`](crate::wrapper::Wrapper::INNER). It does not look into
    /// a private field.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let wallet = cart.find::<Wallet>().expect("the shop has one wallet");
    /// assert_eq!(wallet.select(Wallet::cents), 0);
    /// ```
    pub fn find<U: Slice>(&self) -> Option<ScopeHandle<U, M>> {
        self.search(false)
    }

    /// Finds the store's one slice of the type `U`. With `only_reads` it looks into private fields
    /// too, so the caller must not dispatch through the result.
    pub(crate) fn search<U: Slice>(&self, only_reads: bool) -> Option<ScopeHandle<U, M>> {
        let (wanted, mut count, mut route) =
            (Wanted { ty: TypeId::of::<U>(), only_reads }, 0, None);
        self.store.ty.search(wanted, &mut |found| (count, route) = (count + 1, Some(found)));
        if count == 1 { Some(self.at(route?)) } else { None }
    }

    /// Returns a key that tells this scope's slice from all others in its store, those of the same
    /// type included. Use it to keep data for each slice in a map. It does not keep the store
    /// alive.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let left = store.scope_at(EditorFields::left());
    /// let right = store.scope_at(EditorFields::right());
    /// let titles =
    ///     std::collections::HashMap::from([(left.key(), "Before"), (right.key(), "After")]);
    /// assert_eq!(titles[&right.key()], "After");
    /// ```
    pub fn key(&self) -> InstanceKey {
        self.route.key()
    }

    /// Returns a handle that does not keep the store alive. Capture this in the store's own
    /// callbacks, since a callback that holds a scope keeps its store from being freed.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let weak = cart.downgrade();
    /// let _free_gift = cart.watch(Cart::count, move |&count| {
    ///     if count == 1 && let Some(cart) = weak.upgrade() {
    ///         cart.dispatch(CartAction::add("free biscuit"));
    ///     }
    /// });
    /// cart.dispatch(CartAction::add("tea"));
    /// assert_eq!(cart.select(Cart::count), 2);
    /// ```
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

    /// Builds a scope for the slice that `engine` leads to. A callback gets its scope this way,
    /// since holding one would keep the store alive.
    pub(super) fn of(engine: &Engine<'_, M>, ty: &'static dyn StoreType<M>) -> Self {
        Self::new(AnyStore { handle: ty.share(engine.handle), ty }, engine.route.clone())
    }

    /// Returns what a transaction needs to copy the store's whole state, or a rejection if that
    /// state is not known to be `Clone`.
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

    /// The store's id and the slice's key, by which scopes are compared and hashed.
    fn identity(&self) -> (usize, InstanceKey) {
        (self.engine().parts.slots.store_id, self.key())
    }
}

#[track_caller]
fn expect_present<T, R>(result: Option<R>, instead: &str) -> R {
    let Some(result) = result else { absent(type_name::<T>(), instead) };
    result
}

/// Panics because a scope's slice is absent. `instead` names a method that would not have panicked.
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

// A panic leaves the store usable, so a scope may be used again after `catch_unwind`.
impl<T: Slice, M: Mode> core::panic::UnwindSafe for ScopeHandle<T, M> {}
impl<T: Slice, M: Mode> core::panic::RefUnwindSafe for ScopeHandle<T, M> {}

/// A scope that does not keep its store alive, from [`ScopeHandle::downgrade`]. Name it as
/// `WeakScope<T>` or [`WeakLocalScope<T>`](crate::WeakLocalScope).
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// let cart: slice_runtime::WeakScope<Cart> = store.scope().downgrade();
/// drop(store);
/// assert!(cart.upgrade().is_none());
/// ```
pub struct WeakScopeHandle<T: Slice, M: Mode> {
    store: AnyStore<M>,
    route: Route<M>,
    slice: PhantomData<fn(T) -> T>,
}

impl<T: Slice, M: Mode> WeakScopeHandle<T, M> {
    /// Returns the scope, or `None` if the store's last strong handle and scope have been dropped.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let weak: slice_runtime::WeakScope<Cart> = store.scope().downgrade();
    /// if let Some(cart) = weak.upgrade() {
    ///     cart.dispatch(CartAction::add("tea"));
    /// }
    /// assert_eq!(store.select(Cart::count), 1);
    /// ```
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
