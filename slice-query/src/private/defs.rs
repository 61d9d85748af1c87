//! What the macro knows of each endpoint.

use super::{CallEvent, QueryEvent};
use crate::cache::{CallRecord, Entry, Layer};
use crate::endpoint::{ActionOf, CacheOf, TagOf};
use crate::engine::Key;
use crate::{
    Api, Calls, Draft, Endpoint, Entries, Mutation, Query, QueryEndpoint, Task, Updates, Writer,
};
use slice_runtime::entities::CowEntities;
use std::{error::Error, sync::Arc, time::Duration};

/// What a request of an infinite query fetches. Any other has only the first.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    All,
    Next,
    Previous,
}

#[derive(Clone)]
pub struct Load<T> {
    pub(crate) direction: Direction,
    pub(crate) current: Option<Arc<T>>,
}

/// The options that override the `Config`.
#[derive(Default)]
pub struct Policy {
    pub keep_unused: Option<Duration>,
    pub stale_after: Option<Duration>,
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
}

impl Policy {
    pub fn with(set: impl FnOnce(&mut Self)) -> Self {
        let mut policy = Self::default();
        set(&mut policy);
        policy
    }
}

/// Why a stream of updates has ended.
pub struct Broken(pub Box<dyn Error + Send + Sync>);

pub fn tags<T>(tags: impl IntoIterator<Item = T>) -> Vec<T> {
    tags.into_iter().collect()
}

type Owner<E> = Arc<<E as Endpoint>::Api>;
type Args<E> = <E as Endpoint>::Args;
type Data<E> = <E as Endpoint>::Data;
type Failure<E> = <E as Endpoint>::Error;
type Request<E> = Task<Result<Data<E>, Failure<E>>>;
type Tags<E> = fn(&Args<E>, Option<&Data<E>>) -> Vec<TagOf<E>>;
type Action<E> = ActionOf<<E as Endpoint>::Api>;
type Fetch<E> = fn(Owner<E>, Args<E>, Load<Data<E>>) -> Request<E>;
type Stream<E> = fn(Owner<E>, Args<E>, Updates<Data<E>>) -> Task<Result<(), Broken>>;
type QueryAction<E> = fn(Args<E>, QueryEvent<Data<E>, Failure<E>>) -> Action<E>;
type CallAction<E> = fn(u64, CallEvent<Args<E>, Data<E>, Failure<E>>) -> Action<E>;
type Optimistic<E> = fn(&mut Draft<'_, <E as Endpoint>::Api>, &Args<E>);
type Writes<E> = fn(&mut Writer<'_, <E as Endpoint>::Api>, &Args<E>, &Data<E>);

pub struct QueryDef<E: QueryEndpoint> {
    pub name: &'static str,
    pub entries: fn(&CacheOf<E>) -> &CowEntities<Entry<E>>,
    pub entries_ref: fn(&CacheOf<E>) -> &Entries<E>,
    pub entries_mut: fn(&mut CacheOf<E>) -> &mut Entries<E>,
    pub action: QueryAction<E>,
    pub fetch: Fetch<E>,
    pub provides: Tags<E>,
    pub updates: Option<Stream<E>>,
    pub policy: fn() -> Policy,
    pub retry_if: fn(&E::Error) -> bool,
}

pub struct MutationDef<E: Endpoint> {
    pub name: &'static str,
    pub calls: fn(&CacheOf<E>) -> &CowEntities<CallRecord<E>>,
    pub calls_mut: fn(&mut CacheOf<E>) -> &mut Calls<E>,
    pub action: CallAction<E>,
    pub send: fn(Owner<E>, E::Args) -> Request<E>,
    pub invalidates: Tags<E>,
    pub optimistic: Option<Optimistic<E>>,
    pub writes: Option<Writes<E>>,
    pub policy: fn() -> Policy,
    pub retry_if: fn(&E::Error) -> bool,
}

pub fn query<E: QueryEndpoint>(def: &'static QueryDef<E>, args: E::Args) -> Query<E> {
    Query { def, args }
}

pub fn mutation<E: Endpoint>(def: &'static MutationDef<E>, args: E::Args) -> Mutation<E> {
    Mutation { def, args }
}

pub fn entry_list<E: QueryEndpoint>(entries: &Entries<E>) -> &CowEntities<Entry<E>> {
    &entries.0
}

pub fn call_list<E: Endpoint>(calls: &Calls<E>) -> &CowEntities<CallRecord<E>> {
    &calls.0
}

/// A call in the cache, with the action that removes it.
pub struct Recorded<A: Api> {
    pub(crate) id: u64,
    pub(crate) is_pending: bool,
    pub(crate) removal: ActionOf<A>,
}

/// An endpoint, whatever its types. Each method adds what it has in the cache to a list.
pub trait AnyEndpoint<A: Api> {
    fn keys(&'static self, _cache: &A::Cache, _keys: &mut Vec<Key<A>>) {}

    /// The entries that show an optimistic edit.
    fn edited(&'static self, _cache: &A::Cache, _keys: &mut Vec<Key<A>>) {}

    fn calls(&self, _cache: &A::Cache, _calls: &mut Vec<Recorded<A>>) {}

    fn layers(&self, _cache: &A::Cache, _layers: &mut Vec<(u64, Layer<A>)>) {}
}

impl<E: QueryEndpoint> AnyEndpoint<E::Api> for QueryDef<E> {
    fn keys(&'static self, cache: &CacheOf<E>, keys: &mut Vec<Key<E::Api>>) {
        keys.extend((self.entries)(cache).ids().map(|args| Key::new(query(self, args.clone()))));
    }

    fn edited(&'static self, cache: &CacheOf<E>, keys: &mut Vec<Key<E::Api>>) {
        keys.extend(
            (self.entries_ref)(cache).1.iter().map(|args| Key::new(query(self, args.clone()))),
        );
    }
}

impl<E: Endpoint> AnyEndpoint<E::Api> for MutationDef<E> {
    fn calls(&self, cache: &CacheOf<E>, calls: &mut Vec<Recorded<E::Api>>) {
        calls.extend((self.calls)(cache).iter().map(|call| Recorded {
            id: call.id,
            is_pending: call.is_pending(),
            removal: (self.action)(call.id, CallEvent::Removed),
        }));
    }

    fn layers(&self, cache: &CacheOf<E>, layers: &mut Vec<(u64, Layer<E::Api>)>) {
        let Some(edit) = self.optimistic else { return };
        for call in (self.calls)(cache).iter() {
            if let Some(args) = call.layer.clone() {
                layers.push((call.id, Box::new(move |draft| edit(draft, &args))));
            }
        }
    }
}
