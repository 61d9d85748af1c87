//! An API, and the values that name one of its requests.

use crate::cache::{Entry, QueryState, Revision};
use crate::erased::{Endpoints, Invocation, Key};
use crate::private::{CacheJson, MutationDef, QueryDef};
use slice_runtime::Slice;
use slice_runtime::entities::{ById, CowEntities, by_id};
use slice_runtime::selector::{Map, map};
use std::fmt::{self, Debug, Display};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A set of endpoints with one cache. [`#[api]`](crate::api) implements it. Name it to write code for
/// any API.
///
/// ```
#[doc = include_str!("client/example.txt")]
/// fn is_saving<A: slice_query::Api>(client: &Client<A>) -> bool {
///     client.activity().sending > 0
/// }
///
/// assert!(!is_saving(&client));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an API",
    note = "put `#[api]` on its impl block"
)]
pub trait Api: Send + Sync + Sized + 'static {
    /// What queries provide, and mutations invalidate.
    type Tag: Clone + Eq + Hash + Send + 'static;

    /// The slice that holds its data.
    type Cache: Slice<Action: Send> + Send + Sync;

    #[doc(hidden)]
    const __ENDPOINTS: &'static Endpoints;

    #[doc(hidden)]
    const __RESET: fn() -> ActionOf<Self>;

    /// `None` without the `serde` option.
    #[doc(hidden)]
    const __JSON: Option<CacheJson<Self::Cache>> = None;

    #[doc(hidden)]
    fn __revision(cache: &Self::Cache) -> Revision;

    #[doc(hidden)]
    fn __revision_mut(cache: &mut Self::Cache) -> &mut Revision;
}

/// The types of an endpoint, written as a function: `fn(Blog, u32) -> Result<Post, Error>`. Several
/// arguments are a tuple, and none are `()`.
///
/// ```
#[doc = include_str!("client/example.txt")]
/// type Buy = fn(Shop, u32) -> Result<u32, String>;
///
/// let purchase: slice_query::Call<Buy> = client.mutate(ShopMutation::buy(7));
/// assert!(purchase.state().is_pending);
/// ```
pub trait Endpoint: 'static {
    /// The type that has the method.
    type Api: Api;
    /// Its arguments.
    type Args: Clone + Send + Sync + 'static;
    /// Its value.
    type Data: Clone + Send + Sync + 'static;
    /// Its error.
    type Error: Display + Debug + Send + Sync + 'static;
}

impl<A: Api, Args, T, E> Endpoint for fn(A, Args) -> Result<T, E>
where
    Args: Clone + Send + Sync + 'static,
    T: Clone + Send + Sync + 'static,
    E: Display + Debug + Send + Sync + 'static,
{
    type Api = A;
    type Args = Args;
    type Data = T;
    type Error = E;
}

/// An [`Endpoint`] whose arguments can be the key of an entry, as a query's are. Name it to write code
/// for any query.
///
/// ```
#[doc = include_str!("client/example.txt")]
/// fn has_failed<E: slice_query::QueryEndpoint>(entry: &slice_query::Subscription<E>) -> bool {
///     entry.state().error.is_some()
/// }
///
/// assert!(!has_failed(&client.subscribe(ShopQuery::price(7))));
/// ```
pub trait QueryEndpoint: Endpoint<Args: Eq + Hash + Debug> {}

impl<E: Endpoint<Args: Eq + Hash + Debug>> QueryEndpoint for E {}

pub type CacheOf<E> = <<E as Endpoint>::Api as Api>::Cache;
pub type TagOf<E> = <<E as Endpoint>::Api as Api>::Tag;
pub type ActionOf<A> = <<A as Api>::Cache as Slice>::Action;
pub type StateOf<E> = QueryState<<E as Endpoint>::Data, <E as Endpoint>::Error>;
pub type EntryById<E> = ById<CacheOf<E>, CowEntities<Entry>>;
type ToState<E> = fn(Option<Entry>) -> StateOf<E>;

/// A query with its arguments, which names one entry of the cache. It does nothing until it is given to
/// a [`Client`](crate::Client).
///
/// ```
#[doc = include_str!("client/example.txt")]
/// let query = ShopQuery::price(7);
/// client.prefetch(query.clone());
/// assert!(store.select(query.state()).is_fetching);
/// ```
#[must_use = "a query does nothing until it is given to a `Client`"]
pub struct Query<E: QueryEndpoint> {
    pub(crate) def: &'static QueryDef<E>,
    pub(crate) args: E::Args,
}

impl<E: QueryEndpoint> Query<E> {
    /// The query's arguments. Several are a tuple, and none are `()`.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// assert_eq!(ShopQuery::price(7).args(), &7);
    /// ```
    pub fn args(&self) -> &E::Args {
        &self.args
    }

    /// A selector of the entry's [`QueryState`], for any store or scope that holds the cache. It sends
    /// no request, and its watchers do not wake for other entries.
    ///
    /// ```
    #[doc = include_str!("client/example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// assert_eq!(store.select(ShopQuery::price(7).state()).data.as_deref(), Some(&75));
    /// ```
    pub fn state(&self) -> Map<EntryById<E>, ToState<E>> {
        let entry = by_id(self.def.by_args, self.clone().into_key().args);
        map(entry, |entry| QueryState::of(entry.as_ref()))
    }

    pub(crate) fn into_key(self) -> Key {
        Key::new(self.def, Arc::new(self.args))
    }
}

impl<E: QueryEndpoint> Clone for Query<E> {
    fn clone(&self) -> Self {
        Self { def: self.def, args: self.args.clone() }
    }
}

impl<E: QueryEndpoint> PartialEq for Query<E> {
    fn eq(&self, other: &Self) -> bool {
        self.def.name == other.def.name && self.args == other.args
    }
}

impl<E: QueryEndpoint> Eq for Query<E> {}

impl<E: QueryEndpoint> Hash for Query<E> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.def.name, &self.args).hash(hasher);
    }
}

impl<E: QueryEndpoint> Debug for Query<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.def.name).field(&self.args).finish()
    }
}

/// A mutation with its arguments. It does nothing until it is given to
/// [`Client::mutate`](crate::Client::mutate).
///
/// ```
#[doc = include_str!("client/example.txt")]
/// let purchase = ShopMutation::buy(7);
/// assert_eq!(client.activity().sending, 0);
/// client.mutate(purchase);
/// assert_eq!(client.activity().sending, 1);
/// ```
#[must_use = "a mutation does nothing until it is given to `Client::mutate`"]
pub struct Mutation<E: Endpoint> {
    pub(crate) def: &'static MutationDef<E>,
    pub(crate) args: E::Args,
}

impl<E: Endpoint> Mutation<E> {
    pub(crate) fn into_invocation(self) -> Invocation {
        Invocation { mutation: self.def, args: Arc::new(self.args) }
    }
}

impl<E: Endpoint> Clone for Mutation<E> {
    fn clone(&self) -> Self {
        Self { def: self.def, args: self.args.clone() }
    }
}

// The arguments are left out, since they may include a password.
impl<E: Endpoint> Debug for Mutation<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(self.def.name).finish_non_exhaustive()
    }
}
