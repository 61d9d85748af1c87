//! An API in several parts, and endpoints that call their client.

use crate::blog::{NONE, outcome};
use crate::shop::*;
use slice_query::Client;
use slice_runtime::Store;

#[test]
fn one_part_invalidates_another_in_the_same_change_as_its_success() {
    let shop = Shop::new();
    let _price = shop.price(0);
    let (sender, seen) = std::sync::mpsc::channel();
    let is_busy = |app: &App| {
        app.orders.bid.is_pending() || app.catalog.price.iter().any(|(_, it)| it.is_fetching)
    };
    let _watch = shop.store.watch(is_busy, move |is_busy| sender.send(*is_busy).unwrap());
    shop.orders.mutate(OrdersMutation::bid(0, 7));
    assert_eq!((shop.after(2), shop.cached(0)), (vec!["bid 7".into(), "price 0".into()], Some(7)));
    assert_eq!(Vec::from_iter(seen.try_iter()), [true, false]);
}

#[test]
fn a_reset_of_one_part_resets_every_linked_part() {
    let shop = Shop::new();
    drop(shop.price(0));
    shop.orders.reset();
    assert_eq!(shop.cached(0), None);
}

#[test]
fn clients_are_linked_only_if_they_ask_for_it_in_the_same_store() {
    let (shop, other) = (Shop::new(), Store::<App>::default());
    let (plain, linked) = (shop.simulation.config(), shop.simulation.config().linked());
    for (config, store) in [(plain, &shop.store), (linked, &other)] {
        let catalog = Client::new(shop.store.scope(), Catalog(shop.http.clone()), config.clone());
        let orders = Client::new(store.scope(), Orders(shop.http.clone()), config);
        catalog.write(CatalogQuery::price(0), 5);
        orders.invalidate([Tag::Price(0)]);
        orders.reset();
        assert_eq!(shop.cached(0), Some(5));
    }
}

#[test]
fn a_part_that_comes_later_knows_that_the_network_is_gone() {
    let shop = Shop::new();
    let config = shop.simulation.config().linked();
    let catalog = Client::new(shop.store.scope(), Catalog(shop.http.clone()), config.clone());
    catalog.disconnected();
    Client::new(shop.store.scope(), Orders(shop.http.clone()), config)
        .mutate(OrdersMutation::bid(0, 7));
    assert_eq!(shop.after(9), NONE);
    catalog.reconnected();
    assert_eq!(shop.after(9), ["bid 7"]);
}

#[test]
fn an_endpoint_gets_another_entry_from_the_cache() {
    let shop = Shop::new();
    let _price = shop.price(1);
    let double = shop.catalog.get(CatalogQuery::double(1));
    assert_eq!((shop.after(0), outcome(double)), (vec![], "4".into()));
}

#[test]
fn a_stream_invalidates_through_the_client() {
    let shop = Shop::new();
    let _held = (shop.price(0), shop.catalog.subscribe(CatalogQuery::news()));
    assert_eq!(shop.after(10), ["price 0"]);
}

#[test]
fn a_mutation_from_before_a_reset_cannot_write_through_its_client() {
    for (logs_out, cached) in [(false, Some(7)), (true, None)] {
        let shop = Shop::new();
        shop.catalog.mutate(CatalogMutation::post(7));
        if logs_out {
            shop.catalog.reset();
        }
        assert_eq!((shop.after(1), shop.cached(0)), (vec!["post 7".into()], cached));
    }
}

#[test]
fn an_endpoint_gets_another_entry_without_its_optimistic_edits() {
    let shop = Shop::new();
    let _price = shop.price(1);
    shop.catalog.mutate(CatalogMutation::save(1, 50));
    let double = shop.catalog.get(CatalogQuery::double(1));
    shop.after(0);
    assert_eq!(outcome(double), "4");
}
