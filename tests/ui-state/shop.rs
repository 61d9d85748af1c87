//! An API for the tests of the query hooks, and the one story that each framework plays on it.

use slice_query::{Client, Draft, MutationState, QueryState, api, testing::Simulation};
use slice_runtime::Store;
use std::{sync::Mutex, time::Duration};

pub struct Shop {
    prices: Mutex<[u32; 3]>,
    simulation: Simulation,
}

#[api(tag = usize)]
impl Shop {
    #[query(provides = [item])]
    pub async fn price(&self, item: usize) -> Result<u32, String> {
        self.simulation.sleep(Duration::from_secs(1)).await;
        Ok(self.prices.lock().unwrap()[item])
    }

    #[mutation(invalidates = [item], optimistic = show_price)]
    pub async fn reprice(&self, item: usize, price: u32) -> Result<(), String> {
        self.simulation.sleep(Duration::from_secs(1)).await;
        self.prices.lock().unwrap()[item] = Some(price).filter(|&price| price > 0).ok_or("free")?;
        Ok(())
    }

    fn show_price(draft: &mut Draft<'_, Self>, item: &usize, price: &u32) {
        draft.edit(ShopQuery::price(*item), |shown| *shown = *price);
    }
}

pub fn open() -> (Client<Shop>, Simulation) {
    let simulation = Simulation::default();
    let shop = Shop { prices: Mutex::new([0, 10, 20]), simulation: simulation.clone() };
    (Client::new(Store::<ShopCache>::default().scope(), shop, simulation.config()), simulation)
}

/// The text of a component that shows one item's price, and can change it.
pub fn label(price: QueryState<u32, String>, reprice: MutationState<(), String>) -> String {
    let parts = [
        price.data.map(|price| price.to_string()),
        price.previous.map(|price| format!("was {price}")),
        price.is_fetching.then(|| "fetching".into()),
        reprice.is_pending.then(|| "saving".into()),
        reprice.error.map(|error| error.to_string()),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(", ")
}

#[derive(Clone, Copy)]
pub enum Scene {
    /// The component gets this item, or none.
    Show(Option<usize>),
    Reprice(u32),
    Refetch,
    Wait,
}

/// The component starts with no item. After each scene it has this label.
pub const STORY: [(Scene, &str); 11] = [
    (Scene::Wait, ""),
    (Scene::Show(Some(1)), "fetching"),
    (Scene::Wait, "10"),
    (Scene::Show(Some(2)), "was 10, fetching"),
    (Scene::Wait, "20"),
    (Scene::Reprice(0), "0, saving"),
    (Scene::Wait, "20, free"),
    (Scene::Reprice(25), "25, saving"),
    (Scene::Wait, "25, fetching"),
    (Scene::Wait, "25"),
    (Scene::Refetch, "25, fetching"),
];

pub fn wait(simulation: &Simulation) {
    simulation.advance(Duration::from_secs(1));
}

/// Whether the cache empties, as it does once the component is gone.
pub fn is_released(client: &Client<Shop>, simulation: &Simulation) -> bool {
    simulation.advance(Duration::from_secs(60));
    client.scope().unwrap().read(|cache| *cache == ShopCache::default()) && simulation.tasks() == 0
}
