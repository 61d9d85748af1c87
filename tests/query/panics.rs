//! A function of the app's that panics harms nothing but its own request.

use crate::blog::{SECOND, outcome};
use slice_query::{Client, Draft, QueryError, Writer, api, testing::Simulation};
use slice_runtime::Store;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

struct Counter(Simulation, AtomicU32);

#[api(tag = u8)]
impl Counter {
    #[query(provides = [0], placeholder = no_placeholder)]
    async fn count(&self) -> Result<u32, u8> {
        let count = self.1.load(SeqCst);
        self.0.sleep(SECOND).await;
        Ok(count)
    }

    #[mutation(invalidates = no_tags, optimistic = show)]
    async fn bad_tags(&self) -> Result<(), u8> {
        self.add().await
    }

    #[mutation(invalidates = [0], writes = no_writes)]
    async fn bad_writes(&self) -> Result<(), u8> {
        self.add().await
    }

    #[mutation(invalidates = [0], optimistic = only_on_zero)]
    async fn bad_layer(&self) -> Result<(), u8> {
        self.add().await
    }

    #[mutation]
    async fn refused(&self) -> Result<(), u8> {
        Err(1)
    }

    async fn add(&self) -> Result<(), u8> {
        self.1.fetch_add(1, SeqCst);
        self.0.sleep(5 * SECOND).await;
        Ok(())
    }
}

fn no_placeholder(_: &CounterCache) -> Option<u32> {
    panic!("a placeholder")
}

fn no_tags(_: Option<&()>) -> [u8; 1] {
    panic!("tags")
}

fn no_writes(_: &mut Writer<'_, Counter>, (): &()) {
    panic!("writes")
}

fn show(draft: &mut Draft<'_, Counter>) {
    draft.edit(CounterQuery::count(), |count| *count = 99);
}

fn only_on_zero(draft: &mut Draft<'_, Counter>) {
    draft.edit(CounterQuery::count(), |count| assert_eq!(std::mem::replace(count, 99), 0));
}

type Count = slice_query::Subscription<fn(Counter, ()) -> Result<u32, u8>>;

fn start() -> (Client<Counter>, Count, Simulation) {
    let (store, simulation) = (Store::<CounterCache>::default(), Simulation::default());
    let config = simulation.config().on_failure(|_, _: &QueryError<u8>| panic!("a listener"));
    let client = Client::new(store.scope(), Counter(simulation.clone(), 0.into()), config);
    let count = client.subscribe(CounterQuery::count());
    simulation.advance(SECOND);
    (client, count, simulation)
}

#[test]
fn a_panic_in_invalidates_fails_the_call_without_leaving_its_entries_stale() {
    let (client, count, simulation) = start();
    let call = client.mutate(CounterMutation::bad_tags());
    simulation.advance(9 * SECOND);
    assert_eq!(
        (outcome(call), count.state().data.as_deref()),
        ("the request panicked".into(), Some(&1))
    );
}

#[test]
fn a_mutation_still_succeeds_after_a_panic_in_its_writes() {
    let (client, count, simulation) = start();
    let call = client.mutate(CounterMutation::bad_writes());
    simulation.advance(9 * SECOND);
    assert_eq!((outcome(call), count.state().data.as_deref()), ("()".into(), Some(&1)));
}

#[test]
fn an_optimistic_edit_that_panics_on_a_newer_reply_gives_way_to_it() {
    let (client, count, simulation) = start();
    let _call = client.mutate(CounterMutation::bad_layer());
    simulation.run();
    let reply = count.fetch();
    simulation.advance(SECOND);
    assert_eq!((outcome(reply), count.state().is_optimistic), ("1".into(), false));
}

#[test]
fn an_edit_that_panics_changes_nothing() {
    let (client, count, _simulation) = start();
    client.update(CounterQuery::count(), |count| assert_eq!(std::mem::replace(count, 99), 1));
    assert_eq!(count.state().data.as_deref(), Some(&0));
}

#[test]
fn a_failure_listener_that_panics_leaves_the_caller_its_error() {
    let (client, _count, simulation) = start();
    let call = client.mutate(CounterMutation::refused());
    simulation.run();
    assert_eq!(outcome(call), "1");
}
