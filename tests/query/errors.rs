//! What becomes of an endpoint's error when its cache goes through serde.

use serde::{Deserialize, Serialize};
use serde_json::json;
use slice_query::{Client, QueryError, api, testing::Simulation};
use slice_runtime::{Store, wire};
use std::{fmt, io};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Refusal {
    SoldOut { restock_in_days: u32 },
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("sold out")
    }
}

/// Its JSON is `null`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Closed;

impl fmt::Display for Closed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closed")
    }
}

const SOLD_OUT: Refusal = Refusal::SoldOut { restock_in_days: 3 };

struct Shop;

#[api(serde)]
impl Shop {
    #[query]
    async fn item(&self) -> Result<u32, Refusal> {
        Err(SOLD_OUT)
    }

    #[query]
    async fn hours(&self) -> Result<u32, Closed> {
        Err(Closed)
    }

    #[query]
    async fn manual(&self) -> io::Result<u32> {
        Err(io::Error::other("no disk"))
    }

    #[mutation]
    async fn order(&self) -> Result<u32, Refusal> {
        Err(SOLD_OUT)
    }
}

fn failed_cache() -> ShopCache {
    let (store, simulation) = (Store::new(ShopCache::default()), Simulation::default());
    let client = Client::new(store.scope(), Shop, simulation.config());
    client.prefetch(ShopQuery::item());
    client.prefetch(ShopQuery::hours());
    client.prefetch(ShopQuery::manual());
    let _order = client.mutate(ShopMutation::order());
    simulation.run();
    store.snapshot()
}

#[test]
fn an_error_that_has_serde_keeps_its_type_in_every_format() {
    let (cache, mut cbor) = (failed_cache(), Vec::new());
    ciborium::into_writer(&cache, &mut cbor).unwrap();
    let copies: [ShopCache; 3] = [
        serde_json::from_str(&serde_json::to_string(&cache).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec_named(&cache).unwrap()).unwrap(),
    ];
    for copy in copies {
        let order = copy.order.iter().next().unwrap();
        assert_eq!(order.error.unwrap().failure(), Some(&SOLD_OUT));
        let store = Store::new(copy);
        let item = store.select(ShopQuery::item().state());
        assert_eq!(item.error.unwrap().failure(), Some(&SOLD_OUT));
        let hours = store.select(ShopQuery::hours().state());
        assert_eq!(hours.error.unwrap().failure(), Some(&Closed));
    }
}

#[test]
fn an_error_without_serde_comes_back_as_its_message() {
    let json = serde_json::to_string(&failed_cache()).unwrap();
    let store = Store::new(wire::restoring(|| serde_json::from_str::<ShopCache>(&json)).unwrap());
    let error = store.select(ShopQuery::manual().state()).error.unwrap();
    assert!(matches!(error, QueryError::Message(message) if &*message == "no disk"));
}

#[test]
fn an_error_whose_type_has_changed_since_it_was_saved_comes_back_as_its_message() {
    let mut saved = serde_json::to_value(failed_cache()).unwrap();
    saved["item"][0]["failure"] = json!({"Discontinued": 2019});
    let store = Store::new(serde_json::from_value::<ShopCache>(saved).unwrap());
    let error = store.select(ShopQuery::item().state()).error.unwrap();
    assert!(matches!(error, QueryError::Message(message) if &*message == "sold out"));
}
