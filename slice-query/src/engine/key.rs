//! A query, whatever its types.

use super::{Step, Work};
use crate::cache::replay;
use crate::endpoint::{ActionOf, CacheOf, TagOf};
use crate::private::{Direction, Policy, QueryEvent};
use crate::task::Running;
use crate::{Api, Query, QueryEndpoint, QueryState};
use foldhash::fast::RandomState;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};
use std::{any::Any, ops::Deref, time::Duration};

/// The events that carry nothing.
pub enum Plain {
    Pending,
    Cancelled,
    Removed,
}

/// What the cache says of an entry.
pub struct Summary {
    /// `None` without data.
    pub(super) updated_at: Option<Duration>,
    pub(super) is_fetching: bool,
    pub(super) is_stale: bool,
    pub(super) has_failed: bool,
}

pub trait AnyQuery<A: Api>: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn action(&self, event: Plain) -> ActionOf<A>;
    fn policy(&self) -> Policy;
    fn has_updates(&self) -> bool;
    fn summary(&self, cache: &A::Cache) -> Option<Summary>;
    /// The tags that it provides with its data in `cache`.
    fn tags(&self, cache: Option<&A::Cache>) -> Vec<A::Tag>;
    fn replay(&self, cache: &mut A::Cache);
    /// The work that takes in its entry of `answers`, which a server rendered.
    fn taking_in(&self, answers: &A::Cache) -> Work<A>;
    fn send(&self, step: &Step<'_, A>, key: &Key<A>, id: u64, direction: Direction) -> Running;
    fn stream(&self, step: &Step<'_, A>, key: &Key<A>, id: u64) -> Option<Running>;
}

impl<E: QueryEndpoint> AnyQuery<E::Api> for Query<E> {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn action(&self, event: Plain) -> ActionOf<E::Api> {
        let event = match event {
            Plain::Pending => QueryEvent::Pending,
            Plain::Cancelled => QueryEvent::Cancelled,
            Plain::Removed => QueryEvent::Removed,
        };
        (self.def.action)(self.args.clone(), event)
    }

    fn policy(&self) -> Policy {
        (self.def.policy)()
    }

    fn has_updates(&self) -> bool {
        self.def.updates.is_some()
    }

    fn summary(&self, cache: &CacheOf<E>) -> Option<Summary> {
        self.entry(cache).map(|entry| Summary {
            updated_at: entry.confirmed.as_ref().map(|_| Duration::from_millis(entry.updated_at)),
            is_fetching: entry.is_fetching,
            is_stale: entry.is_stale,
            has_failed: entry.error.is_some(),
        })
    }

    fn tags(&self, cache: Option<&CacheOf<E>>) -> Vec<TagOf<E>> {
        (self.def.provides)(
            &self.args,
            cache.and_then(|cache| self.entry(cache)?.confirmed.as_deref()),
        )
    }

    fn replay(&self, cache: &mut CacheOf<E>) {
        replay(cache, self);
    }

    fn taking_in(&self, answers: &CacheOf<E>) -> Work<E::Api> {
        let (query, state) = (self.clone(), QueryState::of(self.entry(answers)));
        Box::new(move |step| step.take_in(query, state))
    }

    fn send(
        &self,
        step: &Step<'_, E::Api>,
        key: &Key<E::Api>,
        id: u64,
        direction: Direction,
    ) -> Running {
        step.send(self.clone(), key.clone(), id, direction)
    }

    fn stream(&self, step: &Step<'_, E::Api>, key: &Key<E::Api>, id: u64) -> Option<Running> {
        step.stream(self, key, id)
    }
}

/// Names an entry, and is cheap to clone and to hash.
pub struct Key<A: Api> {
    hash: u64,
    query: Arc<dyn AnyQuery<A>>,
}

impl<A: Api> Key<A> {
    pub(crate) fn new<E: QueryEndpoint<Api = A>>(query: Query<E>) -> Self {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);
        Self { hash: HASHER.hash_one(&query), query: Arc::new(query) }
    }
}

impl<A: Api> Deref for Key<A> {
    type Target = dyn AnyQuery<A>;

    fn deref(&self) -> &Self::Target {
        &*self.query
    }
}

impl<A: Api> Clone for Key<A> {
    fn clone(&self) -> Self {
        Self { hash: self.hash, query: self.query.clone() }
    }
}

impl<A: Api> PartialEq for Key<A> {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
            && (Arc::ptr_eq(&self.query, &other.query) || self.equals(&*other.query))
    }
}

impl<A: Api> Eq for Key<A> {}

impl<A: Api> Hash for Key<A> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}
