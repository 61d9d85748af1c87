//! How an API's own functions write to the cache.

use crate::engine::Step;
use crate::erased::make_mut;
use crate::{Api, Query, QueryEndpoint};
use std::{fmt, marker::PhantomData, sync::Arc};

/// What an endpoint's `writes` function puts the reply in. Watchers see that and the success as one
/// change. A query's function leaves an entry alone if that may have newer data than the reply.
///
/// ```
/// use slice_query::{Client, Writer, api, testing::Simulation};
///
/// struct Blog;
///
/// #[api]
/// impl Blog {
///     #[query]
///     async fn title(&self, id: u32) -> Result<String, String> { Ok(format!("Post {id}")) }
///
///     #[mutation(writes = keep_title)]
///     async fn retitle(&self, _id: u32, title: &str) -> Result<String, String> { Ok(title.trim().into()) }
/// }
///
/// fn keep_title(cache: &mut Writer<'_, Blog>, id: &u32, _sent: &str, stored: &str) {
///     cache.write(BlogQuery::title(*id), stored.into());
/// }
///
/// # let (store, simulation) = (slice_runtime::Store::new(BlogCache::default()), Simulation::default());
/// # let client = Client::new(store.scope(), Blog, simulation.config());
/// client.mutate(BlogMutation::retitle(1, " Tea "));
/// simulation.run();
/// assert_eq!(store.read(|cache| cache.title.data(&1).cloned()).unwrap(), "Tea");
/// ```
pub struct Writer<'a, A: Api>(Step<'a>, PhantomData<fn() -> A>);

impl<'a, A: Api> Writer<'a, A> {
    pub(crate) fn new(step: Step<'a>) -> Self {
        Self(step, PhantomData)
    }

    /// Sets the data of `query`, and makes its entry if need be, as
    /// [`Client::write`](crate::Client::write) does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn keep_price(cache: &mut slice_query::Writer<'_, Shop>, item: &u32, price: &u32) {
    ///     cache.write(ShopQuery::price(*item), *price);
    /// }
    /// ```
    pub fn write<E: QueryEndpoint<Api = A>>(&mut self, query: Query<E>, data: E::Data) {
        self.0.write(&query.into_key(), Arc::new(data));
    }

    /// Edits the data of `query` if it has some, as [`Client::update`](crate::Client::update) does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// fn apply_discount(cache: &mut slice_query::Writer<'_, Shop>, item: &u32, discount: &u32) {
    ///     cache.update(ShopQuery::price(*item), |price| *price -= discount);
    /// }
    /// ```
    pub fn update<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data),
    ) {
        self.0.update(&query.into_key(), Box::new(|data| edit(make_mut(data))));
    }
}

impl<A: Api> fmt::Debug for Writer<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

type TypedEdit<T> = Box<dyn FnOnce(&mut T) + Send>;

/// Lets a query's `updates` method edit that query's entry, for each message of a stream.
///
/// ```
/// use slice_query::{Client, Updates, api, testing::Simulation};
///
/// struct Blog;
///
/// #[api]
/// impl Blog {
///     #[query(updates = count_likes)]
///     async fn likes(&self) -> Result<u32, String> { Ok(10) }
///
///     async fn count_likes(&self, likes: Updates<u32>) {
///         for more in [1, 2] { // As from a socket.
///             likes.update(move |likes| *likes += more);
///         }
///     }
/// }
///
/// # let (store, simulation) = (slice_runtime::Store::new(BlogCache::default()), Simulation::default());
/// # let client = Client::new(store.scope(), Blog, simulation.config());
/// let likes = client.subscribe(BlogQuery::likes());
/// simulation.run();
/// assert_eq!(likes.state().data.as_deref(), Some(&13));
/// ```
pub struct Updates<T>(Arc<dyn Fn(TypedEdit<T>) + Send + Sync>);

impl<T> Updates<T> {
    pub(crate) fn new(apply: impl Fn(TypedEdit<T>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(apply))
    }

    /// Edits the entry's data, if it has some. During a request the edit waits, and goes on top of the
    /// reply, which may have it already.
    ///
    /// ```
    /// fn on_message(messages: &slice_query::Updates<Vec<String>>, text: String) {
    ///     messages.update(|messages| messages.push(text));
    /// }
    /// ```
    pub fn update(&self, edit: impl FnOnce(&mut T) + Send + 'static) {
        self.0(Box::new(edit));
    }
}

impl<T> Clone for Updates<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Updates<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Updates").finish_non_exhaustive()
    }
}
