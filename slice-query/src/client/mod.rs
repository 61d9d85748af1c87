//! The [`Client`], through which an app subscribes to queries and sends mutations.

mod call;
mod hold;
mod lender;
mod options;
mod subscription;
mod writer;

pub use call::{Call, Reply};
pub use lender::Lender;
pub use options::Options;
pub use subscription::Subscription;
pub use writer::{Updates, Writer};

use crate::config::Occasion;
use crate::engine::{Engine, Host, InLocalStore, InStore, Step};
use crate::erased::{Edit, Key, Tag, Value, make_mut};
use crate::{Activity, Api, Config, Endpoint, Mutation, Query, QueryEndpoint};
use lender::Loan;
use send_wrapper::SendWrapper;
use slice_runtime::{LocalScope, Scope};
use std::{any::Any, fmt, marker::PhantomData, sync::Arc};

/// Sends the requests of an [`Api`], and keeps its cache up to date. It is cheap to clone, and keeps
/// the store alive. A cache has one client: a new one takes it over, and the old one then only
/// finishes its mutations.
///
/// A call takes effect before it returns. From inside `read` or a transaction it waits until that ends,
/// and is not rolled back.
///
/// ```
#[doc = include_str!("example.txt")]
/// let price = client.subscribe(ShopQuery::price(7));
/// simulation.run();
/// assert_eq!(price.state().data.as_deref(), Some(&70));
/// ```
pub struct Client<A: Api> {
    pub(crate) engine: Arc<Engine>,
    /// Set if this handle was lent to an endpoint through an `#[api(client)]` parameter.
    loan: Option<Loan>,
    api: PhantomData<fn() -> A>,
}

impl<A: Api> Client<A> {
    /// Makes a client for the `cache` in a `Store`, which is usually `store.scope()`. It takes over the
    /// entries that are there, such as those of a saved cache. Make one for each API when the app
    /// starts.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = slice_runtime::Store::new(ShopCache::default());
    /// let client = Client::new(store.scope(), Shop, simulation.config()); // Or `Config::tokio()`.
    /// client.prefetch(ShopQuery::price(7));
    /// assert_eq!(store.read(|cache| cache.price.len()), 1);
    /// ```
    pub fn new(cache: Scope<A::Cache>, api: A, config: Config) -> Self {
        Self::start(InStore::<A>(cache), api, config)
    }

    /// Makes a client for the `cache` in a `LocalStore`. The executor must run its tasks on this
    /// thread, since the client panics on any other.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let store = slice_runtime::LocalStore::new(ShopCache::default());
    /// let client = Client::local(store.scope(), Shop, simulation.config());
    /// client.prefetch(ShopQuery::price(7));
    /// assert_eq!(store.read(|cache| cache.price.len()), 1);
    /// ```
    pub fn local(cache: LocalScope<A::Cache>, api: A, config: Config) -> Self {
        Self::start(InLocalStore::<A>(SendWrapper::new(cache)), api, config)
    }

    fn start(host: impl Host, api: A, config: Config) -> Self {
        let engine = Engine::start(Box::new(host), Arc::new(api), config);
        Self { engine, loan: None, api: PhantomData }
    }

    /// The scope of this client's cache, for reading or watching it where you have no store. It is
    /// `None` for a [`local`](Self::local) client.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// let cache = client.scope().unwrap();
    /// assert_eq!(cache.read(|cache| cache.price.data(&7).copied()), Some(75));
    /// ```
    pub fn scope(&self) -> Option<Scope<A::Cache>> {
        let host: &dyn Any = &*self.engine.host;
        Some(host.downcast_ref::<InStore<A>>()?.0.clone())
    }

    /// Keeps the entry of `query` in the cache and up to date, until the subscription is dropped. It
    /// fetches the entry if that has no data, or stale data. Use it for data that is on screen. `None`
    /// subscribes to nothing yet.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert!(price.state().is_loading());
    /// simulation.run();
    /// assert_eq!(price.state().data.as_deref(), Some(&70));
    /// ```
    pub fn subscribe<E: QueryEndpoint<Api = A>>(
        &self,
        query: impl Into<Option<Query<E>>>,
    ) -> Subscription<E> {
        self.subscribe_with(query, Options::default())
    }

    /// Subscribes as [`subscribe`](Self::subscribe) does, with polling or refetching.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe_with(ShopQuery::price(7), slice_query::Options::default().refetch_on_focus());
    /// simulation.run();
    /// client.focused();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn subscribe_with<E: QueryEndpoint<Api = A>>(
        &self,
        query: impl Into<Option<Query<E>>>,
        options: Options,
    ) -> Subscription<E> {
        Subscription::new(self.clone(), query.into(), options)
    }

    /// Gives the cached data of `query` if that is fresh and no request is open, and otherwise waits for
    /// a reply. The data has the optimistic edits on top, unless an endpoint asks through its
    /// `#[api(client)]` parameter.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use futures_util::FutureExt;
    /// client.write(ShopQuery::price(7), 75);
    /// let price = client.get(ShopQuery::price(7)).now_or_never().unwrap(); // An app awaits it.
    /// assert_eq!(*price.unwrap(), 75);
    /// ```
    pub fn get<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) -> Reply<E> {
        Reply::new(self, query, false)
    }

    /// Gives the data of `query` as [`get`](Self::get) does, but always waits for a reply. It joins a
    /// request that is open.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use futures_util::FutureExt;
    /// client.write(ShopQuery::price(7), 75);
    /// let reply = client.fetch(ShopQuery::price(7));
    /// simulation.run();
    /// assert_eq!(*reply.now_or_never().unwrap().unwrap(), 70); // An app awaits it.
    /// ```
    pub fn fetch<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) -> Reply<E> {
        Reply::new(self, query, true)
    }

    /// Fetches `query` unless it has fresh data, so that it is there when a subscriber comes. Call it
    /// when the pointer is over a link. The entry stays for as long as any unused one does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.prefetch(ShopQuery::price(7));
    /// simulation.run();
    /// assert!(!client.subscribe(ShopQuery::price(7)).state().is_loading());
    /// ```
    pub fn prefetch<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.engine.step_at(query.into_key(), |step, key| step.prefetch_and_keep(key));
    }

    /// Ends the open request of `query`, if it has one. Whoever awaits it is told that it was aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// client.cancel(ShopQuery::price(7));
    /// assert!(!price.state().is_fetching);
    /// ```
    pub fn cancel<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.engine.step_at(query.into_key(), |step, key| step.cancel(key));
    }

    /// Drops the open request of `query`, if it has one, and sends a new one. Use it for a "try again"
    /// button, since a refetch would join a request that hangs. Whoever awaits the old request gets
    /// the reply to the new one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// client.restart(ShopQuery::price(7));
    /// simulation.run();
    /// assert_eq!(price.state().data.as_deref(), Some(&70));
    /// ```
    pub fn restart<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.engine.step_at(query.into_key(), |step, key| step.restart(key));
    }

    /// Removes the entry of `query`, and ends its request. Whoever awaits it is told that it was
    /// aborted. If it has subscribers, it is fetched again, and has no data until then.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// client.remove(ShopQuery::price(7));
    /// assert!(store.read(|cache| cache.price.is_empty()));
    /// ```
    pub fn remove<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.engine.step_at(query.into_key(), |step, key| step.remove(key));
    }

    /// Sends a mutation. Await the [`Call`] for its outcome, or keep it for its state. The request goes
    /// on if the call is dropped.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let call = client.mutate(ShopMutation::buy(7));
    /// assert!(call.state().is_pending);
    /// simulation.run();
    /// assert!(call.state().data.is_some());
    /// ```
    pub fn mutate<E: Endpoint<Api = A>>(&self, mutation: Mutation<E>) -> Call<E> {
        Call::new(self, mutation)
    }

    /// Fetches each entry in use that provides one of the `tags`, and removes each unused one that
    /// does. Call it when you learn of a change that no mutation of yours has made, as from a push
    /// message.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7)); // It provides the tag 7.
    /// simulation.run();
    /// client.invalidate([7]);
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn invalidate(&self, tags: impl IntoIterator<Item = A::Tag>) {
        self.engine.invalidate(Tag::list(Vec::from_iter(tags)));
    }

    /// Sets the data of `query`, and makes its entry if need be. The reply to a request that is open
    /// may be older, so that is dropped, and one fetch follows.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// assert_eq!(client.subscribe(ShopQuery::price(7)).state().data.as_deref(), Some(&75));
    /// ```
    pub fn write<E: QueryEndpoint<Api = A>>(&self, query: Query<E>, data: E::Data) {
        self.engine.write(self.loan, query.into_key(), Arc::new(data));
    }

    /// Edits the data of `query`, if it has some. The reply to a request that is open may be older, so
    /// that is dropped, and one fetch follows. After two dropped replies in a row, edits wait for the
    /// next reply and go on top of it.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// client.update(ShopQuery::price(7), |price| *price -= 10);
    /// assert_eq!(store.read(|cache| cache.price.data(&7).copied()), Some(65));
    /// ```
    pub fn update<E: QueryEndpoint<Api = A>>(
        &self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data) + Send + 'static,
    ) {
        self.engine.update(self.loan, query.into_key(), Box::new(|data| edit(make_mut(data))));
    }

    /// Empties the cache, as a logout should. Callers are told that they were aborted, no reply that is
    /// on its way gets in, and subscribers fetch again.
    ///
    /// Mutations that wait for the network are dropped. Any other mutation that was called is still
    /// sent, perhaps only after this returns, so await a logout before you reset.
    ///
    /// This also resets the [linked](Config::linked) clients. The cache's own `reset` action resets
    /// that cache alone, and so does putting another cache in its place.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// client.reset();
    /// assert!(store.read(|cache| cache.price.is_empty()));
    /// ```
    pub fn reset(&self) {
        if !self.engine.has_outlived(self.loan) {
            self.engine.step_all(|step| step.reset());
        }
    }

    /// How many requests are open or waiting now, in this cache and those of the
    /// [linked](Config::linked) clients. To watch that, select [`Activity::of`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.prefetch(ShopQuery::price(7));
    /// assert_eq!(client.activity().fetching, 1);
    /// ```
    pub fn activity(&self) -> Activity {
        self.engine.activity()
    }

    /// Says that the app has gained focus, for [`Options::refetch_on_focus`]. It is then no longer
    /// [hidden](Self::hidden). `Config::browser` calls this for you.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe_with(ShopQuery::price(7), slice_query::Options::default().refetch_on_focus());
    /// simulation.run();
    /// client.focused();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn focused(&self) {
        self.engine.tell_all(Occasion::Focus);
    }

    /// Says that the app cannot be seen until it is [focused](Self::focused) again, for
    /// [`Options::pause_while_hidden`]. `Config::browser` calls this for you.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use {slice_query::Options, std::time::Duration};
    /// let options = Options::default().poll(Duration::from_secs(5)).pause_while_hidden();
    /// let price = client.subscribe_with(ShopQuery::price(7), options);
    /// client.hidden();
    /// simulation.advance(Duration::from_secs(60));
    /// assert_eq!(simulation.tasks(), 0);
    /// ```
    pub fn hidden(&self) {
        self.engine.tell_all(Occasion::Hide);
    }

    /// Says that the network is gone. Mutations with the option `offline` wait until it is
    /// [back](Self::reconnected). Other requests are still tried. `Config::browser` calls this for you.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// client.disconnected();
    /// let call = client.mutate(ShopMutation::buy(7)); // It is `#[mutation(offline)]`.
    /// simulation.run();
    /// assert!(call.state().is_waiting);
    ///
    /// client.reconnected();
    /// simulation.run();
    /// assert!(call.state().data.is_some());
    /// ```
    pub fn disconnected(&self) {
        self.engine.tell_all(Occasion::Disconnect);
    }

    /// Says that the network is back, for [`Options::refetch_on_reconnect`] and the mutations that
    /// wait. After [`disconnected`](Self::disconnected), it also restarts each query's open request,
    /// which may never be answered. `Config::browser` calls this for you.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe_with(ShopQuery::price(7), slice_query::Options::default().refetch_on_reconnect());
    /// simulation.run();
    /// client.reconnected();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn reconnected(&self) {
        self.engine.tell_all(Occasion::Reconnect);
    }
}

/// These methods build the closures for the client's steps. Inside a generic method of [`Client`], each
/// closure would be compiled again for every endpoint.
impl Engine {
    fn step_at(self: &Arc<Self>, key: Key, work: fn(&mut Step<'_>, &Key)) {
        self.step(move |step| work(step, &key));
    }

    fn invalidate(self: &Arc<Self>, tags: Vec<Tag>) {
        self.step(|step| step.invalidate(tags));
    }

    fn write(self: &Arc<Self>, loan: Option<Loan>, key: Key, data: Value) {
        self.step_unless_reset(loan, move |step| step.write(&key, data));
    }

    fn update(self: &Arc<Self>, loan: Option<Loan>, key: Key, edit: Edit) {
        self.step_unless_reset(loan, move |step| step.update_or_hold(&key, edit));
    }

    fn tell_all(self: &Arc<Self>, occasion: Occasion) {
        self.step_all(move |step| step.hear(occasion));
    }
}

impl<A: Api> Clone for Client<A> {
    fn clone(&self) -> Self {
        Self { engine: self.engine.clone(), ..*self }
    }
}

/// Clients are equal if one is a clone of the other, so a client can be a component's prop.
impl<A: Api> PartialEq for Client<A> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.engine, &other.engine)
    }
}

impl<A: Api> Eq for Client<A> {}

impl<A: Api> fmt::Debug for Client<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Client").field(&std::any::type_name::<A>()).finish()
    }
}
