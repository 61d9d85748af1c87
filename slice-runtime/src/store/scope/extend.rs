//! A scope's methods that act on its whole store, which extensions use.

use super::ScopeHandle;
use crate::store::{MaybeSend, MaybeSync, Mode, StoreError, SubscriptionHandle};
use crate::{AnyAction, Slice};
use alloc::boxed::Box;
use core::any::Any;

/// These act on the whole store, as [its methods](crate::store::StoreHandle) of the same names do.
impl<T: Slice, M: Mode> ScopeHandle<T, M> {
    /// Runs `body`, and notifies the store's watchers once, at its end, of all that this thread
    /// dispatches in it.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let (sender, badge) = channel();
    /// let _watch = cart.watch(Cart::count, move |count| sender.send(*count).unwrap());
    /// cart.batch(|| {
    ///     cart.dispatch(CartAction::add("tea"));
    ///     cart.dispatch(CartAction::add("milk"));
    /// });
    /// assert_eq!(Vec::from_iter(badge.try_iter()), [2]);
    /// ```
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(false, body)
    }

    /// Runs `body` while other threads wait to read or dispatch, and notifies once at the end.
    ///
    /// Use it to check and then dispatch without a race. It holds the whole store, and rolls
    /// nothing back.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// cart.exclusive(|| {
    ///     if cart.select(Cart::count) == 0 {
    ///         cart.dispatch(CartAction::add("free sample"));
    ///     }
    /// });
    /// assert_eq!(cart.select(Cart::count), 1);
    /// ```
    pub fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        self.engine().batch(true, body)
    }

    /// Gives an error to the store's error handler. Use it for a failure that has no caller to
    /// return to.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::StoreError;
    ///
    /// let (sender, toasts) = channel();
    /// let store = Store::builder(Shop::default())
    ///     .on_error(move |_store, error| sender.send(error.to_string()).unwrap())
    ///     .build();
    /// let cart: Scope<Cart> = store.scope();
    /// cart.report(StoreError::Background { task: "cart sync", error: "offline".into() });
    /// assert_eq!(toasts.try_recv().unwrap(), "cart sync failed: offline");
    /// ```
    pub fn report(&self, error: StoreError) {
        self.engine().report(error);
    }

    /// Returns whether the store shows a state from [`preview`](crate::store::StoreHandle::preview)
    /// in place of its real one, as it does while a debugger shows the past.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// store.preview(Shop::default());
    /// assert!(cart.is_previewing());
    /// ```
    pub fn is_previewing(&self) -> bool {
        self.engine().is_previewing()
    }

    /// Brings the store's real state back if [`preview`](crate::store::StoreHandle::preview) has
    /// put another in its place, and otherwise does nothing.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// cart.dispatch(CartAction::add("tea"));
    /// store.preview(Shop::default());
    /// cart.end_preview();
    /// assert_eq!(cart.select(Cart::count), 1);
    /// ```
    pub fn end_preview(&self) {
        self.engine().end_preview();
    }

    /// Runs `work` as soon as this thread is not inside a reducer, a read, a transaction or
    /// [`exclusive`](Self::exclusive), which may be now. This is how a destructor can dispatch
    /// safely.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// struct Checkout(Scope<Cart>);
    ///
    /// impl Drop for Checkout {
    ///     fn drop(&mut self) {
    ///         self.0.defer(|cart| cart.dispatch(CartAction::clear()));
    ///     }
    /// }
    ///
    /// store.dispatch(CartAction::add("tea"));
    /// let checkout = Checkout(store.scope());
    /// store.read(|_| drop(checkout));
    /// assert_eq!(store.select(Cart::count), 0);
    /// ```
    pub fn defer(&self, work: impl FnOnce(&Self) + MaybeSend<M>) {
        self.defer_with(work, |work, scope| work(scope));
    }

    /// Calls `logic` with `data` as soon as this thread has let go of the store. It is
    /// [`defer`](Self::defer) for
    /// [code that is generic over the mode](crate::store#code-that-is-generic-over-the-mode).
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// cart.dispatch(CartAction::add("tea"));
    /// cart.read(|state| {
    ///     cart.defer_with(state.items[0].clone(), |again, cart| {
    ///         cart.dispatch(CartAction::add(&again))
    ///     });
    /// });
    /// assert_eq!(cart.select(Cart::count), 2);
    /// ```
    pub fn defer_with<D: MaybeSend<M>>(
        &self,
        data: D,
        logic: impl FnOnce(D, &Self) + Send + 'static,
    ) {
        let (engine, ty) = (self.engine(), self.store.ty);
        engine.defer(engine.work(data, move |data, engine, _| logic(data, &Self::of(engine, ty))));
    }

    /// Calls `then` right after each accepted action for which `matches` returns true, before any
    /// watcher or other thread sees the state. Both are given `data` and this scope, and the
    /// subscription does not keep the store alive.
    ///
    /// `matches` sees the actions of the whole store. It runs under the lock, so it must not read
    /// or dispatch.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let _empty_after_paying = cart.follow_actions(
    ///     (),
    ///     |(), _cart, action| matches!(action.get(), Some(WalletAction::Pay { .. })),
    ///     |(), cart| cart.dispatch(CartAction::clear()),
    /// );
    /// cart.dispatch(CartAction::add("tea"));
    /// store.dispatch_all([WalletAction::top_up(500), WalletAction::pay(250)]);
    /// assert_eq!(cart.select(Cart::count), 0);
    /// ```
    pub fn follow_actions<D: MaybeSync<M>>(
        &self,
        data: D,
        matches: impl Fn(&D, &Self, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let ty = self.store.ty;
        self.engine().follow_actions(
            data,
            move |data, engine, action| matches(data, &Self::of(engine, ty), action).then_some(()),
            move |data, engine, ()| then(data, &Self::of(engine, ty)),
        )
    }

    /// Calls `then` right after each action that may have removed a slice from the store, such as
    /// an entry of a `Keyed` or the inside of an `Option`. Use it to free what you hold for this
    /// slice. The slice may still be there, so check in `then`.
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// store.dispatch(AppOwnAction::open_dialog());
    /// let dialog = store.scope_at(some::<Dialog>());
    /// let (sender, closed) = channel();
    /// let _cleanup = dialog.follow_removals(sender, |sender, dialog| {
    ///     if dialog.try_read(|_| ()).is_none() {
    ///         sender.send(()).unwrap();
    ///     }
    /// });
    /// store.dispatch(AppOwnAction::close_dialog());
    /// assert!(closed.try_recv().is_ok());
    /// ```
    pub fn follow_removals<D: MaybeSync<M>>(
        &self,
        data: D,
        then: impl Fn(&D, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let ty = self.store.ty;
        self.engine().follow_removals(data, move |data, engine| then(data, &Self::of(engine, ty)))
    }

    /// Calls `logic` when this thread's open transaction ends, with `true` if it was kept and
    /// `false` if it was rolled back. If none is open, it calls `logic` now, with `true`. Use it
    /// for an effect that must not follow an action that is undone.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let wallet: Scope<Wallet> = store.scope();
    /// let (sender, outcome) = channel();
    /// let payment = wallet.transaction(|tx| {
    ///     wallet.after_transaction(sender, |sender, _wallet, is_kept| {
    ///         sender.send(is_kept).unwrap()
    ///     });
    ///     tx.dispatch(WalletAction::pay(250))
    /// });
    /// assert!(payment.is_err());
    /// assert_eq!(outcome.try_recv(), Ok(false));
    /// ```
    pub fn after_transaction<D: MaybeSend<M>>(
        &self,
        data: D,
        logic: impl FnOnce(D, &Self, bool) + Send + 'static,
    ) {
        let (engine, ty) = (self.engine(), self.store.ty);
        engine.after_transaction(engine.work(data, move |data, engine, is_kept| {
            logic(data, &Self::of(engine, ty), is_kept);
        }));
    }

    /// Returns whether an action of this slice's type goes to this very slice, and not to another
    /// of the same type. Use it in [`follow_actions`](Self::follow_actions) if the store may hold
    /// several. It does not check the action's type.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let left = store.scope_at(EditorFields::left());
    /// let right = store.scope_at(EditorFields::right());
    /// let _scroll_together = left.follow_actions(
    ///     right.downgrade(),
    ///     |_, left, action| action.get::<PaneAction>().is_some() && left.is_addressed(action),
    ///     |right, left| right.upgrade().unwrap().dispatch(PaneAction::scroll_to(left.select(Pane::line))),
    /// );
    /// left.dispatch(PaneAction::scroll_to(40));
    /// assert_eq!(right.select(Pane::line), 40);
    /// ```
    pub fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        self.route.is_addressed(action)
    }

    /// Returns whether the slice is always there, so that [`read`](Self::read) and
    /// [`select`](Self::select) never find it absent. It is false inside a variant, an `Option`, or
    /// a wrapper that can remove the slice.
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// let app: Scope<App> = store.scope();
    /// assert!(app.is_fixed());
    /// assert!(!app.scope_at(some::<Dialog>()).is_fixed());
    /// ```
    pub fn is_fixed(&self) -> bool {
        self.route.is_fixed()
    }

    /// Returns a handle to the whole store, boxed as `Any`. Downcast it where you know the store's
    /// type.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let cart: Scope<Cart> = store.scope();
    /// let whole = cart.erased_store().downcast::<Store<Shop>>().unwrap();
    /// assert_eq!(*whole, store);
    /// ```
    pub fn erased_store(&self) -> Box<dyn Any> {
        self.store.ty.boxed(self.engine().handle)
    }

    /// Returns a clone of the store's one value of the type `A`, which is created with `Default` on
    /// first use. All scopes of a store share it, so an extension can keep its data there, usually
    /// in an `Arc`.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use std::sync::{Arc, Mutex};
    ///
    /// #[derive(Clone, Default)]
    /// struct Analytics(Arc<Mutex<Vec<&'static str>>>);
    ///
    /// let cart: Scope<Cart> = store.scope();
    /// cart.attachment::<Analytics>().0.lock().unwrap().push("cart opened");
    /// assert_eq!(*store.attachment::<Analytics>().0.lock().unwrap(), ["cart opened"]);
    /// ```
    pub fn attachment<A: Default + Clone + MaybeSend<M>>(&self) -> A {
        self.engine().attachment()
    }
}
