//! Replies that are late, lost or out of order.

use crate::blog::*;
use slice_query::testing::Simulation;
use slice_query::{Client, QueryError, Writer, api};
use slice_runtime::Store;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

/// Each method takes as many seconds as it is told to.
#[derive(Clone, Default)]
struct Slow {
    simulation: Simulation,
    value: Arc<AtomicU32>,
    attempts: Arc<AtomicU32>,
}

#[api]
impl Slow {
    #[query(provides = [Tag::List])]
    async fn value(&self) -> Result<u32, String> {
        Ok(self.value.load(SeqCst))
    }

    #[query(provides = unwrapped)]
    async fn careless(&self) -> Result<u32, String> {
        Ok(7)
    }

    #[query(first_page = 0, next_page = after, timeout = 3 * SECOND)]
    async fn feed(&self, page: u32) -> Result<u32, String> {
        self.simulation.sleep(2 * SECOND).await;
        Ok(page)
    }

    #[mutation(writes = keep)]
    async fn save(&self, value: u32, there: u32, back: u32) -> Result<u32, String> {
        self.simulation.sleep(there * SECOND).await;
        self.value.store(value, SeqCst);
        self.simulation.sleep(back * SECOND).await;
        Ok(value)
    }

    #[mutation(retries = 3, retry_if = never_arrived, timeout = SECOND)]
    async fn charge(&self) -> Result<(), String> {
        self.attempts.fetch_add(1, SeqCst);
        std::future::pending().await
    }

    /// The first attempt is carried out and gets no reply. The second is refused as a repeat.
    #[mutation(retries = 1, timeout = SECOND, invalidates = [Tag::List])]
    async fn create(&self) -> Result<(), String> {
        if self.value.swap(1, SeqCst) == 0 {
            std::future::pending().await
        } else {
            Err("409".into())
        }
    }
}

fn unwrapped(id: Option<&u32>) -> [Tag; 1] {
    [Tag::Post(*id.unwrap())]
}

fn after(page: &u32, _: &u32) -> Option<u32> {
    Some(page + 1)
}

fn keep(cache: &mut Writer<'_, Slow>, _: &u32, _: &u32, _: &u32, reply: &u32) {
    cache.write(SlowQuery::value(), *reply);
}

fn never_arrived(error: &String) -> bool {
    error == "could not connect"
}

fn start() -> (Slow, Client<Slow>) {
    let (store, api) = (Store::<SlowCache>::default(), Slow::default());
    (api.clone(), Client::new(store.scope(), api.clone(), api.simulation.config()))
}

#[test]
fn overlapping_saves_end_on_the_servers_value_in_any_order() {
    for seed in 0..200 {
        let ((api, client), rng) = (start(), &mut fastrand::Rng::with_seed(seed));
        let value = client.subscribe(SlowQuery::value());
        for saved in 1..4 {
            client.mutate(SlowMutation::save(saved, rng.u32(..5), rng.u32(..5)));
            api.simulation.advance(rng.u32(..3) * SECOND);
        }
        api.simulation.advance(20 * SECOND);
        assert_eq!(*value.state().data.unwrap(), api.value.load(SeqCst), "seed {seed}");
    }
}

#[test]
fn an_entry_does_not_go_back_to_an_edit_that_is_answered_late() {
    let test = Test::new();
    let post = test.post(1);
    test.client.mutate(BlogMutation::edit(1, "old"));
    test.client.mutate(BlogMutation::edit(1, "new"));
    test.process("edit old");
    for request in ["edit new", "edit old", "post 1", "post 1"] {
        test.reply(request);
        assert_eq!(title(&post), "new", "after {request}");
    }
    assert!(!post.state().is_optimistic);
}

#[test]
fn edits_that_are_accepted_in_order_are_confirmed_at_once() {
    let test = Test::new();
    let posts = test.posts();
    test.client.mutate(BlogMutation::delete(1));
    test.client.mutate(BlogMutation::delete(2));
    test.reply("delete 1");
    test.reply("delete 2");
    assert_eq!((titles(&posts), posts.state().is_optimistic), ("c".into(), false));
}

#[test]
fn a_timeout_is_not_retried_against_a_mutations_rule() {
    let (api, client) = start();
    let call = client.mutate(SlowMutation::charge());
    api.simulation.advance(60 * SECOND);
    assert_eq!((api.attempts.load(SeqCst), call.state().error), (1, Some(QueryError::TimedOut)));
}

#[test]
fn a_refusal_invalidates_if_an_earlier_attempt_got_no_reply() {
    let (api, client) = start();
    let value = client.subscribe(SlowQuery::value());
    api.simulation.run();
    let call = client.mutate(SlowMutation::create());
    api.simulation.advance(60 * SECOND);
    assert_eq!((outcome(call), *value.state().data.unwrap()), ("409".into(), 1));
}

#[test]
fn a_timeout_applies_to_each_page_separately() {
    let (api, client) = start();
    let feed = client.subscribe(SlowQuery::feed());
    for _ in 0..4 {
        api.simulation.advance(2 * SECOND);
        feed.next_page();
    }
    api.simulation.advance(2 * SECOND);
    feed.refetch();
    api.simulation.advance(60 * SECOND);
    assert_eq!((feed.state().error, feed.state().data.unwrap().iter().len()), (None, 5));
}

#[test]
fn a_refetch_during_the_next_page_follows_it() {
    let test = Test::new();
    let feed = test.client.subscribe(BlogQuery::feed(""));
    test.reply("page 1");
    feed.next_page();
    feed.refetch();
    assert_eq!(test.reply("page 2"), ["page 1"]);
}

#[test]
fn a_provides_that_panics_without_data_still_lets_its_query_load() {
    let (api, client) = start();
    let careless = client.subscribe(SlowQuery::careless());
    api.simulation.run();
    assert_eq!(careless.state().data.as_deref(), Some(&7));
}

#[test]
fn an_entrys_error_is_cleared_by_a_write_rather_than_by_an_update() {
    let test = Test::new();
    let post = test.post(1);
    post.refetch();
    test.answer("post 1", Some("offline"));
    test.client.update(BlogQuery::post(1), |post| *post = None);
    assert!(post.state().error.is_some());
    test.client.write(BlogQuery::post(1), None);
    assert!(post.state().error.is_none());
}

#[test]
fn an_entry_loads_under_a_flood_of_edits() {
    let test = Test::new();
    let posts = test.client.subscribe(BlogQuery::posts());
    let followers = [(); 3].map(|()| {
        test.client.update(BlogQuery::posts(), |posts| _ = posts.insert(4, "d".into()));
        test.reply("posts").len()
    });
    assert_eq!((followers, titles(&posts)), ([1, 1, 0], "abcd".into()));
}

#[test]
fn data_from_before_its_stream_is_fetched_again() {
    let test = Test::new();
    test.client.prefetch(BlogQuery::live(1));
    test.reply("live 1");
    let _live = test.client.subscribe(BlogQuery::live(1));
    assert_eq!(test.sent(), ["live 1"]);
}
