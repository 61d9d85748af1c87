//! The store, and the types of its extension points.
//!
//! `Store` and [`LocalStore`] are both a [`StoreHandle`], whose page lists every method.
//!
//! # Code that is generic over the mode
//!
//! A `Store` needs callbacks that are `Send`, and a `LocalStore` does not. Rust cannot prove
//! "`Send` in one mode" of a closure, so most methods that take one have a twin that ends in
//! `_with`. The twin takes what the closure would have captured as `data`, which must be
//! [`MaybeSend`], beside `logic` that is `Send` in either mode. The state's own bound is
//! [`RootState`].
//!
//! ```
//! use slice_runtime::store::{MaybeSend, Mode, RootState, StoreHandle, SubscriptionHandle};
//! use std::io::Write;
//!
//! fn log_changes<S, M, W>(store: &StoreHandle<S, M>, out: W) -> SubscriptionHandle<M>
//! where
//!     S: RootState<M> + std::fmt::Debug,
//!     M: Mode,
//!     W: Write + MaybeSend<M>,
//! {
//!     store.observe_changes_with(out, |out, change| _ = writeln!(out, "{:?}", change.view().state()))
//! }
//! ```

// Rustdoc lists the handle's methods in the order of these modules, so the usual ones come first.
mod handle;

mod builder;
mod pipeline;

mod batch;
mod watch;

mod replace;
pub(crate) mod transaction;

mod scope;

mod hooks;

mod aborts;
mod backups;
pub(crate) mod cascade;
pub(crate) mod engine;
mod error;
#[cfg(feature = "effects")]
mod groups;
mod mode;
mod notify;
pub(crate) mod panics;
pub(crate) mod root;
pub(crate) mod route;
mod slots;
mod states;
mod subscription;

pub use builder::StoreBuilder;
pub use cascade::ROUND_LIMIT;
pub use error::StoreError;
pub use handle::{RootState, StoreHandle, WeakHandle};
pub use hooks::callback::{Callback, CallbackMut};
pub use hooks::commit::{Cause, Change, Commit};
pub use hooks::middleware::{Next, log_actions};
#[cfg(feature = "std")]
pub use mode::Shared;
pub use mode::boxed::{MaybeSend, MaybeSync};
pub use mode::{Local, Mode};
pub use scope::{ScopeHandle, StoreCopy, WeakScopeHandle};
pub use subscription::SubscriptionHandle;
pub use transaction::Transaction;

/// A store that any thread may use. Cloning it is cheap, and gives a handle to the same state.
///
/// The methods are on [`StoreHandle`].
///
/// ```
/// # use slice_runtime::{Store, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {
/// #     fn increment(&mut self) { self.0 += 1 }
/// #     fn value(&self) -> i64 { self.0 }
/// # }
/// let store = Store::new(Counter::default());
/// std::thread::scope(|threads| {
///     for _ in 0..4 {
///         threads.spawn(|| store.dispatch(CounterAction::increment()));
///     }
/// });
/// assert_eq!(store.select(Counter::value), 4);
/// ```
#[cfg(feature = "std")]
pub type Store<S> = StoreHandle<S, Shared>;

/// A store for one thread, whose state and callbacks need not be `Send`.
///
/// The methods are on [`StoreHandle`].
///
/// ```
/// # use slice_runtime::{LocalStore, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {
/// #     fn increment(&mut self) { self.0 += 1 }
/// #     fn value(&self) -> i64 { self.0 }
/// # }
/// use std::{cell::Cell, rc::Rc};
///
/// let store = LocalStore::new(Counter::default());
/// let shown = Rc::new(Cell::new(0));
/// let label = shown.clone();
/// let _watch = store.watch(Counter::value, move |value| label.set(*value));
/// store.dispatch(CounterAction::increment());
/// assert_eq!(shown.get(), 1);
/// ```
pub type LocalStore<S> = StoreHandle<S, Local>;

/// A handle that does not keep its [`Store`] alive. [`StoreHandle::downgrade`] makes one, and has
/// an example.
#[cfg(feature = "std")]
pub type WeakStore<S> = WeakHandle<S, Shared>;

/// A handle that does not keep its [`LocalStore`] alive. [`StoreHandle::downgrade`] makes one, and
/// has an example.
pub type WeakLocalStore<S> = WeakHandle<S, Local>;

/// A handle to one slice of a [`Store`]. It is `Clone + Send + Sync`.
///
/// The methods are on [`ScopeHandle`].
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let cart: Scope<Cart> = store.scope();
/// std::thread::spawn(move || cart.dispatch(CartAction::add("tea"))).join().unwrap();
/// assert_eq!(store.select(Cart::count), 1);
/// ```
#[cfg(feature = "std")]
pub type Scope<T> = ScopeHandle<T, Shared>;

/// A handle to one slice of a [`LocalStore`].
///
/// The methods are on [`ScopeHandle`].
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// use slice_runtime::{LocalScope, LocalStore};
///
/// let cart: LocalScope<Cart> = LocalStore::new(Shop::default()).scope();
/// cart.dispatch(CartAction::add("tea"));
/// assert_eq!(cart.select(Cart::count), 1);
/// ```
pub type LocalScope<T> = ScopeHandle<T, Local>;

/// A [`Scope`] that does not keep its store alive.
#[cfg(feature = "std")]
pub type WeakScope<T> = WeakScopeHandle<T, Shared>;

/// A [`LocalScope`] that does not keep its store alive.
pub type WeakLocalScope<T> = WeakScopeHandle<T, Local>;

/// Keeps a callback registered with a [`Store`]. See [`SubscriptionHandle`].
#[cfg(feature = "std")]
pub type Subscription = SubscriptionHandle<Shared>;

/// Keeps a callback registered with a [`LocalStore`]. See [`SubscriptionHandle`].
pub type LocalSubscription = SubscriptionHandle<Local>;
