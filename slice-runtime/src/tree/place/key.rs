//! A key that identifies one instance of a slice, for comparing and hashing.

use super::UniquePlace;
use crate::Slice;
use crate::sync::Arc;
use alloc::{vec, vec::Vec};
use core::hash::{Hash, Hasher};
use core::{any::Any, fmt};

/// Tells one slice from the others in its wrapper, or from all others in its store. A scope's `key`
/// method returns one, which you can compare or use as the key of a map.
///
/// The default is the key of a wrapper's only instance, and of a store's whole state.
///
/// ```
#[doc = include_str!("../../examples/editor.txt")]
/// let left = store.scope_at(EditorFields::left());
/// assert_eq!(left.key(), left.clone().key());
/// assert_ne!(left.key(), store.scope_at(EditorFields::right()).key());
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct InstanceKey {
    /// The instance's first slot. The instances in one wrapper share it, and differ in `keys`.
    slot: usize,
    /// The instance's key in each wrapper on the way that has several instances, the outermost
    /// first.
    keys: Vec<Arc<dyn Key>>,
}

impl InstanceKey {
    /// Creates the key of one entry of a wrapper, for [`UniquePlace::key`]. Two are equal if their
    /// `key`s have the same type and are equal.
    ///
    /// ```
    /// # use slice_runtime::wrapper::InstanceKey;
    /// assert_eq!(InstanceKey::new("inbox"), InstanceKey::new("inbox"));
    /// assert_ne!(InstanceKey::new("inbox"), InstanceKey::new("drafts"));
    /// ```
    pub fn new(key: impl Eq + Hash + Send + Sync + 'static) -> Self {
        Self { slot: 0, keys: vec![Arc::new(key)] }
    }

    /// Returns the key of the slice at `place`, given that this is the key of the slice which has
    /// that place.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let editor: Scope<Editor> = store.scope();
    /// let left = editor.scope_at(EditorFields::left());
    /// assert_eq!(editor.key().at(&EditorFields::left()), left.key());
    /// ```
    #[must_use]
    pub fn at(self, place: &impl UniquePlace) -> Self {
        self.then(place.__offset(), place.key())
    }

    /// Returns whether this key is `outer`, or that of a slice inside it. `T` is the type of the
    /// slice whose key is `outer`.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let editor: Scope<Editor> = store.scope();
    /// let left = editor.scope_at(EditorFields::left());
    /// assert!(left.key().is_within::<Editor>(&editor.key()));
    /// assert!(!editor.key().is_within::<Pane>(&left.key()));
    /// ```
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

/// A key whose type is erased, since the keys of nested wrappers have different types.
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
