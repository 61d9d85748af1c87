//! A cache that an earlier version of the app has saved.

use crate::blog::{NONE, SECOND};
use crate::shop::*;
use serde::{Deserialize, Serialize};
use slice_query::{Client, Config, api, testing::Simulation};
use slice_runtime::persist::{Journal, MemoryStorage, Persist, Schema};
use slice_runtime::{Store, wire};
use std::collections::HashSet;

const DAY: u32 = 24 * 60 * 60;

/// The requests of a subscriber to data that was saved this many seconds before.
fn requests_after(seconds: u32, configure: fn(Config) -> Config) -> Vec<String> {
    let shop = Shop::new();
    let json = {
        let _price = shop.price(0);
        shop.store.read(|app| serde_json::to_string(&app.catalog).unwrap())
    };
    shop.after(seconds);
    let store =
        Store::<CatalogCache>::new(wire::restoring(|| serde_json::from_str(&json)).unwrap());
    let client =
        Client::new(store.scope(), Catalog(shop.http.clone()), configure(shop.simulation.config()));
    let price = client.subscribe(CatalogQuery::price(0));
    assert_eq!(price.state().data.as_deref(), Some(&1));
    shop.after(9)
}

#[test]
fn saved_data_is_fetched_again_once_it_reaches_max_saved_age() {
    assert_eq!(requests_after(DAY - 1, |config| config), NONE);
    assert_eq!(requests_after(DAY, |config| config), ["price 0"]);
    assert_eq!(requests_after(9, |config| config.max_saved_age(9 * SECOND)), ["price 0"]);
}

/// The requests of a subscriber to a price, in a program that starts with `cache`.
fn requests_from(cache: CatalogCache, shop: &Shop) -> Vec<String> {
    let store = Store::new(cache);
    let client = Client::new(store.scope(), Catalog(shop.http.clone()), shop.simulation.config());
    let price = client.subscribe(CatalogQuery::price(0));
    assert_eq!(price.state().data.as_deref(), Some(&1));
    shop.after(9)
}

/// Ways to save a cache and to load it again.
const ROUND_TRIPS: [fn(&CatalogCache) -> CatalogCache; 2] = [
    |cache| {
        let text = serde_json::to_string_pretty(cache).unwrap();
        wire::restoring(|| serde_json::from_str(&text)).unwrap()
    },
    |cache| {
        let value = serde_json::to_value(cache).unwrap();
        wire::restoring(|| serde_json::from_value(value)).unwrap()
    },
];

#[test]
fn saved_data_is_stale_only_if_a_mutation_was_open_at_the_save() {
    // The call is open, has succeeded, or has been refused.
    for (seconds, refusal, expected) in
        [(0, None, &["price 0"][..]), (9, None, &[]), (9, Some(400), &[])]
    {
        for round_trip in ROUND_TRIPS {
            let shop = Shop::new();
            drop(shop.price(0));
            shop.http.server().refusals.extend(refusal);
            let _call = shop.catalog.mutate(CatalogMutation::put(1, 7));
            shop.after(seconds);
            // The second trip stands for a start in which nothing was fetched.
            let cache = round_trip(&shop.store.read(|app| round_trip(&app.catalog)));
            assert_eq!(requests_from(cache, &shop), expected, "{seconds} s, {refusal:?}");
        }
    }
}

struct Auction;

#[api(serde)]
impl Auction {
    #[mutation(invalidates = [Tag::Price(0)])]
    async fn bid(&self) -> Result<(), u16> {
        std::future::pending().await
    }
}

#[slice_runtime::combine]
#[derive(Default, Serialize, Deserialize)]
struct Parts {
    catalog: CatalogCache,
    auction: AuctionCache,
}

#[test]
fn saved_data_is_stale_if_a_mutation_of_a_linked_part_was_open_at_the_save() {
    let saved_and_loaded = |store: &Store<Parts>| {
        let json = store.read(|parts| serde_json::to_string(parts).unwrap());
        Store::<Parts>::new(wire::restoring(|| serde_json::from_str(&json)).unwrap())
    };
    for case in 0..16 {
        let [is_open, is_linked, is_auction_first, restarts_idle] =
            [1, 2, 4, 8].map(|bit| case & bit != 0);
        let shop = Shop::new();
        let connect = |store: &Store<Parts>| {
            let config = shop.simulation.config();
            let config = if is_linked { config.linked() } else { config };
            let auction = || Client::new(store.scope(), Auction, config.clone());
            let first = is_auction_first.then(auction);
            let catalog = Client::new(store.scope(), Catalog(shop.http.clone()), config.clone());
            (catalog, first.unwrap_or_else(auction))
        };
        let store = Store::default();
        let (catalog, auction) = connect(&store);
        catalog.write(CatalogQuery::price(0), 1);
        let _call = is_open.then(|| auction.mutate(AuctionMutation::bid()));

        let mut store = saved_and_loaded(&store);
        if restarts_idle {
            let _clients = connect(&store);
            store = saved_and_loaded(&store);
        }
        let (catalog, _auction) = connect(&store);
        let _price = catalog.subscribe(CatalogQuery::price(0));
        let expected = if is_open && is_linked { &["price 0"][..] } else { &[] };
        assert_eq!(shop.after(9), expected, "case {case}");
    }
}

#[test]
fn saved_data_that_reaches_max_saved_age_after_the_start_is_fetched_once() {
    let shop = Shop::new();
    drop(shop.price(0));
    let store = Store::new(shop.store.read(|app| ROUND_TRIPS[0](&app.catalog)));
    let config = shop.simulation.config().keep_unused(9 * DAY * SECOND);
    let client = Client::new(store.scope(), Catalog(shop.http.clone()), config);
    for expected in [&["price 0"][..], &[]] {
        shop.after(DAY);
        let _price = client.subscribe(CatalogQuery::price(0));
        assert_eq!(shop.after(9), expected);
    }
}

#[test]
fn saved_data_is_fetched_when_its_tag_is_invalidated() {
    let shop = Shop::new();
    drop(shop.price(0));
    let store = Store::new(shop.store.read(|app| ROUND_TRIPS[0](&app.catalog)));
    let client = Client::new(store.scope(), Catalog(shop.http.clone()), shop.simulation.config());
    let _price = client.subscribe(CatalogQuery::price(0));
    assert_eq!(shop.after(9), NONE);
    client.invalidate([Tag::Price(0)]);
    assert_eq!(shop.after(9), ["price 0"]);
}

#[test]
fn data_is_stale_after_a_journal_that_ends_during_a_mutation() {
    let (shop, folder) = (Shop::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("log");
    let start = |run: &dyn Fn(&Client<Catalog>)| {
        let mut cache = CatalogCache::default();
        let (journal, _) = Journal::resume(&path, &mut cache).unwrap();
        let store = Store::new(cache);
        let journal = journal.start(&store).unwrap();
        let client =
            Client::new(store.scope(), Catalog(shop.http.clone()), shop.simulation.config());
        run(&client);
        journal.close().unwrap();
    };
    start(&|client| {
        client.write(CatalogQuery::price(0), 1);
        client.mutate(CatalogMutation::put(0, 7));
    });
    start(&|_| {});
    shop.after(9);

    let mut cache = CatalogCache::default();
    Journal::replay(&path, &mut cache).unwrap();
    assert_eq!(requests_from(cache, &shop), ["price 0"]);
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Label {
    text: Option<String>,
    colours: HashSet<u8>,
}

struct Labels;

#[api(serde)]
impl Labels {
    #[query]
    async fn all(&self) -> Result<Vec<Label>, u16> {
        Ok(Vec::new())
    }
}

#[test]
fn saved_data_is_stale_only_if_its_type_has_other_fields_now() {
    for (label, is_stale) in [
        (r#"{"text":"a","colours":[]}"#, false),
        (r#"{"colours": [1, 2, 3, 4, 5, 6, 7, 8], "text": null}"#, false),
        (r#"{"title": "a", "colours": []}"#, true),
        (r#"{"colours": []}"#, true),
        (r#"{"text": "a", "colours": [], "size": 1}"#, true),
    ] {
        let status = r#""is_fetching": false, "is_stale": false, "updated_at": 0"#;
        let json = format!(r#"{{"all": [{{"args": null, "data": [{label}], {status}}}]}}"#);
        let store =
            Store::<LabelsCache>::new(wire::restoring(|| serde_json::from_str(&json)).unwrap());
        let simulation = Simulation::default();
        let client = Client::new(store.scope(), Labels, simulation.config());
        let state = client.subscribe(LabelsQuery::all()).state();
        assert_eq!(state.data.unwrap().len(), 1, "{label}");
        assert_eq!(state.is_fetching, is_stale, "{label}");
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Price {
    cents: u128,
}

struct NewCatalog;

#[api(serde)]
impl NewCatalog {
    #[query]
    async fn price(&self, item: usize) -> Result<Price, u16> {
        Ok(Price { cents: item as u128 })
    }

    #[query]
    async fn list(&self) -> Result<[u32; 3], u16> {
        Ok([0; 3])
    }

    #[mutation]
    async fn save(&self, _name: String) -> Result<(), u16> {
        Ok(())
    }
}

#[test]
fn a_saved_cache_loads_without_the_entries_whose_type_has_changed() {
    let (shop, storage) = (Shop::new(), MemoryStorage::default());
    let mut file = Persist::<App>::open(storage.clone(), Schema::default()).unwrap();
    file.keep::<CatalogCache, _>("catalog").unwrap();
    let autosave = file.attach(&shop.store).unwrap();
    shop.catalog.write(CatalogQuery::price(0), 1);
    shop.catalog.write(CatalogQuery::list(), [1, 2, 3]);
    shop.catalog.mutate(CatalogMutation::save(0, 7));
    autosave.flush().unwrap();
    drop(autosave);

    let mut file = Persist::<NewCatalogCache>::open(storage, Schema::default()).unwrap();
    let cache: NewCatalogCache = file.keep("catalog").unwrap().unwrap();
    assert_eq!((cache.price.len(), cache.list.data(&())), (0, Some(&[1, 2, 3])));
    let _autosave = file.attach(&Store::new(cache)).unwrap();
}

const MIXED: &str = r#"{"price": [
    {"args": 0, "data": 1, "is_fetching": false, "is_stale": false, "updated_at": 0},
    {"args": 1, "data": {"cents": 340282366920938463463374607431768211455}, "is_fetching": false, "is_stale": false, "updated_at": 0}
]}"#;

#[test]
fn an_entry_after_one_that_does_not_fit_is_read_exactly() {
    let cache: NewCatalogCache = wire::restoring(|| serde_json::from_str(MIXED)).unwrap();
    assert_eq!((cache.price.len(), cache.price.data(&1)), (1, Some(&Price { cents: u128::MAX })));
}

#[test]
fn an_entry_that_does_not_fit_is_still_an_error_outside_a_restore() {
    assert!(serde_json::from_str::<NewCatalogCache>(MIXED).is_err());
}

#[test]
fn a_saved_cache_inside_a_tagged_enum_loads() {
    #[derive(Deserialize)]
    #[serde(tag = "page")]
    enum Page {
        Shop { cache: CatalogCache },
    }

    let json = r#"{"page": "Shop", "cache": {"price": [
        {"args": 0, "data": 1, "is_fetching": false, "is_stale": false, "updated_at": 0}
    ]}}"#;
    let Page::Shop { cache } = wire::restoring(|| serde_json::from_str(json)).unwrap();
    assert_eq!(cache.price.data(&0), Some(&1));
}
