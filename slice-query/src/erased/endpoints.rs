//! What the cache and the engine can ask of an endpoint. A `cache` here is that of its own API.

use super::keys::HASHER;
use super::{AnyArgs, AnyFailure, Args, Edit, Tag, Value};
use crate::cache::{Access, CallList, Entry, EntryList};
use crate::engine::Step;
use crate::private::{Broken, CallEvent, Direction, Extras, Lender, Policy, QueryEvent, Question};
use std::any::Any;
use std::hash::{BuildHasher, Hash, Hasher};
use std::{pin::Pin, sync::Arc, sync::atomic::AtomicBool};

pub type BoxFuture<T> = Pin<Box<dyn Future<Output = T> + Send>>;

/// One attempt at a request.
pub type Sent = BoxFuture<Result<Value, Arc<dyn AnyFailure>>>;

/// Where a query's stream sends its edits.
pub type Sink = Arc<dyn Fn(Edit) + Send + Sync>;

/// An action of the cache.
pub type CacheAction = Box<dyn Any + Send>;

/// What one attempt at a query is to fetch.
pub struct Order {
    pub(crate) direction: Direction,
    /// The data that the entry has.
    pub(crate) held: Option<Value>,
    pub(crate) progress: Progress,
}

/// A flag that an attempt sets after each page, to start its timeout again. `None` if it has no timeout.
pub type Progress = Option<Arc<AtomicBool>>;

pub struct Endpoints {
    pub queries: &'static [&'static dyn AnyQuery],
    pub mutations: &'static [&'static dyn AnyMutation],
}

pub trait AnyQuery: Any + Sync {
    fn name(&self) -> &'static str;
    fn policy(&self) -> Policy;
    fn answer(&self, failure: &dyn Any, question: Question) -> bool;
    fn entries<'a>(&self, cache: &'a dyn Any) -> &'a EntryList;
    fn entries_mut<'a>(&self, cache: &'a mut dyn Any) -> &'a mut EntryList;
    fn action(&self, args: &dyn Any, event: QueryEvent) -> CacheAction;
    fn provides(&self, args: &dyn Any, data: Option<&Value>) -> Vec<Tag>;
    fn fetch(&self, api: Value, lender: Lender, args: &dyn Any, order: Order) -> Sent;
    fn extras(&self) -> &Extras;
    fn has_updates(&self) -> bool;
    fn stream(
        &self,
        api: Value,
        lender: Lender,
        args: &dyn Any,
        to: Sink,
    ) -> BoxFuture<Result<(), Broken>>;
}

pub trait AnyMutation: Sync {
    fn name(&self) -> &'static str;
    fn policy(&self) -> Policy;
    fn answer(&self, failure: &dyn Any, question: Question) -> bool;
    fn calls<'a>(&self, cache: &'a dyn Any) -> &'a CallList;
    fn calls_mut<'a>(&self, cache: &'a mut dyn Any) -> &'a mut CallList;
    fn action(&self, id: u64, event: CallEvent) -> CacheAction;
    fn send(&self, api: Value, lender: Lender, args: &Value) -> Sent;
    fn invalidates(&self, args: &Value, data: Option<&Value>) -> Vec<Tag>;
    fn is_optimistic(&self) -> bool;
    fn has_writes(&self) -> bool;

    /// Runs its `optimistic` function, if it has one.
    fn edit(&self, access: Access<'_>, args: &Value);

    /// Runs its `writes` function, if it has one.
    fn write(&self, step: Step<'_>, args: &Value, data: &Value);
}

/// A mutation with its arguments.
#[derive(Clone)]
pub struct Invocation {
    pub(crate) mutation: &'static dyn AnyMutation,
    pub(crate) args: Value,
}

/// A query with its arguments. It names an entry, and is cheap to clone and to hash.
#[derive(Clone)]
pub struct Key {
    pub(crate) query: &'static dyn AnyQuery,
    pub(crate) args: Args,
    hash: u64,
}

impl Key {
    pub(crate) fn new(query: &'static dyn AnyQuery, args: Args) -> Self {
        Self { query, hash: HASHER.hash_one(query.name()) ^ args.hash_code(), args }
    }

    pub(crate) fn args(&self) -> &dyn AnyArgs {
        &*self.args
    }

    pub(crate) fn entry<'a>(&self, cache: &'a dyn Any) -> Option<&'a Entry> {
        self.query.entries(cache).by_args.get(self.args())
    }

    pub(crate) fn action(&self, event: QueryEvent) -> CacheAction {
        self.query.action(self.args(), event)
    }

    /// The tags that it provides when it has this data.
    pub(crate) fn tags(&self, data: Option<&Value>) -> Vec<Tag> {
        self.query.provides(self.args(), data)
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // Two keys share their arguments only if one is a clone of the other.
        Arc::ptr_eq(&self.args, &other.args)
            || self.hash == other.hash
                && (std::ptr::addr_eq(self.query, other.query)
                    || self.query.name() == other.query.name())
                && self.args() == other.args()
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

impl Endpoints {
    /// Whether the cache shows a pending call, or did so when it was saved.
    pub(crate) fn is_from_open_call(&self, cache: &dyn Any) -> bool {
        let mut lists = self.mutations.iter().map(|mutation| mutation.calls(cache));
        lists.any(|calls| calls.was_cut_off || calls.by_id.iter().any(|call| call.is_pending()))
    }

    /// The key of each entry in `cache`.
    pub(crate) fn keys(&self, cache: &dyn Any) -> Vec<Key> {
        let of_query = |&query: &&'static dyn AnyQuery| {
            query.entries(cache).by_args.ids().map(move |args| Key::new(query, args.clone()))
        };
        self.queries.iter().flat_map(of_query).collect()
    }

    /// The key of each entry in `cache` that shows an optimistic edit.
    pub(crate) fn edited(&self, cache: &dyn Any) -> Vec<Key> {
        let of_query = |&query: &&'static dyn AnyQuery| {
            query.entries(cache).edited.iter().map(move |args| Key::new(query, args.clone()))
        };
        self.queries.iter().flat_map(of_query).collect()
    }
}
