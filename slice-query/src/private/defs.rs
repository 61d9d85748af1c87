//! The description of each endpoint that `#[api]` generates.

use super::{CallEvent, Lender, QueryEvent};
use crate::cache::{CallRecord, Entry};
use crate::endpoint::{ActionOf, CacheOf, TagOf};
use crate::engine::Step;
use crate::erased::{BoxFuture, Order, Sink, Value, make_mut};
use crate::{
    Api, Calls, Draft, Endpoint, Entries, Mutation, Query, QueryEndpoint, Updates, Writer,
};
use slice_runtime::entities::CowEntities;
use std::{any::Any, borrow::Borrow, error::Error, marker::PhantomData, sync::Arc, time::Duration};

/// Which pages a request of an infinite query fetches. Any other query always uses `All`.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    All,
    Next,
    Previous,
}

/// What one attempt at a query with the data `T` is to fetch.
pub struct Load<T>(pub(crate) Order, pub(crate) PhantomData<fn() -> T>);

/// The options that override the `Config`.
#[derive(Clone, Copy)]
pub struct Policy {
    pub keep_unused: Option<Duration>,
    pub stale_after: Option<Duration>,
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
    /// Whether a timeout may be retried. It may not if a mutation has `retry_if`, which has to allow
    /// each retry and cannot be asked about a timeout.
    pub retries_timeouts: bool,
    /// Whether the endpoint is an `offline` mutation.
    pub waits_in_line: bool,
}

impl Policy {
    pub const NONE: Self = Self {
        keep_unused: None,
        stale_after: None,
        timeout: None,
        retries: None,
        retries_timeouts: true,
        waits_in_line: false,
    };
}

/// What an endpoint's options are asked about one of its errors.
#[derive(Clone, Copy)]
pub enum Question {
    /// `retry_if`
    Retry,
    /// `invalidate_if`
    Invalidate,
    /// `offline_if`
    Offline,
}

/// The options that few queries have. Their functions take erased values, so that the other queries
/// need no code for them.
pub struct Extras {
    /// Whether `provides` is a function, which sees the data. A list of tags sees only the arguments.
    pub has_tags_from_data: bool,
    /// The query's `writes` function, which takes the arguments and the data.
    pub writes: Option<fn(Step<'_>, &dyn Any, &Value)>,
    pub placeholder: Option<Placeholder>,
    pub is_equal: Option<fn(&Value, &Value) -> bool>,
}

/// A query's `placeholder` function, which takes the cache and the arguments.
type Placeholder = fn(&dyn Any, &dyn Any) -> Option<Value>;

impl Extras {
    pub const NONE: Self =
        Self { has_tags_from_data: false, writes: None, placeholder: None, is_equal: None };
}

#[cold]
pub fn never_waits() -> ! {
    unreachable!("only an `offline` mutation waits")
}

pub fn writer<A: Api>(step: Step<'_>) -> Writer<'_, A> {
    Writer::new(step)
}

pub fn erased_data<T: Send + Sync + 'static>(data: Option<T>) -> Option<Value> {
    Some(Arc::new(data?))
}

pub fn lend<T: ToOwned + ?Sized>(argument: &Option<T::Owned>) -> Option<&T> {
    argument.as_ref().map(Borrow::borrow)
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
type Fetch<E> = fn(Owner<E>, Lender, Args<E>, Load<Data<E>>) -> Request<E>;
type Stream<E> = fn(Owner<E>, Lender, Args<E>, Unopened<Data<E>>) -> BoxFuture<Result<(), Broken>>;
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
    pub extras: Extras,
    pub policy: fn() -> Policy,
    pub answer: fn(&E::Error, Question) -> bool,
}

pub struct MutationDef<E: Endpoint> {
    pub name: &'static str,
    pub by_id: fn(&CacheOf<E>) -> &CowEntities<CallRecord>,
    pub calls: fn(&CacheOf<E>) -> &Calls<E>,
    pub calls_mut: fn(&mut CacheOf<E>) -> &mut Calls<E>,
    pub action: CallAction<E>,
    pub send: fn(Owner<E>, Lender, E::Args) -> Request<E>,
    pub invalidates: Tags<E>,
    pub optimistic: Option<Optimistic<E>>,
    pub writes: Option<Writes<E>>,
    pub policy: fn() -> Policy,
    pub answer: fn(&E::Error, Question) -> bool,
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

/// Becomes the [`Updates`] of a query with the data `T`. Only an endpoint that has a stream calls
/// `open`, so the others do not compile it.
pub struct Unopened<T>(pub(super) Sink, pub(super) PhantomData<T>);

impl<T: Clone + Send + Sync + 'static> Unopened<T> {
    pub fn open(self) -> Updates<T> {
        let sink = self.0;
        Updates::new(move |edit| sink(Box::new(|data| edit(make_mut(data)))))
    }
}
