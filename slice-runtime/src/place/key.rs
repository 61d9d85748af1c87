use crate::sync::Arc;
use alloc::{vec, vec::Vec};
use core::any::Any;
use core::hash::{Hash, Hasher};

/// Tells apart the instances in a wrapper. See [`UniquePlace`](super::UniquePlace).
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct InstanceKey(Vec<Arc<dyn Key>>);

impl InstanceKey {
    /// Equal to another if the two `key`s are.
    pub fn new(key: impl Eq + Hash + Send + Sync + 'static) -> Self {
        Self(vec![Arc::new(key)])
    }

    pub(crate) fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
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
