//! What makes the client fetch an entry again, and what holds it back.

use crate::blog::{NONE, SECOND, outcome};
use crate::shop::*;
use slice_query::{Options, QueryError};
use std::time::Duration;

#[test]
fn a_restart_replaces_the_open_request_for_those_who_await_it() {
    let shop = Shop::new();
    let price = shop.catalog.subscribe(CatalogQuery::price(0));
    let reply = price.fetch();
    shop.after(0);
    shop.http.server().prices[0] = 7;
    price.restart();
    assert_eq!((shop.after(9), outcome(reply)), (vec!["price 0".into()], "7".into()));
}

#[test]
fn the_fetch_of_a_skipped_subscription_is_aborted() {
    let skipped = Shop::new().catalog.subscribe::<PriceQuery>(None);
    assert_eq!(outcome(skipped.fetch()), "the request was aborted");
}

#[test]
fn a_removed_entry_is_fetched_again_only_for_a_subscriber() {
    let shop = Shop::new();
    let _subscribed = shop.price(0);
    drop(shop.price(1));
    let awaited = shop.catalog.get(CatalogQuery::price(2));
    shop.after(0);
    for item in 0..3 {
        shop.catalog.remove(CatalogQuery::price(item));
    }
    assert_eq!((shop.cached(0), outcome(awaited)), (None, "the request was aborted".into()));
    assert_eq!(shop.after(9), ["price 0"]);
    assert_eq!([0, 1, 2].map(|item| shop.cached(item)), [Some(1), None, None]);
}

#[test]
fn a_failed_mutation_invalidates_only_if_its_rule_says_so() {
    let shop = Shop::new();
    let _price = shop.price(0);
    for (status, sent) in [(400, &["put 7"][..]), (409, &["put 7", "price 0"])] {
        shop.http.server().refusals.push_back(status);
        shop.catalog.mutate(CatalogMutation::put(0, 7));
        assert_eq!(shop.after(9), sent);
    }
}

#[test]
fn the_clients_defaults_reach_each_subscriber_that_does_not_leave_them_out() {
    let defaults = Options::default().refetch_on_focus().refetch_on_reconnect();
    let shop = Shop::with(|config, _| config.defaults(defaults));
    let polling =
        shop.catalog.subscribe_with(CatalogQuery::price(1), Options::default().poll(99 * SECOND));
    let apart =
        shop.catalog.subscribe_with(CatalogQuery::price(2), Options::default().without_defaults());
    let _held = (polling, apart, shop.price(0));
    shop.orders.focused();
    assert_eq!(shop.after(1), ["price 1", "price 0"]);
    shop.orders.reconnected();
    assert_eq!(shop.after(1), ["price 1", "price 0"]);
}

#[test]
fn while_hidden_only_the_subscribers_that_do_not_pause_poll() {
    let shop = Shop::new();
    let every = |seconds| Options::default().poll(seconds * SECOND);
    let _quick = shop.catalog.subscribe_with(CatalogQuery::price(0), every(4).pause_while_hidden());
    let slow = shop.catalog.subscribe_with(CatalogQuery::price(0), every(49));
    shop.after(1);
    shop.orders.hidden();
    assert_eq!(shop.after(100), ["price 0"; 2]);
    drop(slow);
    assert_eq!(shop.after(100), NONE);
    shop.orders.focused();
    assert_eq!(shop.after(0), ["price 0"]);
}

fn in_a_minute(status: &u16) -> Option<Duration> {
    (*status == 429).then_some(60 * SECOND)
}

#[test]
fn an_error_chooses_the_pause_before_its_retry() {
    let shop = Shop::with(|config, _| config.retries(2).retry_after(in_a_minute));
    shop.http.server().refusals.extend([429, 503]);
    shop.catalog.prefetch(CatalogQuery::price(0));
    let _price = shop.catalog.subscribe(CatalogQuery::price(0));
    assert_eq!(shop.after(60), ["price 0"]);
    assert_eq!(shop.after(3), ["price 0"; 2]);
}

#[test]
fn an_error_that_asks_for_a_pause_holds_polls_and_focus_back() {
    let shop = Shop::with(|config, _| config.retry_after(in_a_minute));
    shop.http.server().refusals.push_back(429);
    let options = Options::default().poll(SECOND).refetch_on_focus();
    let _price = shop.catalog.subscribe_with(CatalogQuery::price(0), options);
    shop.after(2);
    shop.catalog.focused();
    assert_eq!(shop.after(58), NONE);
    assert_eq!(shop.after(1), ["price 0"]);
}

#[test]
fn endless_retries_with_no_backoff_still_pause() {
    let shop =
        Shop::with(|config, _| config.retries(u32::MAX).backoff(Duration::ZERO, Duration::ZERO));
    let terms = shop.orders.subscribe(OrdersQuery::terms());
    shop.after(60);
    assert!(terms.state().is_fetching);
}

#[test]
fn on_failure_hears_each_final_failure_of_each_part() {
    let (sender, heard) = std::sync::mpsc::channel();
    let shop = Shop::with(|config, store| {
        let store = store.clone();
        config.retries(1).on_failure(move |endpoint, error: &QueryError<u16>| {
            let is_shown = store.select(OrdersQuery::terms().state()).error.is_some();
            sender.send((endpoint, error.failure().copied(), error.to_string(), is_shown)).unwrap();
        })
    });
    shop.http.server().refusals.extend([400, 503, 404]);
    shop.orders.prefetch(OrdersQuery::terms());
    shop.catalog.mutate(CatalogMutation::put(0, 7));
    shop.catalog.prefetch(CatalogQuery::price(0));
    shop.after(9);
    shop.catalog.mutate(CatalogMutation::put(0, 8)).cancel();
    let expected = [
        ("terms", None, "not written yet"),
        ("put", Some(400), "400"),
        ("price", Some(404), "404"),
    ];
    assert_eq!(
        Vec::from_iter(heard.try_iter()),
        expected.map(|(endpoint, status, message)| (endpoint, status, message.into(), true))
    );
}

#[test]
fn a_subscriber_turns_a_default_poll_off() {
    let shop = Shop::with(|config, _| config.defaults(Options::default().poll(4 * SECOND)));
    let _still = shop.catalog.subscribe_with(CatalogQuery::price(1), Options::default().poll(None));
    let _polled = shop.price(0);
    assert_eq!(shop.after(9), ["price 0"; 2]);
}

#[test]
fn a_reconnect_does_not_cut_short_a_pause_that_the_server_has_asked_for() {
    let shop = Shop::with(|config, _| config.retries(1).retry_after(in_a_minute));
    shop.http.server().refusals.push_back(429);
    let _price = shop.price(0);
    shop.catalog.disconnected();
    shop.catalog.reconnected();
    assert_eq!((shop.after(59), shop.after(1)), (vec![], vec!["price 0".into()]));
}

#[test]
fn a_stream_that_has_failed_starts_again_at_a_restart_or_a_reconnect() {
    for restarts in [true, false] {
        let shop = Shop::new();
        shop.http.server().refusals.push_back(500);
        let ticker = shop.catalog.subscribe(CatalogQuery::ticker());
        assert_eq!(shop.after(9), ["socket", "ticker"]);
        if restarts {
            ticker.restart();
        } else {
            shop.catalog.disconnected();
            shop.catalog.reconnected();
        }
        assert_eq!(shop.after(9), ["socket", "ticker"]);
    }
}
