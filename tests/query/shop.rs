//! An API in two parts, whose server takes a second for each request and wants a fresh token.

use crate::blog::SECOND;
use slice_query::testing::Simulation;
use slice_query::{Client, Config, Draft, Updates, Writer, api};
use slice_runtime::{Scope, Store, combine, slice};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    Price(usize),
    List,
}

/// The status of a request that has not left the device.
pub const NO_NETWORK: u16 = 0;

#[derive(Clone, Default)]
pub struct Session {
    pub token: u32,
}

#[slice]
impl Session {
    pub fn renewed(&mut self, token: u32) {
        self.token = token;
    }
}

#[derive(Default)]
pub struct Server {
    pub prices: [u32; 3],
    pub token: u32,
    /// The statuses that the next requests fail with.
    pub refusals: VecDeque<u16>,
    sent: Vec<String>,
}

#[derive(Clone)]
pub struct Http {
    server: Arc<Mutex<Server>>,
    session: Scope<Session>,
    simulation: Simulation,
}

impl Http {
    pub fn server(&self) -> MutexGuard<'_, Server> {
        self.server.lock().unwrap()
    }

    /// The server acts at once, and its reply takes a second.
    async fn send<T>(&self, name: String, serve: impl FnOnce(&mut Server) -> T) -> Result<T, u16> {
        let token = self.session.read(|session| session.token);
        let answer = {
            let mut server = self.server();
            server.sent.push(name);
            match server.refusals.pop_front() {
                Some(status) => Err(status),
                None if token != server.token => Err(401),
                None => Ok(serve(&mut server)),
            }
        };
        self.simulation.sleep(SECOND).await;
        answer
    }

    async fn set(&self, verb: &str, item: usize, price: u32) -> Result<(), u16> {
        self.send(format!("{verb} {price}"), |server| server.prices[item] = price).await
    }

    /// Takes two seconds, and fails if the server has revoked the session with `u32::MAX`.
    pub async fn renew(self) -> Result<(), u16> {
        self.server().sent.push("renew".into());
        self.simulation.sleep(2 * SECOND).await;
        let token = self.server().token;
        if token == u32::MAX {
            return Err(403);
        }
        self.session.dispatch(SessionAction::renewed(token));
        Ok(())
    }
}

pub struct Catalog(pub Http);

#[api(serde)]
impl Catalog {
    #[query(provides = [Tag::Price(item)], placeholder = from_list, keep_equal)]
    pub async fn price(&self, item: usize) -> Result<u32, u16> {
        self.0.send(format!("price {item}"), |server| server.prices[item]).await
    }

    #[query(provides = [Tag::List], writes = fill_prices)]
    pub async fn prices(&self) -> Result<[u32; 3], u16> {
        self.0.send("prices".into(), |server| server.prices).await
    }

    #[query]
    pub async fn list(&self) -> Result<[u32; 3], u16> {
        self.0.send("list".into(), |server| server.prices).await
    }

    #[query]
    pub async fn double(
        &self,
        item: usize,
        #[api(client)] client: &Client<Self>,
    ) -> Result<u32, u16> {
        Ok(2 * *client.get(CatalogQuery::price(item)).await.map_err(|_| 502u16)?)
    }

    #[query(updates = announce)]
    pub async fn news(&self) -> Result<(), u16> {
        Ok(())
    }

    async fn announce(&self, _entry: Updates<()>, #[api(client)] client: &Client<Self>) {
        self.0.simulation.sleep(10 * SECOND).await;
        client.invalidate([Tag::Price(0)]);
    }

    #[mutation(invalidates = [Tag::Price(item)], optimistic = show, offline_if = is_unsent)]
    pub async fn save(&self, item: usize, price: u32) -> Result<(), u16> {
        self.0.set("save", item, price).await
    }

    #[mutation(invalidates = [Tag::Price(item)], invalidate_if = is_conflict)]
    pub async fn put(&self, item: usize, price: u32) -> Result<(), u16> {
        self.0.set("put", item, price).await
    }

    #[query(updates = listen)]
    pub async fn ticker(&self) -> Result<(), u16> {
        self.0.send("ticker".into(), |_| ()).await
    }

    async fn listen(&self, _entry: Updates<()>) -> Result<(), String> {
        self.0.send("socket".into(), |_| ()).await.map_err(|status| status.to_string())
    }

    #[mutation(offline)]
    pub async fn save_twice(&self, #[api(client)] client: &Client<Self>) -> Result<(), u16> {
        for price in [5, 6] {
            client.mutate(CatalogMutation::save(0, price)).await.map_err(|_| 502u16)?;
        }
        Ok(())
    }

    #[mutation]
    pub async fn post(&self, #[api(client)] client: &Client<Self>, price: u32) -> Result<(), u16> {
        self.0.set("post", 0, price).await?;
        client.write(CatalogQuery::price(0), price);
        Ok(())
    }
}

pub struct Orders(pub Http);

#[api]
impl Orders {
    #[query]
    pub async fn basket(&self) -> Result<(), u16> {
        self.0.send("basket".into(), |_| ()).await
    }

    #[query]
    pub async fn terms(&self) -> Result<(), String> {
        Err("not written yet".into())
    }

    #[mutation(invalidates = [Tag::Price(item)], offline)]
    pub async fn bid(&self, item: usize, price: u32) -> Result<(), u16> {
        self.0.set("bid", item, price).await
    }
}

fn from_list(cache: &CatalogCache, item: &usize) -> Option<u32> {
    Some(cache.list.data(&())?[*item])
}

fn fill_prices(cache: &mut Writer<'_, Catalog>, prices: &[u32; 3]) {
    for (item, price) in prices.iter().enumerate() {
        assert_ne!(*price, 13, "unlucky");
        cache.write(CatalogQuery::price(item), *price);
    }
}

fn show(draft: &mut Draft<'_, Catalog>, item: &usize, price: &u32) {
    draft.edit(CatalogQuery::price(*item), |shown| *shown = *price);
}

fn is_unsent(status: &u16) -> bool {
    *status == NO_NETWORK
}

fn is_conflict(status: &u16) -> bool {
    *status == 409
}

#[combine]
#[derive(Clone, Default)]
pub struct App {
    pub session: Session,
    pub catalog: CatalogCache,
    pub orders: OrdersCache,
}

pub struct Shop {
    pub store: Store<App>,
    pub catalog: Client<Catalog>,
    pub orders: Client<Orders>,
    pub http: Http,
    pub simulation: Simulation,
}

impl Shop {
    pub fn new() -> Self {
        Self::with(|config, _| config)
    }

    /// Its clients are linked, and renew their token.
    pub fn with(configure: impl FnOnce(Config, &Store<App>) -> Config) -> Self {
        let (store, simulation) = (Store::<App>::default(), Simulation::default());
        let server = Arc::new(Mutex::new(Server { prices: [1, 2, 3], ..Server::default() }));
        let http = Http { server, session: store.scope(), simulation: simulation.clone() };
        let own = http.clone();
        let config = simulation
            .config()
            .linked()
            .reauthenticate(|status| *status == 401, move || own.clone().renew());
        let config = configure(config, &store);
        let catalog = Client::new(store.scope(), Catalog(http.clone()), config.clone());
        let orders = Client::new(store.scope(), Orders(http.clone()), config);
        Self { store, catalog, orders, http, simulation }
    }

    /// Lets this many seconds pass, and gives the requests since the last call.
    pub fn after(&self, seconds: u32) -> Vec<String> {
        self.simulation.advance(seconds * SECOND);
        std::mem::take(&mut self.http.server().sent)
    }

    /// Subscribes to a price, and waits for it.
    pub fn price(&self, item: usize) -> slice_query::Subscription<PriceQuery> {
        let price = self.catalog.subscribe(CatalogQuery::price(item));
        self.after(1);
        price
    }

    pub fn cached(&self, item: usize) -> Option<u32> {
        self.store.read(|app| app.catalog.price.data(&item).copied())
    }
}

pub type PriceQuery = fn(Catalog, usize) -> Result<u32, u16>;
