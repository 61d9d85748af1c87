//! Data that an entry has or shows before its own reply, and replies that bring nothing new.

use crate::blog::{NONE, outcome};
use crate::shop::*;
use std::sync::Arc;

#[test]
fn a_lists_reply_fills_the_entries_of_its_items() {
    let shop = Shop::new();
    shop.catalog.prefetch(CatalogQuery::prices());
    shop.after(1);
    let price = shop.catalog.subscribe(CatalogQuery::price(2));
    assert_eq!((shop.after(9), price.state().data.as_deref()), (vec![], Some(&3)));
}

#[test]
fn a_list_leaves_an_item_that_was_written_or_invalidated_during_its_request() {
    let shop = Shop::new();
    shop.catalog.prefetch(CatalogQuery::prices());
    shop.after(0);
    shop.catalog.write(CatalogQuery::price(0), 7);
    shop.catalog.invalidate([Tag::Price(1)]);
    shop.after(1);
    assert_eq!([0, 1, 2].map(|item| shop.cached(item)), [Some(7), None, Some(3)]);
}

#[test]
fn a_lists_reply_does_not_displace_an_items_own_reply() {
    let shop = Shop::new();
    shop.catalog.prefetch(CatalogQuery::prices());
    shop.after(0);
    shop.http.server().prices[0] = 7;
    let price = shop.catalog.get(CatalogQuery::price(0));
    assert_eq!((shop.after(9), outcome(price)), (vec!["price 0".into()], "7".into()));
}

#[test]
fn a_panic_in_a_querys_writes_fails_that_query_alone() {
    let shop = Shop::new();
    shop.http.server().prices[1] = 13;
    let (prices, price) =
        (shop.catalog.get(CatalogQuery::prices()), shop.catalog.get(CatalogQuery::price(2)));
    shop.after(1);
    assert_eq!([outcome(prices), outcome(price)], ["the request panicked", "3"]);
}

#[test]
fn a_placeholder_shows_uncached_until_the_data_comes() {
    let shop = Shop::new();
    shop.catalog.write(CatalogQuery::list(), [7, 8, 9]);
    let price = shop.catalog.subscribe(CatalogQuery::price(1));
    assert_eq!(shop.store.select(price.selector()).placeholder.as_deref(), Some(&8));
    assert_eq!((shop.cached(1), shop.after(1)), (None, vec!["price 1".into()]));
    assert_eq!((price.state().data.as_deref(), price.state().placeholder), (Some(&2), None));
}

#[test]
fn a_placeholder_always_comes_from_the_current_argument_and_cache() {
    let shop = Shop::new();
    shop.catalog.write(CatalogQuery::list(), [7, 8, 9]);
    let mut price = shop.catalog.subscribe(CatalogQuery::price(1));
    price.switch(CatalogQuery::price(2));
    assert_eq!(price.state().placeholder.as_deref(), Some(&9));
    shop.catalog.reset();
    assert_eq!(price.state().placeholder, None);
}

#[test]
fn with_keep_equal_an_equal_reply_seed_or_write_keeps_the_data() {
    let shop = Shop::new();
    let price = shop.price(0);
    let first = price.state().data.unwrap();
    price.refetch();
    shop.after(1);
    shop.catalog.prefetch(CatalogQuery::prices());
    shop.after(1);
    shop.catalog.write(CatalogQuery::price(0), 1);
    assert!(Arc::ptr_eq(&first, &price.state().data.unwrap()));

    shop.http.server().prices[0] = 7;
    price.refetch();
    shop.after(1);
    assert_eq!((shop.cached(0), shop.after(9)), (Some(7), NONE.map(String::from).into()));
}

#[test]
fn without_keep_equal_each_reply_is_new_data() {
    let shop = Shop::new();
    let list = shop.catalog.subscribe(CatalogQuery::list());
    shop.after(1);
    let first = list.state().data.unwrap();
    list.refetch();
    shop.after(1);
    assert!(!Arc::ptr_eq(&first, &list.state().data.unwrap()));
}

#[test]
fn a_list_does_not_bring_back_an_item_that_was_removed_during_its_request() {
    let shop = Shop::new();
    drop(shop.price(0));
    shop.catalog.prefetch(CatalogQuery::prices());
    shop.catalog.remove(CatalogQuery::price(0));
    shop.after(1);
    assert_eq!(shop.cached(0), None);
}
