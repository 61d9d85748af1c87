use super::UniquePlace;
use crate::Slice;
use crate::sync::Arc;
use alloc::{vec, vec::Vec};
use core::hash::{Hash, Hasher};
use core::{any::Any, fmt};

/// Tells apart the instances in a wrapper, or all the slices in a store. The default is the key of
/// a wrapper's only instance, and of a store's root.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct InstanceKey {
    slot: usize,
    /// One for each wrapper on the way that has several instances, the outermost first.
    keys: Vec<Arc<dyn Key>>,
}

impl InstanceKey {
    /// Equal to another if the two `key`s are.
    pub fn new(key: impl Eq + Hash + Send + Sync + 'static) -> Self {
        Self { slot: 0, keys: vec![Arc::new(key)] }
    }

    /// The key of the instance at `place` inside this one.
    #[must_use]
    pub fn at(self, place: &impl UniquePlace) -> Self {
        self.then(place.__offset(), place.key())
    }

    /// Whether this is the instance `outer`, which is a `T`, or one inside it.
    pub fn is_within<T: Slice>(&self, outer: &Self) -> bool {
        (outer.slot..outer.slot + T::__SLOTS).contains(&self.slot) && self.has_keys_of(outer)
    }

    /// Whether the way to this instance passes all the keys that the way to `outer` does.
    pub(crate) fn has_keys_of(&self, outer: &Self) -> bool {
        self.keys.starts_with(&outer.keys)
    }

    /// The key of the instance that is `offset` slots further on, and has the key `next` there.
    pub(crate) fn then(mut self, offset: usize, next: Self) -> Self {
        self.slot += offset;
        self.keys.extend(next.keys);
        self
    }
}

impl fmt::Debug for InstanceKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InstanceKey").field("slot", &self.slot).finish_non_exhaustive()
    }
}

/// The keys of nested wrappers have different types.
trait Key: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn feed(&self, hasher: &mut dyn Hasher);
}

impl<K: Eq + Hash + Any + Send + Sync> Key for K {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

impl PartialEq for dyn Key {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn Key {}

impl Hash for dyn Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.feed(hasher);
    }
}
