//! Tokens that expire.

use crate::blog::{NONE, outcome};
use crate::shop::*;
use slice_query::QueryError;

#[test]
fn many_refusals_in_several_parts_share_one_renewal() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    let price = shop.catalog.get(CatalogQuery::price(0));
    let basket = shop.orders.get(OrdersQuery::basket());
    let put = shop.catalog.mutate(CatalogMutation::put(1, 9));
    assert_eq!(shop.after(2), ["price 0", "basket", "put 9", "renew"]);
    assert_eq!(shop.after(9), ["price 0", "basket", "put 9"]);
    assert_eq!([outcome(price), outcome(basket), outcome(put)], ["1", "()", "()"]);
}

#[test]
fn a_request_that_begins_during_a_renewal_waits_for_it() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    shop.catalog.prefetch(CatalogQuery::price(0));
    shop.after(1);
    shop.catalog.prefetch(CatalogQuery::price(1));
    assert_eq!(shop.after(1), NONE);
    assert_eq!(shop.after(9), ["price 0", "price 1"]);
}

#[test]
fn a_renewal_outlives_the_request_that_began_it() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    shop.catalog.prefetch(CatalogQuery::price(0));
    shop.after(1);
    shop.catalog.cancel(CatalogQuery::price(0));
    shop.after(2);
    assert_eq!(shop.store.read(|app| app.session.token), 1);
}

#[test]
fn a_second_refusal_is_final_whatever_the_retries() {
    let shop = Shop::with(|config, _| config.retries(5));
    shop.http.server().refusals.extend([401; 9]);
    let price = shop.catalog.get(CatalogQuery::price(0));
    assert_eq!(shop.after(99), ["price 0", "renew", "price 0"]);
    assert_eq!(outcome(price), "401");
}

#[test]
fn the_error_of_a_renewal_is_that_of_each_refused_request() {
    let shop = Shop::new();
    shop.http.server().token = u32::MAX;
    let replies = [0, 1].map(|item| shop.catalog.get(CatalogQuery::price(item)));
    assert_eq!(shop.after(99), ["price 0", "price 1", "renew"]);
    assert_eq!(replies.map(outcome), ["403", "403"]);
}

#[test]
fn a_renewal_that_hangs_or_panics_fails_its_requests() {
    for (hangs, message) in [(true, "the request timed out"), (false, "the request panicked")] {
        let renew = move || async move {
            assert!(hangs);
            std::future::pending().await
        };
        let shop = Shop::with(|config, _| {
            config
                .timeout(5 * crate::blog::SECOND)
                .reauthenticate(|status: &u16| *status == 401, renew)
        });
        shop.http.server().token = 1;
        let price = shop.catalog.get(CatalogQuery::price(0));
        shop.after(6);
        assert_eq!(outcome(price), message);
    }
}

#[test]
fn a_logout_drops_the_renewal_and_the_mutations_that_wait_for_it() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    shop.catalog.mutate(CatalogMutation::put(0, 8));
    shop.after(1);
    shop.catalog.mutate(CatalogMutation::put(0, 9));
    shop.after(1);
    shop.catalog.reset();
    assert_eq!(shop.after(99), NONE);
    assert_eq!(shop.store.read(|app| app.session.token), 0);
}

#[test]
fn a_logout_for_each_failed_renewal_sends_ever_fewer_requests() {
    let shop = Shop::with(|config, store| {
        let store = store.clone();
        config.on_failure(move |_, _: &QueryError<u16>| {
            store.dispatch_all([
                AppAction::Catalog(CatalogCacheAction::reset()),
                AppAction::Orders(OrdersCacheAction::reset()),
            ]);
        })
    });
    shop.http.server().token = u32::MAX;
    let _held = (
        shop.catalog.subscribe(CatalogQuery::price(0)),
        shop.orders.subscribe(OrdersQuery::basket()),
    );
    shop.after(600);
    let later = shop.after(300);
    assert!((1..=30).contains(&later.len()), "{later:?}");
}

#[test]
fn a_client_used_by_its_own_endpoints_still_frees_the_store_after_a_renewal() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    let double = shop.catalog.get(CatalogQuery::double(1));
    shop.after(9);
    assert_eq!(outcome(double), "4");
    let (store, simulation) = (shop.store.downgrade(), shop.simulation.clone());
    drop(shop);
    assert_eq!(simulation.tasks(), 0);
    assert!(store.upgrade().is_none());
}

#[test]
fn a_stream_that_was_refused_starts_again_once_its_query_has_a_new_token() {
    let shop = Shop::new();
    shop.http.server().token = 1;
    let _ticker = shop.catalog.subscribe(CatalogQuery::ticker());
    assert_eq!(shop.after(99), ["socket", "ticker", "renew", "ticker", "socket"]);
}
