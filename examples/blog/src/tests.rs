//! Tests the blog on a fake clock, with requests that end in many orders.

use super::*;
use slice_runtime::store::Shared;
use slice_test::{TestStore, in_many_orders, sleep_between};

/// A request takes `LATENCY`, or in a seeded order up to twice that.
fn start() -> TestStore<App, Shared, false> {
    let api = Api { travel: || Box::pin(sleep_between(LATENCY, LATENCY * 2)) };
    TestStore::from(Store::builder(App::default()).provide(api)).lenient()
}

/// Lets Ada work for `quarters` quarters of a request's time, logs her out, and logs Bob in.
/// Returns the screen that Bob ends up with.
fn hand_over(quarters: u32, log_out: fn(&Store<App>)) -> String {
    let mut test = start();
    let store = test.store().clone();
    store.spawn(AuthAction::enter("ada"));
    for _ in 0..quarters {
        test.advance(LATENCY / 4);
        store.spawn(ArticlesAction::favourite(0));
        store.spawn(ArticlesAction::favourite(1));
        store.spawn(CommentsAction::post("Lovely"));
    }
    log_out(&store);
    assert_eq!(store.snapshot(), App::default(), "after {quarters}");
    test.block_on(store.run(AuthAction::enter("bob"))).unwrap();
    test.advance(LATENCY * 10);
    store.read(screen)
}

#[test]
fn a_logout_at_any_moment_leaves_nothing_for_the_next_user() {
    let by_action = |store: &Store<App>| store.dispatch(AuthAction::logged_out());
    let by_reset = |store: &Store<App>| {
        store.exclusive(|| {
            store.abort_runs();
            store.replace(App::default());
        });
    };
    in_many_orders(10, || {
        for quarters in 0..16 {
            for log_out in [by_action, by_reset] {
                let screen = hand_over(quarters, log_out);
                assert_eq!(screen, "[bob] Tea for bob | Rust for bob", "after {quarters}");
            }
        }
    });
}

#[test]
fn what_the_server_refuses_is_taken_back() {
    let mut test = start();
    let store = test.store().clone();
    let refusal = test.block_on(store.run(AuthAction::enter(""))).unwrap_err();
    assert_eq!(refusal.to_string(), "a name is needed");
    test.block_on(store.run(AuthAction::enter("ada"))).unwrap();
    store.spawn(CommentsAction::post(""));
    test.advance(LATENCY / 2);
    store.spawn(ArticlesAction::favourite(1));
    assert_eq!(
        store.read(screen),
        "[ada] Tea for ada | *Rust for ada | ada:  | ... | ! a name is needed"
    );
    test.advance(LATENCY * 2);
    assert_eq!(store.read(screen), "[ada] Tea for ada | Rust for ada | ! this article is locked");
}
