//! Reads a scope's slice from another state than its store has.

use super::ScopeHandle;
use super::any_store::AnyStore;
use crate::Slice;
use crate::store::{Mode, RootState, StoreHandle};
use core::fmt;

/// Another state of one store, which that store's scopes can read. The bindings use it to hydrate
/// a part of a page from what the server rendered, after the store itself has moved on.
///
/// ```
/// # use slice_runtime::{Scope, Store, combine, slice};
/// # #[derive(Clone, Default)] struct Counter(i64);
/// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
/// # #[combine] #[derive(Clone, Default)] struct App { counter: Counter }
/// use slice_runtime::store::StoreCopy;
///
/// let store = Store::new(App::default());
/// let earlier = StoreCopy::new(&store, store.snapshot());
/// let counter: Scope<Counter> = store.scope();
/// counter.dispatch(CounterAction::add(1));
///
/// assert_eq!(earlier.scope(&counter).unwrap().read(|counter| counter.0), 0);
/// ```
pub struct StoreCopy<M: Mode> {
    /// The id of the store that this is a copy of.
    original: usize,
    copy: AnyStore<M>,
}

impl<M: Mode> StoreCopy<M> {
    /// Creates a copy of `original` that holds `state`. It has none of the original's middleware or
    /// watchers.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::store::StoreCopy;
    ///
    /// let rendered =
    ///     StoreCopy::new(&store, Shop { wallet: Wallet { cents: 500 }, ..Shop::default() });
    /// let wallet: Scope<Wallet> = store.scope();
    /// assert_eq!(rendered.scope(&wallet).unwrap().select(Wallet::cents), 500);
    /// ```
    pub fn new<S: RootState<M>>(original: &StoreHandle<S, M>, state: S) -> Self {
        Self {
            original: original.inner.parts.slots.store_id,
            copy: AnyStore::new(StoreHandle::new(state)),
        }
    }

    /// Returns the scope that leads to the same slice in the copy, or `None` if `scope` is not one
    /// of the original store's.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let rendered = slice_runtime::store::StoreCopy::new(&store, store.snapshot());
    /// let ours: Scope<Cart> = store.scope();
    /// let theirs: Scope<Cart> = Store::new(Shop::default()).scope();
    /// assert!(rendered.scope(&ours).is_some());
    /// assert!(rendered.scope(&theirs).is_none());
    /// ```
    pub fn scope<T: Slice>(&self, scope: &ScopeHandle<T, M>) -> Option<ScopeHandle<T, M>> {
        let belongs = scope.engine().parts.slots.store_id == self.original;
        belongs.then(|| ScopeHandle::new(self.copy.clone(), scope.route.clone()))
    }
}

impl<M: Mode> Clone for StoreCopy<M> {
    fn clone(&self) -> Self {
        Self { original: self.original, copy: self.copy.clone() }
    }
}

impl<M: Mode> fmt::Debug for StoreCopy<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoreCopy").finish_non_exhaustive()
    }
}
