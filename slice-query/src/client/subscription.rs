//! A subscriber's handle to one entry of the cache.

use super::hold::{Hold, StandIns};
use crate::cache::Entry;
use crate::endpoint::{EntryById, StateOf};
use crate::engine::Start;
use crate::erased::{Key, borrowed};
use crate::private::{Direction, QueryDef};
use crate::{Client, Options, Pages, Query, QueryEndpoint, QueryState, Reply};
use slice_runtime::entities::by_id;
use slice_runtime::selector::{Map, map};
use std::fmt;

type Found = Option<Option<Entry>>;

/// Keeps an entry in the cache and up to date. Dropping it unsubscribes, so keep it for as long as the
/// data is shown.
///
/// ```
#[doc = include_str!("example.txt")]
/// type PriceQuery = fn(Shop, u32) -> Result<u32, String>;
///
/// struct PriceTag { price: slice_query::Subscription<PriceQuery> }
///
/// let tag = PriceTag { price: client.subscribe(ShopQuery::price(7)) };
/// simulation.run();
/// assert_eq!(tag.price.state().data.as_deref(), Some(&70));
/// ```
#[must_use = "dropping a subscription unsubscribes; keep it for as long as the data is shown"]
pub struct Subscription<E: QueryEndpoint> {
    client: Client<E::Api>,
    options: Options,
    query: Option<Query<E>>,
    hold: Option<Hold>,
    stand_ins: StandIns,
}

impl<E: QueryEndpoint> Subscription<E> {
    pub(super) fn new(client: Client<E::Api>, query: Option<Query<E>>, options: Options) -> Self {
        let mut subscription =
            Self { client, options, query, hold: None, stand_ins: StandIns::default() };
        subscription.renew_hold(Start::AsUsual);
        subscription
    }

    /// Holds the entry of the current query. The new hold is taken before the old one is dropped, so an
    /// entry that stays never counts as unused.
    fn renew_hold(&mut self, start: Start) {
        self.stand_ins.placeholder = None;
        let Some(query) = &self.query else {
            self.hold = None;
            return;
        };
        let hold =
            Hold::subscribed(&self.client.engine, query.clone().into_key(), self.options, start);
        self.stand_ins.placeholder = hold.placeholder();
        self.hold = Some(hold);
    }

    /// Takes another query, other options or both, in one step.
    pub(crate) fn change(&mut self, query: Option<Query<E>>, options: Options, start: Start) {
        if query != self.query {
            if let Some(previous) = self.hold.as_ref().and_then(Hold::previous) {
                self.stand_ins.previous = Some(previous);
            }
        } else if options == self.options {
            return;
        }
        self.query = query;
        self.options = options;
        self.renew_hold(start);
    }

    /// Keeps `guard` until the open request ends. It is given back if there is none, or if the
    /// client is busy.
    pub(crate) fn keep_during_request<G: Send + 'static>(&self, guard: G) -> Option<G> {
        let mut guard = Some(guard);
        if let Some(hold) = &self.hold {
            hold.keep_during_request(&mut || Box::new(guard.take()));
        }
        guard
    }

    pub(crate) fn is_passive(&self) -> bool {
        self.options.is_passive
    }

    /// The client that made this subscription, so that its holder need not keep one too.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert_eq!(price.client(), &client);
    /// ```
    pub fn client(&self) -> &Client<E::Api> {
        &self.client
    }

    /// The query that it is subscribed to, or `None` if it is skipped.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert_eq!(price.query(), Some(&ShopQuery::price(7)));
    /// ```
    pub fn query(&self) -> Option<&Query<E>> {
        self.query.as_ref()
    }

    /// Subscribes to another query, or with `None` to nothing. Until the new one has data, the old
    /// one's is in [`QueryState::previous`].
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut price = client.subscribe(ShopQuery::price(7));
    /// simulation.run();
    /// price.switch(ShopQuery::price(8));
    /// assert_eq!((price.state().data, price.state().previous.as_deref()), (None, Some(&70)));
    /// ```
    pub fn switch(&mut self, query: impl Into<Option<Query<E>>>) {
        self.change(query.into(), self.options, Start::AsUsual);
    }

    /// Changes when the entry is fetched again, as to stop polling a job that has finished.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use {slice_query::Options, std::time::Duration};
    /// let mut price = client.subscribe_with(ShopQuery::price(7), Options::default().poll(Duration::from_secs(5)));
    /// price.set_options(Options::default());
    /// assert_eq!(simulation.tasks(), 0);
    /// ```
    pub fn set_options(&mut self, options: Options) {
        self.change(self.query().cloned(), options, Start::AsUsual);
    }

    /// The entry's data and status now.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// assert!(price.state().is_loading());
    /// ```
    pub fn state(&self) -> StateOf<E> {
        let entry = self.hold.as_ref().and_then(Hold::entry);
        QueryState::with_stand_ins(entry.as_ref(), self.stand_ins.of(entry.as_ref()))
    }

    /// A selector of this subscription's [`state`](Self::state), to watch. After a
    /// [`switch`](Self::switch), take a new one.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// let (screen, shown) = std::sync::mpsc::channel();
    /// let _watch = store.watch(price.selector(), move |price| screen.send(price.data.clone()).unwrap());
    /// simulation.run();
    /// assert_eq!(shown.try_recv().unwrap().as_deref(), Some(&70));
    /// ```
    pub fn selector(
        &self,
    ) -> Map<Option<EntryById<E>>, impl Fn(Found) -> StateOf<E> + Clone + Send + Sync + use<E>>
    {
        let (stand_ins, is_skipped) = (self.stand_ins.clone(), self.hold.is_none());
        let watched = match (&self.hold, &self.stand_ins.previous) {
            (Some(hold), _) => Some(Self::entry_selector(&hold.key)),
            // With no query, it watches the earlier one's entry, so that a reset still wakes it.
            (None, Some(previous)) => Some(Self::entry_selector(&previous.key)),
            (None, None) => None,
        };
        map(watched, move |entry: Found| {
            let entry = if is_skipped { None } else { entry.flatten() };
            QueryState::with_stand_ins(entry.as_ref(), stand_ins.of(entry.as_ref()))
        })
    }

    fn entry_selector(key: &Key) -> EntryById<E> {
        by_id(borrowed::<QueryDef<E>>(key.query).by_args, key.args.clone())
    }

    /// Sends a request, unless one is open. The data stays until the reply has come.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// simulation.run();
    /// price.refetch();
    /// assert!(price.state().is_fetching && price.state().data.is_some());
    /// ```
    pub fn refetch(&self) {
        self.request(Direction::All);
    }

    /// Sends a request, unless one is open, and gives a future of the reply. Await it to know when a
    /// "pull to refresh" is over. Without a query, it ends as aborted.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// let reply = price.fetch();
    /// simulation.run();
    /// # use futures_util::FutureExt;
    /// assert_eq!(*reply.now_or_never().unwrap().unwrap(), 70); // An app awaits it.
    /// ```
    pub fn fetch(&self) -> Reply<E> {
        match &self.query {
            Some(query) => self.client.fetch(query.clone()),
            None => Reply::aborted(),
        }
    }

    /// Drops the open request, if there is one, and sends a new one, as [`Client::restart`] does.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe(ShopQuery::price(7));
    /// price.restart();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn restart(&self) {
        if let Some(query) = &self.query {
            self.client.restart(query.clone());
        }
    }

    fn request(&self, direction: Direction) {
        if let Some(hold) = &self.hold {
            hold.request(direction);
        }
    }
}

impl<E: QueryEndpoint<Data = Pages<P, T>>, P, T> Subscription<E> {
    /// Fetches the page after the last, if there is one. Beyond `max_pages`, the first is dropped.
    ///
    /// ```
    #[doc = include_str!("pages_example.txt")]
    /// history.next_page();
    /// simulation.run();
    /// assert_eq!(Vec::from_iter(history.state().data.unwrap().iter()), ["page 5", "page 6"]);
    /// ```
    pub fn next_page(&self) {
        if self.state().data.is_some_and(|pages| pages.has_next()) {
            self.request(Direction::Next);
        }
    }

    /// Fetches the page before the first, if there is one. Beyond `max_pages`, the last is dropped.
    ///
    /// ```
    #[doc = include_str!("pages_example.txt")]
    /// history.previous_page();
    /// simulation.run();
    /// assert_eq!(Vec::from_iter(history.state().data.unwrap().iter()), ["page 4", "page 5"]);
    /// ```
    pub fn previous_page(&self) {
        if self.state().data.is_some_and(|pages| pages.has_previous()) {
            self.request(Direction::Previous);
        }
    }
}

impl<E: QueryEndpoint> fmt::Debug for Subscription<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subscription").field(&self.query()).finish()
    }
}
