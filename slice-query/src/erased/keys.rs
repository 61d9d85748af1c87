//! Arguments and tags, which can still be hashed and compared once their type is gone.

use foldhash::fast::RandomState;
use std::any::Any;
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

pub(super) static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

pub trait AnyKey: Any + Send {
    fn hash_code(&self) -> u64;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + Eq + Hash + Send> AnyKey for T {
    fn hash_code(&self) -> u64 {
        HASHER.hash_one(self)
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// The arguments of a query.
pub type Args = Arc<dyn AnyArgs>;

pub trait AnyArgs: AnyKey + Debug + Sync {
    fn to_shared(&self) -> Args;
}

impl<T: AnyKey + Clone + Debug + Sync> AnyArgs for T {
    fn to_shared(&self) -> Args {
        Arc::new(self.clone())
    }
}

pub struct Tag(Box<dyn AnyTag>);

trait AnyTag: AnyKey {
    fn to_tag(&self) -> Tag;
}

impl<T: AnyKey + Clone> AnyTag for T {
    fn to_tag(&self) -> Tag {
        Tag(Box::new(self.clone()))
    }
}

impl Tag {
    pub(crate) fn list<T: AnyKey + Clone>(tags: Vec<T>) -> Vec<Self> {
        tags.into_iter().map(|tag| Self(Box::new(tag))).collect()
    }
}

impl Clone for Tag {
    fn clone(&self) -> Self {
        self.0.to_tag()
    }
}

impl PartialEq for Tag {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for Tag {}

impl Hash for Tag {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash_code());
    }
}

impl PartialEq for dyn AnyArgs {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn AnyArgs {}

impl Hash for dyn AnyArgs {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash_code());
    }
}
