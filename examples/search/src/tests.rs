//! Tests the search against a fake server, on a fake clock.

use super::*;
use slice_test::{TestStore, in_many_orders, sleep_between};

/// The fake server finds just the query itself.
fn start() -> TestStore<Search, Shared, false> {
    let api = Api(Arc::new(|query| {
        sleep_between(DEBOUNCE / 10, DEBOUNCE * 4).map(|()| Ok(vec![query])).boxed()
    }));
    let test = TestStore::from(Store::builder(Search::default()).provide(api)).lenient();
    search_after_a_pause(test.listeners(), test.timer());
    test
}

#[test]
fn a_burst_of_keys_makes_one_request() {
    let mut test = start();
    for key in "tea".chars() {
        test.send(SearchAction::typed(key));
        test.advance(DEBOUNCE / 2);
    }
    test.advance(DEBOUNCE);
    let first_query = test.receive(|action: &SearchAction| match action {
        SearchAction::FetchPending { meta } => Some(meta.args().clone()),
        _ => None,
    });
    assert_eq!(first_query, "tea");
}

#[test]
fn the_screen_never_shows_the_results_of_an_earlier_query() {
    in_many_orders(100, || {
        let mut test = start();
        let _check = test.store().subscribe(|store| {
            store.read(|search| {
                let shown = search.results.value();
                assert!(shown.is_none_or(|words| words[0] == search.query), "{}", search.screen());
            });
        });
        for key in "tea".chars() {
            test.send(SearchAction::typed(key));
            test.advance(DEBOUNCE * 2);
        }
        test.advance(DEBOUNCE * 4);
        assert!(test.store().select(Search::screen).ends_with("found [\"tea\"]"));
    });
}
