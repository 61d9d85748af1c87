//! Polls and retention, also on a clock that jumps.

use crate::blog::*;
use futures::executor::LocalPool;
use futures::task::LocalSpawnExt;
use slice_query::testing::Simulation;
use slice_query::{Client, Config, Options, Task, api};
use slice_runtime::Store;
use std::sync::atomic::{AtomicI64, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::Duration;

fn every(seconds: u32) -> Options {
    Options::default().poll(seconds * SECOND)
}

#[test]
fn an_interval_of_zero_means_no_polling() {
    let test = Test::new();
    let _post = test.client.subscribe_with(BlogQuery::post(1), every(0));
    test.reply("post 1");
    assert_eq!(test.after(60 * SECOND), NONE);
}

#[test]
fn a_screen_that_is_always_left_early_is_still_polled() {
    let test = Test::new();
    let _kept = test.post(1);
    let visit = |_| {
        let _post = test.client.subscribe_with(BlogQuery::post(1), every(30));
        test.after(20 * SECOND).len()
    };
    assert_eq!([(); 3].map(visit), [0, 0, 1]);
}

#[test]
fn a_write_and_a_prefetch_each_renew_an_unused_entry() {
    let test = Test::new();
    test.client.write(BlogQuery::post(1), None);
    test.after(50 * SECOND);
    test.client.write(BlogQuery::post(1), None);
    test.after(50 * SECOND);
    test.client.prefetch(BlogQuery::post(1));
    assert_eq!((test.after(59 * SECOND), test.cached_posts()), (vec![], vec![1]));
    test.after(SECOND);
    assert_eq!(test.cached_posts(), [0; 0]);
}

#[test]
fn a_prefetch_outlasts_a_short_retention() {
    let test = Test::with(Store::default(), |config| config.keep_unused(Duration::ZERO));
    test.client.prefetch(BlogQuery::post(1));
    test.after(10 * SECOND);
    assert_eq!(test.cached_posts(), [1]);
    test.reply("post 1");
    assert_eq!(test.cached_posts(), [0; 0]);
}

struct Shop(Arc<AtomicU32>);

#[api]
impl Shop {
    #[query(stale_after = 30 * SECOND, keep_unused = 600 * SECOND)]
    async fn price(&self, _item: u32) -> Result<u32, String> {
        Ok(self.0.fetch_add(1, SeqCst))
    }
}

/// A client whose clock can jump while its timers do not.
struct Jumpy {
    client: Client<Shop>,
    requests: Arc<AtomicU32>,
    /// The seconds that the clock is ahead of the timers.
    ahead: Arc<AtomicI64>,
    timers: Simulation,
    pool: LocalPool,
    spawned: mpsc::Receiver<Task>,
}

impl Jumpy {
    fn new() -> Self {
        let (timers, (spawn, spawned)) = (Simulation::default(), mpsc::channel());
        let (requests, ahead) = (Arc::default(), Arc::new(AtomicI64::new(10_000)));
        let (timer, clock, offset) = (timers.clone(), timers.clone(), ahead.clone());
        let config = Config::new(
            move |task| _ = spawn.send(task),
            move |duration| timer.sleep(duration),
            move || clock.now() + offset.load(SeqCst) as u32 * SECOND,
        );
        let cache = Store::<ShopCache>::default().scope();
        let client = Client::new(cache, Shop(Arc::clone(&requests)), config);
        Self { client, requests, ahead, timers, pool: LocalPool::new(), spawned }
    }

    /// The number of requests in the next `seconds`.
    fn pass(&mut self, seconds: u32) -> u32 {
        for _ in 0..seconds * 10 {
            for task in self.spawned.try_iter() {
                self.pool.spawner().spawn_local(task).unwrap();
            }
            self.pool.run_until_stalled();
            self.timers.advance(SECOND / 10);
        }
        self.requests.swap(0, SeqCst)
    }
}

#[test]
fn a_jump_either_way_stalls_no_poll() {
    for jump in [-3600, -20, 0, 590, 3600] {
        let mut jumpy = Jumpy::new();
        jumpy.client.prefetch(ShopQuery::price(1));
        let _early = jumpy.client.subscribe_with(ShopQuery::price(2), every(100));
        jumpy.pass(5);
        jumpy.ahead.fetch_add(jump, SeqCst);
        let _late = jumpy.client.subscribe_with(ShopQuery::price(3), every(10));
        let requests = jumpy.pass(105);
        assert!((12..=13).contains(&requests), "{requests} requests after a jump of {jump} s");
    }
}

#[test]
fn a_jump_back_makes_no_old_data_fresh() {
    let mut jumpy = Jumpy::new();
    jumpy.client.prefetch(ShopQuery::price(1));
    jumpy.pass(100);
    jumpy.ahead.fetch_sub(110, SeqCst);
    for expected in [1, 0] {
        jumpy.client.prefetch(ShopQuery::price(1));
        assert_eq!(jumpy.pass(1), expected);
    }
}
