//! What an app calls.

mod call;
mod previous;
mod subscription;
mod writer;

pub use call::{Call, Reply};
pub use subscription::{Options, Subscription};
pub use writer::{Updates, Writer};

use crate::config::Occasion;
use crate::engine::{Engine, Host, Key};
use crate::private::Direction;
use crate::{Api, Config, Endpoint, Mutation, Query, QueryEndpoint};
use send_wrapper::SendWrapper;
use slice_runtime::{LocalScope, Scope};
use std::{fmt, sync::Arc};

/// Sends the requests of an [`Api`], and keeps its cache up to date. It is cheap to clone, and keeps
/// the store alive. Give each cache one client.
///
/// A call takes effect before it returns. From inside `read` or a transaction it waits until that ends,
/// and is not rolled back.
pub struct Client<A: Api>(pub(crate) Arc<Engine<A>>);

impl<A: Api> Client<A> {
    /// A client for the `cache` in a `Store`, which is usually `store.scope()`. It takes over the
    /// entries that are there.
    pub fn new(cache: Scope<A::Cache>, api: A, config: Config) -> Self {
        Self(Engine::start(Host::Shared(cache), api, config))
    }

    /// The same in a `LocalStore`. The executor must run its tasks on this thread, since the client
    /// panics on any other.
    pub fn local(cache: LocalScope<A::Cache>, api: A, config: Config) -> Self {
        Self(Engine::start(Host::Local(SendWrapper::new(cache)), api, config))
    }

    /// The scope that [`new`](Self::new) was given. `None` for a [`local`](Self::local) client.
    pub fn scope(&self) -> Option<Scope<A::Cache>> {
        if let Host::Shared(scope) = &self.0.host { Some(scope.clone()) } else { None }
    }

    /// Keeps the entry of `query` in the cache and up to date, and fetches it if it has no data, or
    /// stale data. `None` subscribes to nothing yet.
    pub fn subscribe<E: QueryEndpoint<Api = A>>(
        &self,
        query: impl Into<Option<Query<E>>>,
    ) -> Subscription<E> {
        self.subscribe_with(query, Options::default())
    }

    /// The same, with polling or refetching.
    pub fn subscribe_with<E: QueryEndpoint<Api = A>>(
        &self,
        query: impl Into<Option<Query<E>>>,
        options: Options,
    ) -> Subscription<E> {
        Subscription::new(self.clone(), query.into(), options)
    }

    /// The data of `query`: from the cache if that will do and no request is open, and otherwise once
    /// a reply has come.
    pub fn get<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) -> Reply<E> {
        Reply::new(self, query, false)
    }

    /// The same, but it always waits for a reply. It joins a request that is open.
    pub fn fetch<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) -> Reply<E> {
        Reply::new(self, query, true)
    }

    /// Fetches as a subscriber would, without keeping the entry for longer than any unused one.
    pub fn prefetch<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.0.step(|step| step.prefetch(&Key::new(query)));
    }

    /// Ends the open request of `query`, if it has one. Whoever awaits it is told that it was aborted.
    pub fn cancel<E: QueryEndpoint<Api = A>>(&self, query: Query<E>) {
        self.0.step(|step| step.cancel(&Key::new(query)));
    }

    /// Sends a mutation. It goes on if the result is dropped.
    pub fn mutate<E: Endpoint<Api = A>>(&self, mutation: Mutation<E>) -> Call<E> {
        Call::new(self, mutation)
    }

    /// Fetches each entry in use that provides one of the `tags`, and removes each other one that does.
    pub fn invalidate(&self, tags: impl IntoIterator<Item = A::Tag>) {
        let tags = Vec::from_iter(tags);
        self.0.step(|step| step.invalidate(tags));
    }

    /// Sets the data of `query`, and makes its entry if need be. The reply to a request that is open
    /// may be older, so that is dropped, and one fetch follows.
    pub fn write<E: QueryEndpoint<Api = A>>(&self, query: Query<E>, data: E::Data) {
        self.0.step(|step| step.write(query, data));
    }

    /// The same for an edit of the data, if there is some.
    pub fn update<E: QueryEndpoint<Api = A>>(
        &self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data) + Send + 'static,
    ) {
        self.0.step(|step| step.update(query, edit));
    }

    /// Empties the cache, as a logout should. Callers are told that they were aborted, no reply that is
    /// on its way gets in, and subscribers fetch again.
    ///
    /// The cache's own `reset` action does the same, and so does putting another cache in its place.
    pub fn reset(&self) {
        self.0.step(|step| step.reset());
    }

    /// Says that the app has gained focus, for [`Options::refetch_on_focus`].
    pub fn focused(&self) {
        self.0.step(|step| step.refetch_for(Occasion::Focus));
    }

    /// Says that the network is back, for [`Options::refetch_on_reconnect`].
    pub fn reconnected(&self) {
        self.0.step(|step| step.refetch_for(Occasion::Reconnect));
    }

    fn request(&self, key: Key<A>, direction: Direction) {
        self.0.step(move |step| step.fetch(&key, direction));
    }
}

impl<A: Api> Clone for Client<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// By identity, so that it can be a prop.
impl<A: Api> PartialEq for Client<A> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<A: Api> Eq for Client<A> {}

impl<A: Api> fmt::Debug for Client<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Client").field(&std::any::type_name::<A>()).finish()
    }
}
