//! The [`Config`] that a client is given at its start.

#[cfg(feature = "web")]
mod browser;
mod failures;

pub(crate) use failures::FailureRules;

use crate::{Options, Task};
use slice_runtime::store::{MaybeSend, Shared};
use slice_runtime::{ActionType, effects::Timer};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fmt, pin::Pin, sync::Arc, time::Duration};

/// What a client is told of the world outside.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Focus,
    Hide,
    Disconnect,
    Reconnect,
}

/// Keeps a subscription or some event listeners alive until it is dropped.
pub(crate) type Guard = Box<dyn Send + Sync>;
type Listen = fn(Arc<dyn Fn(Occasion) + Send + Sync>) -> Guard;

/// A client's executor, timer and clock, and the defaults of its endpoints. Start from `Config::tokio`,
/// `Config::browser` or, in a test, [`Simulation::config`](crate::testing::Simulation::config).
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// # use std::time::Duration;
/// let client = Client::new(store.scope(), Shop, simulation.config().retries(2).timeout(Duration::from_secs(10)));
/// let price = client.subscribe(ShopQuery::price(7));
/// simulation.run();
/// assert!(price.state().data.is_some());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Config {
    pub(crate) spawn: Arc<dyn Fn(Task) + Send + Sync>,
    pub(crate) sleep: Arc<dyn Fn(Duration) -> Task + Send + Sync>,
    pub(crate) now: Arc<dyn Fn() -> Duration + Send + Sync>,
    pub(crate) listen: Option<Listen>,
    pub(crate) inspect_actions: Option<Arc<dyn Fn(ActionType) + Send + Sync>>,
    pub(crate) keep_unused: Duration,
    pub(crate) max_unused: usize,
    pub(crate) stale_after: Duration,
    pub(crate) retries: u32,
    pub(crate) backoff: (Duration, Duration),
    pub(crate) timeout: Duration,
    pub(crate) max_saved_age: Duration,
    pub(crate) defaults: Options,
    /// The clients of one store that have the same number here are linked.
    pub(crate) link: Option<u64>,
    pub(crate) failures: FailureRules,
}

impl Config {
    /// A config for any executor. `spawn` hands a task to it, and `timer` sleeps on it. `clock` gives
    /// the time since 1970, which goes into the cache, so that saved data keeps its age.
    ///
    /// ```
    /// use slice_query::{Config, Task};
    /// use std::time::{Duration, UNIX_EPOCH};
    ///
    /// # mod executor {
    /// #     pub fn spawn(_: slice_query::Task) {}
    /// #     pub async fn sleep(_: std::time::Duration) {}
    /// # }
    /// let config = Config::new(
    ///     |task: Task| executor::spawn(task),
    ///     |time: Duration| executor::sleep(time),
    ///     || UNIX_EPOCH.elapsed().unwrap_or_default(),
    /// );
    /// ```
    pub fn new<T>(
        spawn: impl Fn(Task) + Send + Sync + 'static,
        timer: T,
        clock: impl Fn() -> Duration + Send + Sync + 'static,
    ) -> Self
    where
        T: Timer + Send + Sync + 'static,
        Pin<Box<T::Sleep>>: MaybeSend<Shared>,
    {
        let sleep = move |duration| {
            let sleep = Task::new(Box::pin(timer.sleep(duration)));
            Task::new(futures_util::FutureExt::map(sleep, drop))
        };
        Self {
            spawn: Arc::new(spawn),
            sleep: Arc::new(sleep),
            now: Arc::new(clock),
            listen: None,
            inspect_actions: None,
            keep_unused: Duration::from_secs(60),
            max_unused: usize::MAX,
            stale_after: Duration::MAX,
            retries: 0,
            backoff: (Duration::from_millis(500), Duration::from_secs(30)),
            timeout: Duration::MAX,
            max_saved_age: Duration::from_secs(24 * 60 * 60),
            defaults: Options::default(),
            link: None,
            failures: FailureRules::default(),
        }
    }

    /// The current tokio runtime, and its clock (feature `tokio`). The client may then be used from
    /// any thread.
    ///
    /// ```no_run
    /// let config = slice_query::Config::tokio().retries(2);
    /// ```
    ///
    /// # Panics
    ///
    /// Outside a runtime.
    #[cfg(feature = "tokio")]
    pub fn tokio() -> Self {
        let (runtime, started) = (tokio::runtime::Handle::current(), tokio::time::Instant::now());
        let epoch = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::new(
            move |task| drop(runtime.spawn(task)),
            tokio::time::sleep,
            move || epoch + started.elapsed(),
        )
    }

    /// `Config::browser()` in a browser and `Config::tokio()` anywhere else, for code that a server
    /// and a browser share. It needs the feature of the one that it stands for.
    ///
    /// ```no_run
    /// use slice_query::Config;
    /// use std::time::Duration;
    ///
    /// let config = Config::platform().stale_after(Duration::from_secs(30));
    /// ```
    ///
    /// # Panics
    ///
    /// Outside a browser, if there is no tokio runtime.
    #[cfg(any(
        all(feature = "web", target_family = "wasm", target_os = "unknown"),
        all(feature = "tokio", not(all(target_family = "wasm", target_os = "unknown")))
    ))]
    pub fn platform() -> Self {
        #[cfg(all(target_family = "wasm", target_os = "unknown"))]
        return Self::browser();
        #[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
        return Self::tokio();
    }

    /// How long an entry stays after its last subscriber has gone. The default is 60 seconds.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// # use std::time::Duration;
    /// let client = Client::new(store.scope(), Shop, simulation.config().keep_unused(Duration::from_secs(300)));
    /// client.prefetch(ShopQuery::price(7));
    /// simulation.advance(Duration::from_secs(299));
    /// assert_eq!(store.read(|cache| cache.price.len()), 1);
    /// ```
    pub fn keep_unused(self, keep_unused: Duration) -> Self {
        Self { keep_unused, ..self }
    }

    /// How many entries without a subscriber may stay. Beyond that, the longest unused one goes. By
    /// default there is no bound.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// let client = Client::new(store.scope(), Shop, simulation.config().max_unused(100));
    /// for item in 0..1000 {
    ///     client.write(ShopQuery::price(item), 5);
    /// }
    /// assert_eq!(store.read(|cache| cache.price.len()), 100);
    /// ```
    pub fn max_unused(self, max_unused: usize) -> Self {
        Self { max_unused, ..self }
    }

    /// The age at which a new subscriber fetches data again. By default it does not age.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// # use std::time::Duration;
    /// let client = Client::new(store.scope(), Shop, simulation.config().stale_after(Duration::from_secs(30)));
    /// client.write(ShopQuery::price(7), 75);
    /// simulation.advance(Duration::from_secs(30));
    /// assert!(client.subscribe(ShopQuery::price(7)).state().is_fetching);
    /// ```
    pub fn stale_after(self, stale_after: Duration) -> Self {
        Self { stale_after, ..self }
    }

    /// How often a failed query is tried again. The default is never. A mutation is only retried if it
    /// says so itself.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use slice_query::{Client, api, testing::Simulation};
    /// struct Shop;
    ///
    /// #[api]
    /// impl Shop {
    ///     #[query]
    ///     async fn price(&self) -> Result<u32, String> { Err("busy".into()) }
    /// }
    ///
    /// # let (store, simulation) = (slice_runtime::Store::new(ShopCache::default()), Simulation::default());
    /// let client = Client::new(store.scope(), Shop, simulation.config().retries(1));
    /// let price = client.subscribe(ShopQuery::price());
    /// simulation.run();
    /// assert!(price.state().error.is_none()); // The retry is still to come.
    /// simulation.advance(Duration::from_secs(1));
    /// assert!(price.state().error.is_some());
    /// ```
    pub fn retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// The pause before a retry doubles from `first` up to `longest`, and is then shortened at random by
    /// up to half. The default is half a second, up to 30. After a request's tenth retry, the pause is
    /// at least half a second.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use slice_query::{Client, api, testing::Simulation};
    /// struct Shop;
    ///
    /// #[api]
    /// impl Shop {
    ///     #[query]
    ///     async fn price(&self) -> Result<u32, String> { Err("busy".into()) }
    /// }
    ///
    /// # let (store, simulation) = (slice_runtime::Store::new(ShopCache::default()), Simulation::default());
    /// let client = Client::new(store.scope(), Shop, simulation.config().retries(1).backoff(Duration::from_secs(10), Duration::MAX));
    /// let price = client.subscribe(ShopQuery::price());
    /// simulation.advance(Duration::from_secs(4));
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn backoff(self, first: Duration, longest: Duration) -> Self {
        Self { backoff: (first, longest), ..self }
    }

    /// How long one attempt, or each page of one, may take. By default there is no limit.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use slice_query::{Client, api, testing::Simulation};
    /// struct Shop;
    ///
    /// #[api]
    /// impl Shop {
    ///     #[query]
    ///     async fn price(&self) -> Result<u32, String> { std::future::pending().await }
    /// }
    ///
    /// # let (store, simulation) = (slice_runtime::Store::new(ShopCache::default()), Simulation::default());
    /// let client = Client::new(store.scope(), Shop, simulation.config().timeout(Duration::from_secs(10)));
    /// let price = client.subscribe(ShopQuery::price());
    /// simulation.advance(Duration::from_secs(10));
    /// assert_eq!(price.state().error, Some(slice_query::QueryError::TimedOut));
    /// ```
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The age at which data that the client did not fetch itself, such as that of a saved cache,
    /// counts as stale. It is still shown, and its first subscriber fetches it again. The default is
    /// one day.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # let config = slice_query::testing::Simulation::default().config();
    /// // After each start of the app, show what was saved and fetch all of it again.
    /// let config = config.max_saved_age(Duration::ZERO);
    /// ```
    pub fn max_saved_age(self, max_saved_age: Duration) -> Self {
        Self { max_saved_age, ..self }
    }

    /// Adds `defaults` to the [`Options`] of every subscriber, unless it has
    /// [`without_defaults`](Options::without_defaults). A subscriber's own poll interval wins.
    ///
    /// ```
    /// use slice_query::Options;
    ///
    /// # let config = slice_query::testing::Simulation::default().config();
    /// let config = config.defaults(Options::default().refetch_on_focus().pause_while_hidden());
    /// ```
    pub fn defaults(self, defaults: Options) -> Self {
        Self { defaults, ..self }
    }

    /// Makes one API of several `#[api]` blocks, which may be in different modules or crates. Give
    /// each block's client a clone of the result.
    ///
    /// Linked clients invalidate each other's tags, send their `offline` mutations in one order, and
    /// share each run of [`reauthenticate`](Self::reauthenticate). A call of `reset`, `focused`,
    /// `hidden`, `disconnected` or `reconnected` on one reaches all. Clients of different stores are
    /// never linked. If one store has a cache for each visitor, call this once for each visitor, or
    /// one visitor's `reset` reaches them all.
    ///
    /// ```
    /// use slice_query::{Client, api, testing::Simulation};
    /// use slice_runtime::{Store, combine};
    ///
    /// #[derive(Clone, PartialEq, Eq, Hash)]
    /// enum Tag { Stock }
    ///
    /// struct Catalog;
    ///
    /// #[api]
    /// impl Catalog {
    ///     #[query(provides = [Tag::Stock])]
    ///     async fn stock(&self) -> Result<u32, String> { Ok(7) }
    /// }
    ///
    /// struct Orders;
    ///
    /// #[api]
    /// impl Orders {
    ///     #[mutation(invalidates = [Tag::Stock])]
    ///     async fn buy(&self) -> Result<(), String> { Ok(()) }
    /// }
    ///
    /// #[combine]
    /// #[derive(Default)]
    /// struct App { catalog: CatalogCache, orders: OrdersCache }
    ///
    /// let (store, simulation) = (Store::new(App::default()), Simulation::default());
    /// let config = simulation.config().linked();
    /// let catalog = Client::new(store.scope(), Catalog, config.clone());
    /// let orders = Client::new(store.scope(), Orders, config);
    ///
    /// catalog.write(CatalogQuery::stock(), 8);
    /// let stock = catalog.subscribe(CatalogQuery::stock());
    /// orders.mutate(OrdersMutation::buy());
    /// simulation.run();
    /// assert_eq!(stock.state().data.as_deref(), Some(&7));
    /// ```
    pub fn linked(self) -> Self {
        static NEXT_LINK: AtomicU64 = AtomicU64::new(0);
        Self { link: Some(NEXT_LINK.fetch_add(1, Relaxed)), ..self }
    }

    /// Calls `inspect` with the type of each action that the client is about to dispatch. A test store
    /// or a logger can so tell the cache's own actions from the app's. It must not use the client.
    ///
    /// ```
    /// use slice_query::testing::Simulation;
    ///
    /// let config = Simulation::default().config().inspect_actions(|action| println!("cache: {action}"));
    /// ```
    pub fn inspect_actions(self, inspect: impl Fn(ActionType) + Send + Sync + 'static) -> Self {
        Self { inspect_actions: Some(Arc::new(inspect)), ..self }
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config").finish_non_exhaustive()
    }
}
