//! What the macro knows of each endpoint.

use super::{CallEvent, QueryEvent};
use crate::cache::{CallRecord, Entry};
use crate::endpoint::{ActionOf, CacheOf, TagOf};
use crate::erased::{BoxFuture, Order, Sink, make_mut};
use crate::{Calls, Draft, Endpoint, Entries, Mutation, Query, QueryEndpoint, Updates, Writer};
use slice_runtime::entities::CowEntities;
use std::{error::Error, marker::PhantomData, sync::Arc, time::Duration};

/// What a request of an infinite query fetches. Any other has only the first.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    All,
    Next,
    Previous,
}

/// An [`Order`] of a query with the data `T`.
pub struct Load<T>(pub(crate) Order, pub(crate) PhantomData<fn() -> T>);

/// The options that override the `Config`.
#[derive(Clone, Copy)]
pub struct Policy {
    pub keep_unused: Option<Duration>,
    pub stale_after: Option<Duration>,
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
    /// A mutation's `retry_if` has to allow each retry, and it cannot be asked about a timeout.
    pub retries_timeouts: bool,
}

impl Policy {
    pub const NONE: Self = Self {
        keep_unused: None,
        stale_after: None,
        timeout: None,
        retries: None,
        retries_timeouts: true,
    };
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
type Request<E> = BoxFuture<Result<Data<E>, Failure<E>>>;
type Tags<E> = fn(&Args<E>, Option<&Data<E>>) -> Vec<TagOf<E>>;
type Action<E> = ActionOf<<E as Endpoint>::Api>;
type Fetch<E> = fn(Owner<E>, Args<E>, Load<Data<E>>) -> Request<E>;
type Stream<E> = fn(Owner<E>, Args<E>, Unopened<Data<E>>) -> BoxFuture<Result<(), Broken>>;
type QueryAction<E> = fn(Args<E>, QueryEvent) -> Action<E>;
type CallAction<E> = fn(u64, CallEvent) -> Action<E>;
type Optimistic<E> = fn(&mut Draft<'_, <E as Endpoint>::Api>, &Args<E>);
type Writes<E> = fn(&mut Writer<'_, <E as Endpoint>::Api>, &Args<E>, &Data<E>);

pub struct QueryDef<E: QueryEndpoint> {
    pub name: &'static str,
    pub by_args: fn(&CacheOf<E>) -> &CowEntities<Entry>,
    pub entries: fn(&CacheOf<E>) -> &Entries<E>,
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
    pub by_id: fn(&CacheOf<E>) -> &CowEntities<CallRecord>,
    pub calls: fn(&CacheOf<E>) -> &Calls<E>,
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

pub fn by_args<E: QueryEndpoint>(entries: &Entries<E>) -> &CowEntities<Entry> {
    &entries.0.by_args
}

pub fn by_id<E: Endpoint>(calls: &Calls<E>) -> &CowEntities<CallRecord> {
    &calls.0.by_id
}

/// The [`Updates`] of a query with the data `T`. Only an endpoint that has a stream opens it.
pub struct Unopened<T>(pub(super) Sink, pub(super) PhantomData<T>);

impl<T: Clone + Send + Sync + 'static> Unopened<T> {
    pub fn open(self) -> Updates<T> {
        let sink = self.0;
        Updates::new(move |edit| sink(Box::new(|data| edit(make_mut(data)))))
    }
}
