//! Mutations that wait for the network.

use crate::blog::{NONE, SECOND, outcome};
use crate::shop::*;
use slice_query::{Activity, Client};
use std::time::Duration;

fn counts(activity: Activity) -> [usize; 3] {
    [activity.fetching, activity.sending, activity.waiting]
}

#[test]
fn offline_mutations_show_their_edits_until_they_go_out_in_order() {
    let shop = Shop::new();
    let _price = shop.price(0);
    shop.orders.disconnected();
    shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.orders.mutate(OrdersMutation::bid(1, 8));
    let last = shop.catalog.mutate(CatalogMutation::save(0, 9));
    assert_eq!((shop.after(999), shop.cached(0)), (vec![], Some(9)));
    assert_eq!((counts(shop.catalog.activity()), last.state().is_waiting), ([0, 0, 3], true));
    assert_eq!(shop.store.select(Activity::of::<Orders>).waiting, 1);

    shop.catalog.reconnected();
    assert_eq!((shop.after(0), counts(shop.orders.activity())), (vec!["save 7".into()], [0, 1, 2]));
    for sent in ["bid 8", "save 9"] {
        assert!(shop.after(1).contains(&sent.into()));
        assert_eq!(shop.cached(0), Some(9));
    }
    shop.after(2);
    assert_eq!((outcome(last), shop.http.server().prices), ("()".into(), [9, 8, 3]));
    assert_eq!(counts(shop.catalog.activity()), [0; 3]);
}

#[test]
fn a_mutation_without_offline_if_is_still_tried_while_offline() {
    let shop = Shop::new();
    shop.catalog.disconnected();
    shop.catalog.mutate(CatalogMutation::put(0, 7));
    assert_eq!(shop.after(0), ["put 7"]);
}

#[test]
fn the_timeout_does_not_run_while_a_mutation_is_queued() {
    let shop = Shop::with(|config, _| config.timeout(5 * SECOND));
    shop.catalog.disconnected();
    let save = shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.after(60);
    shop.catalog.reconnected();
    shop.after(1);
    assert_eq!(outcome(save), "()");
}

#[test]
fn a_refused_mutation_is_rolled_back_without_blocking_the_queue() {
    let shop = Shop::new();
    let _price = shop.price(0);
    shop.http.server().refusals.push_back(400);
    let calls = [(0, 7), (1, 8)]
        .map(|(item, price)| shop.catalog.mutate(CatalogMutation::save(item, price)));
    assert_eq!(shop.after(9), ["save 7", "save 8"]);
    assert_eq!((calls.map(outcome), shop.cached(0)), (["400".into(), "()".into()], Some(1)));
}

#[test]
fn a_mutation_that_finds_no_network_keeps_its_place_between_paced_retries() {
    let shop = Shop::with(|config, _| config.backoff(Duration::ZERO, Duration::ZERO));
    shop.http.server().refusals.extend([NO_NETWORK; 4]);
    let first = shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.orders.mutate(OrdersMutation::bid(0, 8));
    assert_eq!((shop.after(1), first.state().is_waiting), (vec!["save 7".into()], true));
    assert_eq!(shop.after(4), ["save 7"; 3]);
    assert_eq!(shop.after(9), ["save 7", "bid 8"]);
}

#[test]
fn a_reconnect_ends_the_pause_before_a_queued_mutations_retry() {
    let shop = Shop::with(|config, _| config.backoff(99 * SECOND, 99 * SECOND));
    shop.http.server().refusals.push_back(NO_NETWORK);
    shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.after(2);
    shop.catalog.reconnected();
    assert_eq!(shop.after(0), ["save 7"]);
}

#[test]
fn a_mutation_that_is_cancelled_while_queued_sends_nothing() {
    let shop = Shop::new();
    let _price = shop.price(0);
    shop.catalog.disconnected();
    shop.catalog.mutate(CatalogMutation::save(0, 7)).cancel();
    shop.orders.mutate(OrdersMutation::bid(1, 8));
    shop.catalog.reconnected();
    assert_eq!((shop.after(9), shop.cached(0)), (vec!["bid 8".into()], Some(1)));
}

#[test]
fn a_reset_drops_queued_mutations() {
    let shop = Shop::new();
    shop.catalog.disconnected();
    let save = shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.orders.mutate(OrdersMutation::bid(1, 8));
    shop.after(1);
    shop.catalog.reset();
    shop.catalog.reconnected();
    assert_eq!((shop.after(9), outcome(save)), (vec![], "the request was aborted".into()));
    assert_eq!(shop.simulation.tasks(), 0);
}

#[test]
fn a_new_client_sends_or_drops_what_the_old_one_has_left_waiting() {
    for logs_out in [false, true] {
        let shop = Shop::new();
        let client = || {
            Client::new(shop.store.scope(), Catalog(shop.http.clone()), shop.simulation.config())
        };
        let old = client();
        old.disconnected();
        old.mutate(CatalogMutation::save(0, 7));
        drop(old);
        let new = client();
        if logs_out {
            shop.store.dispatch(CatalogCacheAction::reset());
        }
        new.reconnected();
        assert_eq!(shop.after(9), if logs_out { &NONE[..] } else { &["save 7"] });
    }
}

#[test]
fn a_reconnect_restarts_a_query_from_before_the_network_went() {
    let shop = Shop::new();
    let price = shop.catalog.get(CatalogQuery::price(0));
    shop.catalog.reconnected();
    assert_eq!(shop.after(0), ["price 0"]);
    shop.catalog.disconnected();
    shop.catalog.reconnected();
    assert_eq!((shop.after(1), outcome(price)), (vec!["price 0".into()], "1".into()));
}

#[test]
fn a_waiting_call_is_still_waiting_after_a_trip_through_json() {
    let shop = Shop::new();
    shop.catalog.disconnected();
    shop.catalog.mutate(CatalogMutation::save(0, 7));
    let json = shop.store.read(|app| serde_json::to_string(&app.catalog).unwrap());
    assert_eq!(Activity::of::<Catalog>(&serde_json::from_str(&json).unwrap()).waiting, 1);
}

#[test]
fn an_undo_leaves_a_waiting_call_in_view() {
    use slice_runtime::undo::{UndoAction, Undoable};

    #[slice_runtime::combine]
    #[derive(Clone, Default)]
    struct Editor {
        session: Session,
        catalog: CatalogCache,
    }

    let (shop, store) = (Shop::new(), slice_runtime::Store::<Undoable<Editor>>::default());
    let client = Client::new(store.scope(), Catalog(shop.http.clone()), shop.simulation.config());
    client.write(CatalogQuery::price(0), 1);
    store.dispatch(SessionAction::renewed(5));
    client.disconnected();
    client.mutate(CatalogMutation::save(0, 7));
    store.dispatch(<Undoable<Editor> as slice_runtime::Slice>::Action::from(UndoAction::Undo));
    assert_eq!(client.activity().waiting, 1);
    assert_eq!(store.select(CatalogQuery::price(0).state()).data.as_deref(), Some(&7));
}

#[test]
fn a_queued_mutation_waits_out_a_pause_that_the_server_asked_of_the_one_before() {
    let shop = Shop::with(|config, _| config.retry_after(|_: &u16| Some(30 * SECOND)));
    shop.http.server().refusals.push_back(429);
    shop.orders.mutate(OrdersMutation::bid(0, 7));
    shop.orders.mutate(OrdersMutation::bid(0, 8));
    assert_eq!((shop.after(30), shop.orders.activity().waiting), (vec!["bid 7".into()], 1));
    assert_eq!(shop.after(1), ["bid 8"]);
}

#[test]
fn a_queued_mutation_keeps_its_place_while_the_renewal_times_out_or_is_put_off() {
    for hangs in [true, false] {
        let renew =
            move || async move { if hangs { std::future::pending().await } else { Err(429) } };
        let shop = Shop::with(|config, _| {
            let pause = |status: &u16| (*status == 429).then_some(30 * SECOND);
            config.reauthenticate(|status: &u16| *status == 401, renew).retry_after(pause)
        });
        shop.http.server().refusals.push_back(401);
        let bid = shop.orders.mutate(OrdersMutation::bid(0, 7));
        assert_eq!((shop.after(40), outcome(bid)), (vec!["bid 7".into(); 2], "()".into()));
    }
}

#[test]
fn a_mutation_that_another_awaits_goes_out_in_its_callers_turn() {
    let shop = Shop::new();
    shop.catalog.mutate(CatalogMutation::save_twice());
    shop.orders.mutate(OrdersMutation::bid(0, 7));
    assert_eq!(shop.after(9), ["save 5", "save 6", "bid 7"]);
}

#[test]
fn a_request_from_before_a_reset_does_not_block_the_queue() {
    let shop = Shop::new();
    shop.orders.mutate(OrdersMutation::bid(0, 7));
    shop.after(0);
    shop.catalog.reset();
    shop.orders.mutate(OrdersMutation::bid(0, 8));
    assert_eq!(shop.after(0), ["bid 8"]);
}

#[test]
fn an_unused_entry_stays_for_as_long_as_it_shows_a_waiting_edit() {
    let shop = Shop::new();
    drop(shop.price(0));
    shop.catalog.disconnected();
    let save = shop.catalog.mutate(CatalogMutation::save(0, 7));
    shop.after(999);
    assert_eq!(shop.cached(0), Some(7));
    save.cancel();
    shop.after(120);
    assert_eq!(shop.cached(0), None);
}

#[test]
fn a_reset_drops_queued_mutations_while_their_cache_is_absent() {
    use slice_runtime::{Store, lazy::Lazy};

    let (shop, store) = (Shop::new(), Store::<Lazy<OrdersCache>>::default());
    let cache = store.scope_at(Lazy::<OrdersCache>::place());
    let client = Client::new(cache, Orders(shop.http.clone()), shop.simulation.config());
    client.disconnected();
    client.mutate(OrdersMutation::bid(0, 7));
    client.reset();
    client.reconnected();
    assert_eq!(shop.after(9), NONE);
}
