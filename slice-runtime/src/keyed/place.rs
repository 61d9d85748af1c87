//! The place of the instance at one key.

use super::{ABSENT, Instance, Keyed, KeyedAction};
use crate::internal::{FindLog, PlaceKind, Row};
use crate::wrapper::{IfPresent, InstanceKey, Place, UniquePlace};
use crate::{AnyAction, Slice};
use core::hash::{Hash, Hasher};
use core::{fmt, marker::PhantomData};

/// The address of one slice in a [`Keyed`], made by [`Keyed::at`]. It makes actions and selectors
/// for that key. Give it to a store's `scope_at` for a handle to that slice, or to a thunk's `at`.
///
/// ```
#[doc = include_str!("example.txt")]
/// store.dispatch(Tabs::at(1).insert());
/// let tab = store.scope_at(Tabs::at(1));
/// tab.dispatch(TabAction::go("news"));
/// assert_eq!(tab.select(Tab::url), "news");
/// ```
pub struct AtKey<K, S>(pub(super) K, pub(super) PhantomData<fn() -> S>);

impl<K: Clone, S> Clone for AtKey<K, S> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<K: PartialEq, S> PartialEq for AtKey<K, S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq, S> Eq for AtKey<K, S> {}

impl<K: Hash, S> Hash for AtKey<K, S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<K: fmt::Debug, S> fmt::Debug for AtKey<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AtKey").field(&self.0).finish()
    }
}

impl<K: Ord + Clone + 'static, S: Slice + Default> AtKey<K, S> {
    /// Returns the action that puts a default slice under this key. If the key has one already,
    /// that one stays.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// store.dispatch(Tabs::at(1).insert());
    /// assert_eq!(store.select(Tabs::at(1).select(Tab::url)).unwrap(), "");
    /// ```
    pub fn insert(&self) -> KeyedAction<K, S::Action> {
        KeyedAction::Insert(self.0.clone())
    }

    /// Returns the action that removes the slice under this key, if there is one. Its unfinished
    /// thunks are aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let tab = Tabs::at(1);
    /// store.dispatch_all([tab.insert(), tab.remove()]);
    /// assert_eq!(store.select(tab.select(Tab::url)), None);
    /// ```
    pub fn remove(&self) -> KeyedAction<K, S::Action> {
        KeyedAction::Remove(self.0.clone())
    }

    /// Addresses `action` to the slice under this key. Dispatching the result is rejected with
    /// [`NoSuchKey`](super::NoSuchKey) if there is no such slice.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// store.dispatch_all([Tabs::at(1).insert(), Tabs::at(2).insert()]);
    /// store.dispatch(Tabs::at(2).action(TabAction::go("news")));
    /// assert_eq!(store.select(Tabs::at(1).select(Tab::url)).unwrap(), "");
    /// assert_eq!(store.select(Tabs::at(2).select(Tab::url)).unwrap(), "news");
    /// ```
    pub fn action(&self, action: S::Action) -> KeyedAction<K, S::Action> {
        KeyedAction::To(self.0.clone(), action)
    }

    /// Makes a selector that runs `selector` on the slice under this key, and yields `None` while
    /// there is none.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let url = || Tabs::at(1).select(Tab::url);
    /// assert_eq!(store.select(url()), None);
    /// store.dispatch(Tabs::at(1).insert());
    /// assert_eq!(store.select(url()), Some(String::new()));
    /// ```
    pub fn select<F>(&self, selector: F) -> IfPresent<Self, F> {
        IfPresent::new(self.clone(), selector)
    }
}

impl<K: Ord + Clone + 'static, S: Slice + Default> Place for AtKey<K, S> {
    type Outer = Keyed<K, S>;
    type Inner = S;
    const __KIND: PlaceKind = PlaceKind::Row;

    fn __find_log() -> Option<FindLog<Self::Outer>> {
        Some(alloc::boxed::Box::new(|outer| &outer.log))
    }

    fn __row<'a>(&self, outer: &'a Keyed<K, S>) -> Option<Row<'a>> {
        Some(Row {
            log: &outer.log,
            key: outer.instances.get(&self.0).map_or(ABSENT, Instance::row),
        })
    }

    fn get<'a>(&self, outer: &'a Keyed<K, S>) -> Option<&'a S> {
        outer.get(&self.0)
    }

    fn action(&self, action: S::Action) -> KeyedAction<K, S::Action> {
        AtKey::action(self, action)
    }
}

impl<K, S: Slice + Default> UniquePlace for AtKey<K, S>
where
    K: Ord + Hash + Clone + Send + Sync + 'static,
{
    fn key(&self) -> InstanceKey {
        InstanceKey::new(self.0.clone())
    }

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        matches!(action.get::<KeyedAction<K, S::Action>>(), Some(KeyedAction::To(key, _)) if *key == self.0)
    }

    fn __addressed_key(action: AnyAction<'_>) -> Option<InstanceKey> {
        let KeyedAction::<K, S::Action>::To(key, _) = action.get()? else { return None };
        Some(InstanceKey::new(key.clone()))
    }
}
