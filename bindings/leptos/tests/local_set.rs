//! Tokio's `LocalSet` keeps the tasks that another thread wakes in a queue of their own, and turns
//! to that queue only now and then.

mod timers;

use any_spawner::Executor;
use timers::*;
use tokio::task::{LocalSet, yield_now};

#[tokio::test]
async fn a_row_waits_for_a_list_that_a_worker_has_woken_after_it() {
    Executor::init_tokio().unwrap();
    for route in ROUTES {
        for removed in 0..ROWS {
            let (tasks, store) = (LocalSet::new(), store());
            let settle = async || {
                for _ in 0..20 {
                    tasks.run_until(yield_now()).await;
                }
            };
            let (_owner, screen) =
                tasks.run_until(async { mount_list(&store, route, |_, _| {}) }).await;
            settle().await;
            std::thread::scope(|threads| {
                threads.spawn(|| {
                    set_all(&store, 1);
                    store.dispatch(TimersAction::remove(removed));
                });
            });
            settle().await;
            assert_shows_all_but(&screen, removed, 1);
        }
    }
}
