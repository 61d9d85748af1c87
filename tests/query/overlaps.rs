//! Mutations that overlap, and that each keep the cache up to date in another way.

use fastrand::Rng;
use slice_query::{Activity, Client, Draft, Writer, api, testing::Simulation};
use slice_runtime::Store;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const SHELVES: usize = 2;

/// A server that never fails, and takes a random time before and after it acts.
#[derive(Clone)]
struct Stock {
    shelves: Arc<Mutex<[u32; SHELVES]>>,
    rng: Arc<Mutex<Rng>>,
    simulation: Simulation,
}

impl Stock {
    fn new(rng: &mut Rng) -> Self {
        let rng = Arc::new(Mutex::new(rng.fork()));
        Self { shelves: Arc::default(), rng, simulation: Simulation::default() }
    }

    async fn request<T>(&self, serve: impl FnOnce(&mut [u32; SHELVES]) -> T) -> Result<T, String> {
        let [there, back] = [(); 2].map(|()| self.rng.lock().unwrap().u64(..4) * 100);
        self.simulation.sleep(Duration::from_millis(there)).await;
        let reply = serve(&mut self.shelves.lock().unwrap());
        self.simulation.sleep(Duration::from_millis(back)).await;
        Ok(reply)
    }

    async fn set(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.request(|shelves| shelves[shelf] = count).await
    }
}

#[api(tag = usize)]
impl Stock {
    #[query(provides = [shelf])]
    async fn shelf(&self, shelf: usize) -> Result<u32, String> {
        self.request(|shelves| shelves[shelf]).await
    }

    #[query(provides = Vec::from_iter(0..SHELVES))]
    async fn all(&self) -> Result<[u32; SHELVES], String> {
        self.request(|shelves| *shelves).await
    }

    #[query(provides = Vec::from_iter(0..SHELVES), writes = fill)]
    async fn overview(&self) -> Result<[u32; SHELVES], String> {
        self.request(|shelves| *shelves).await
    }

    #[mutation(invalidates = [shelf])]
    async fn invalidating(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.set(shelf, count).await
    }

    #[mutation(optimistic = show)]
    async fn showing(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.set(shelf, count).await
    }

    #[mutation(invalidates = [shelf], optimistic = show)]
    async fn showing_and_invalidating(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.set(shelf, count).await
    }

    #[mutation(writes = write)]
    async fn writing(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.set(shelf, count).await
    }

    #[mutation(writes = update)]
    async fn updating(&self, shelf: usize, count: u32) -> Result<(), String> {
        self.set(shelf, count).await
    }
}

fn fill(cache: &mut Writer<'_, Stock>, shelves: &[u32; SHELVES]) {
    for (shelf, count) in shelves.iter().enumerate() {
        cache.write(StockQuery::shelf(shelf), *count);
    }
}

fn show(draft: &mut Draft<'_, Stock>, shelf: &usize, count: &u32) {
    draft.edit(StockQuery::shelf(*shelf), |shown| *shown = *count);
    draft.edit(StockQuery::all(), |shelves| shelves[*shelf] = *count);
    draft.edit(StockQuery::overview(), |shelves| shelves[*shelf] = *count);
}

fn write(cache: &mut Writer<'_, Stock>, shelf: &usize, count: &u32, (): &()) {
    cache.write(StockQuery::shelf(*shelf), *count);
    update_lists(cache, *shelf, *count);
}

fn update(cache: &mut Writer<'_, Stock>, shelf: &usize, count: &u32, (): &()) {
    cache.update(StockQuery::shelf(*shelf), |shown| *shown = *count);
    update_lists(cache, *shelf, *count);
}

fn update_lists(cache: &mut Writer<'_, Stock>, shelf: usize, count: u32) {
    cache.update(StockQuery::all(), |shelves| shelves[shelf] = count);
    cache.update(StockQuery::overview(), |shelves| shelves[shelf] = count);
}

fn mutate(client: &Client<Stock>, rng: &mut Rng, count: u32) {
    let shelf = rng.usize(..SHELVES);
    match rng.u8(..6) {
        0 => drop(client.mutate(StockMutation::invalidating(shelf, count))),
        1 => drop(client.mutate(StockMutation::showing(shelf, count))),
        2 => drop(client.mutate(StockMutation::showing_and_invalidating(shelf, count))),
        3 => drop(client.mutate(StockMutation::updating(shelf, count))),
        _ => drop(client.mutate(StockMutation::writing(shelf, count))),
    }
}

#[test]
fn the_cache_ends_with_what_the_server_has() {
    let seeds = std::env::var("SLICE_SEEDS").map_or(2000, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let stock = Stock::new(rng);
        let simulation = &stock.simulation;
        let config = simulation.config().max_unused(rng.usize(..6));
        let client = Client::new(Store::<StockCache>::default().scope(), stock.clone(), config);
        let (mut first, mut all) = (client.subscribe(None), client.subscribe(None));

        for count in 1..rng.u32(4..24) {
            match rng.u8(..12) {
                0 => first.switch(rng.bool().then(|| StockQuery::shelf(0))),
                1 => all.switch(rng.bool().then(StockQuery::all)),
                2 => drop(client.fetch(StockQuery::shelf(rng.usize(..SHELVES)))),
                3 => client.prefetch(StockQuery::overview()),
                4 => client.remove(StockQuery::shelf(0)),
                5..9 => mutate(&client, rng, count),
                _ => simulation.advance(Duration::from_millis(rng.u64(..300))),
            }
            simulation.run();
        }
        simulation.advance(Duration::from_secs(10));

        let each = [0, 1].map(|shelf| client.subscribe(StockQuery::shelf(shelf)));
        all.switch(StockQuery::all());
        simulation.advance(Duration::from_secs(10));
        let shelves = *stock.shelves.lock().unwrap();
        assert_eq!(each.map(|shelf| *shelf.state().data.unwrap()), shelves, "seed {seed}");
        assert_eq!(*all.state().data.unwrap(), shelves, "seed {seed}");
        assert_eq!(client.activity(), Activity::default(), "seed {seed}");
    }
}

#[test]
fn a_new_client_ends_with_what_the_calls_of_the_former_one_have_done() {
    for seed in 0..200 {
        let (rng, store) = (&mut Rng::with_seed(seed), Store::<StockCache>::default());
        let stock = Stock::new(rng);
        let connect = || Client::new(store.scope(), stock.clone(), stock.simulation.config());
        mutate(&connect(), rng, 7);
        let all = connect().subscribe(StockQuery::all());
        stock.simulation.advance(Duration::from_secs(10));
        assert_eq!(*all.state().data.unwrap(), *stock.shelves.lock().unwrap(), "seed {seed}");
    }
}
