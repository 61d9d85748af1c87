//! An API for the tests of `use_suspense_query`, and the one story that each framework plays on it.

use slice_query::{Client, Draft, QueryError, api, testing::Simulation};
use slice_runtime::Store;
use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub struct Stall {
    /// An item whose price is zero is sold out.
    prices: Mutex<[u32; 4]>,
    simulation: Simulation,
}

#[api(serde, tag = usize)]
impl Stall {
    #[query(provides = [item])]
    pub async fn price(&self, item: usize) -> Result<u32, String> {
        self.simulation.sleep(Duration::from_secs(1)).await;
        Some(self.prices.lock().unwrap()[item]).filter(|&price| price > 0).ok_or("sold out".into())
    }

    #[mutation(invalidates = [item], optimistic = show_price)]
    pub async fn reprice(&self, item: usize, price: u32) -> Result<(), String> {
        self.simulation.sleep(Duration::from_secs(1)).await;
        self.prices.lock().unwrap()[item] = price;
        Ok(())
    }

    fn show_price(draft: &mut Draft<'_, Self>, item: &usize, price: &u32) {
        draft.edit(StallQuery::price(*item), |shown| *shown = *price);
    }
}

pub fn label(price: Result<Arc<u32>, QueryError<String>>) -> String {
    price.map_or_else(|error| error.to_string(), |price| price.to_string())
}

thread_local! {
    /// How often [`cached_price`] has found nothing, where an app's selector would panic.
    pub static MISSES: Cell<usize> = const { Cell::new(0) };
}

pub fn cached_price(cache: &StallCache, item: usize) -> u32 {
    let entry = cache.price.iter().find(|(cached, _)| **cached == item);
    entry.and_then(|(_, state)| state.data).map(|price| *price).unwrap_or_else(|| {
        MISSES.set(MISSES.get() + 1);
        0
    })
}

#[derive(Clone, Copy)]
pub enum Scene {
    Show(usize),
    Reprice(usize, u32),
    Cancel(usize),
    Reset,
    Wait,
}

/// The component starts with the first item. After each scene the page has this text, where
/// "waiting" is its boundary's fallback.
pub const STORY: [(Scene, &str); 18] = [
    (Scene::Show(1), "waiting"),
    (Scene::Wait, "10"),
    (Scene::Reprice(1, 15), "15"),
    // The refetch is open now.
    (Scene::Wait, "15"),
    (Scene::Wait, "15"),
    (Scene::Show(0), "waiting"),
    (Scene::Wait, "sold out"),
    (Scene::Reprice(0, 5), "sold out"),
    (Scene::Wait, "sold out"),
    (Scene::Wait, "5"),
    (Scene::Show(1), "15"),
    (Scene::Show(2), "waiting"),
    (Scene::Show(3), "waiting"),
    (Scene::Cancel(3), "the request was aborted"),
    (Scene::Wait, "the request was aborted"),
    (Scene::Show(2), "20"),
    (Scene::Reset, "waiting"),
    (Scene::Wait, "20"),
];

#[derive(Clone)]
pub struct Page {
    pub client: Client<Stall>,
    simulation: Simulation,
}

impl Page {
    pub fn open() -> Self {
        let simulation = Simulation::default();
        let stall = Stall { prices: Mutex::new([0, 10, 20, 30]), simulation: simulation.clone() };
        let client =
            Client::new(Store::<StallCache>::default().scope(), stall, simulation.config());
        Self { client, simulation }
    }

    pub fn wait(&self) {
        self.simulation.advance(Duration::from_secs(1));
    }

    /// `show` gives the component another item.
    pub fn play(&self, scene: Scene, show: impl FnOnce(usize)) {
        match scene {
            Scene::Show(item) => show(item),
            Scene::Reprice(item, price) => {
                _ = self.client.mutate(StallMutation::reprice(item, price))
            }
            Scene::Cancel(item) => self.client.cancel(StallQuery::price(item)),
            Scene::Reset => self.client.reset(),
            Scene::Wait => self.wait(),
        }
    }
}
