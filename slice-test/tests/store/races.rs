//! Search as you type, with and without cancellation.

use super::*;
use crate::failures::failure_of;
use slice_test::{in_many_orders, sleep_between};

#[derive(Clone, Default)]
struct Search {
    results: String,
}

async fn ask_server(query: &str) -> Result<String, String> {
    sleep_between(Duration::from_millis(20), Duration::from_millis(200)).await;
    Ok(format!("results for {query}"))
}

#[slice]
impl Search {
    #[slice(thunk)]
    async fn any(query: &str) -> Result<String, String> {
        ask_server(query).await
    }

    #[slice(thunk, concurrency = "latest")]
    async fn latest(query: &str) -> Result<String, String> {
        ask_server(query).await
    }

    #[on(SearchAction::AnyFulfilled { value, .. } | SearchAction::LatestFulfilled { value, .. })]
    fn show(&mut self, value: &str) {
        self.results = value.into();
    }
}

fn type_a_word(cancels: bool) {
    let mut test = TestStore::new(Search::default()).lenient();
    for query in ["t", "te", "tea"] {
        match cancels {
            true => test.store().spawn(SearchAction::latest(query)),
            false => test.store().spawn(SearchAction::any(query)),
        };
        test.advance(Duration::from_millis(100));
    }
    test.advance(Duration::from_secs(1));
    let results = test.store().read(|search| search.results.clone());
    assert!(results == "results for tea", "the page shows {results}");
}

#[test]
fn the_default_task_order_does_not_expose_the_stale_reply() {
    type_a_word(false);
}

#[test]
fn many_orders_find_the_stale_reply_at_the_same_seed_each_time() {
    let find = || failure_of(|| in_many_orders(100, || type_a_word(false))).0;
    let message = find();
    assert!(message.starts_with("the page shows results for te\n"), "{message}");
    assert!(message.contains("set SLICE_TEST_SEED="), "{message}");
    assert_eq!(find(), message);
}

#[test]
fn no_order_has_a_stale_reply_once_the_latest_run_wins() {
    in_many_orders(500, || type_a_word(true));
}

#[test]
fn the_printed_seed_replays_the_failure() {
    const NAME: &str = "races::the_printed_seed_replays_the_failure";
    if std::env::var_os("SLICE_TEST_SEED").is_some() {
        return in_many_orders(1, || type_a_word(false));
    }
    let (message, _) = failure_of(|| in_many_orders(100, || type_a_word(false)));
    let seed: u64 = message.rsplit('=').next().unwrap().trim_end_matches('.').parse().unwrap();
    let passes = |seed: u64| {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        let test = test.args(["--exact", NAME]).env("SLICE_TEST_SEED", seed.to_string());
        test.output().unwrap().status.success()
    };
    assert_eq!((passes(seed - 1), passes(seed)), (true, false));
}

#[test]
fn tasks_that_are_ready_together_run_in_every_order() {
    let mut orders = std::collections::BTreeSet::new();
    in_many_orders(50, || {
        let mut test = TestStore::new(Editor::default()).lenient();
        for key in ['a', 'b', 'c'] {
            let store = test.store().clone();
            test.spawn(async move { store.dispatch(EditorAction::typed(key)) });
        }
        test.settle();
        orders.insert(test.store().select(Editor::text));
    });
    assert_eq!(orders.len(), 6);
}
