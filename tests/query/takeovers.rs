//! Clients that take one cache over from each other, while their mutations are open.

use crate::shop::*;
use fastrand::Rng;
use slice_query::Client;
use slice_runtime::{Store, wire};

#[test]
fn no_order_of_clients_and_restarts_leaves_outdated_data_fresh() {
    for seed in 0..1000 {
        let (rng, shop) = (&mut Rng::with_seed(seed), Shop::new());
        let connect = |store: &Store<CatalogCache>| {
            Client::new(store.scope(), Catalog(shop.http.clone()), shop.simulation.config())
        };
        let (mut store, mut clients) = (Store::default(), Vec::new());
        for price in 10..rng.u32(12..30) {
            let index = rng.usize(..clients.len().max(1));
            match (rng.u8(..12), clients.get(index)) {
                (0 | 1, _) | (_, None) => clients.push(connect(&store)),
                (2 | 3, _) => drop(clients.remove(index)),
                (4 | 5, Some(client)) => drop(client.mutate(CatalogMutation::put(0, price))),
                // This stands for a reply that the server sent just before it carried a call out.
                (6..9, Some(client)) => {
                    let price = shop.http.server().prices[0];
                    client.write(CatalogQuery::price(0), price);
                }
                (9, _) => {
                    let json = store.read(|cache| serde_json::to_string(cache).unwrap());
                    clients.clear();
                    shop.after(9);
                    store = Store::new(wire::restoring(|| serde_json::from_str(&json)).unwrap());
                }
                _ => drop(shop.after(1)),
            }
        }
        shop.after(9);
        let price = connect(&store).subscribe(CatalogQuery::price(0));
        shop.after(9);
        let expected = shop.http.server().prices[0];
        assert_eq!(price.state().data.as_deref(), Some(&expected), "seed {seed}");
    }
}
