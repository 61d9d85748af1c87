//! Whatever happens in between, the cache ends on the server's data, and then on nothing.

use crate::blog::*;
use fastrand::Rng;
use slice_query::testing::Simulation;
use slice_query::{Client, Config, Options, Subscription, Task};
use slice_runtime::keyed::Keyed;
use slice_runtime::lazy::Lazy;
use slice_runtime::undo::{Replay, UndoAction, Undoable};
use slice_runtime::{LocalStore, Rejection, Slice, Store, combine};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Waker};
use std::{any::Any, collections::VecDeque, pin::Pin, time::Duration};

const IDS: std::ops::Range<u32> = 1..5;

enum Held {
    List(Subscription<PostsQuery>),
    Post(u32, Subscription<PostQuery>),
    Other(#[expect(dead_code)] Box<dyn Any + Send>),
}

fn act(client: &Client<Blog>, held: &mut Vec<Held>, rng: &mut Rng) {
    let (id, options) =
        (rng.u32(IDS), Options::default().poll(rng.bool().then(|| rng.u32(1..9) * SECOND)));
    let other = match rng.u8(..20) {
        0..3 => return held.push(Held::List(client.subscribe_with(BlogQuery::posts(), options))),
        3..6 => {
            return held.push(Held::Post(id, client.subscribe_with(BlogQuery::post(id), options)));
        }
        6..10 if !held.is_empty() => return drop(held.swap_remove(rng.usize(..held.len()))),
        10 => return client.invalidate([if rng.bool() { Tag::List } else { Tag::Post(id) }]),
        11 if rng.bool() => return client.reset(),
        12 => return client.prefetch(BlogQuery::post(id)),
        13 => Box::new(client.fetch(BlogQuery::posts())) as Box<dyn Any + Send>,
        14 | 15 => Box::new(client.mutate(BlogMutation::delete(id))),
        _ => Box::new(client.mutate(BlogMutation::edit(id, &rng.u16(..).to_string()))),
    };
    held.extend(rng.bool().then_some(Held::Other(other)));
}

/// Carries a request out, or answers one. Says whether there was any.
fn serve(blog: &Blog, rng: &mut Rng, may_refuse: bool) -> bool {
    let mut backend = blog.backend();
    let Some(index) = rng.choice(0..backend.open.len()) else { return false };
    let refusal = (may_refuse && rng.u8(..4) == 0).then_some("no");
    if rng.bool() {
        backend.process(index, refusal)
    } else {
        backend.reply(index, refusal)
    }
    true
}

/// What is wrong with the subscriptions, if anything. One whose last request was refused tries again.
fn mismatch(blog: &Blog, held: &[Held]) -> Option<String> {
    fn check<E: slice_query::QueryEndpoint<Data: PartialEq + std::fmt::Debug>>(
        entry: &Subscription<E>,
        expected: E::Data,
    ) -> Option<String> {
        let state = entry.state();
        if state.error.is_some() {
            entry.refetch();
        }
        let is_right =
            state.data.as_deref() == Some(&expected) && !state.is_optimistic && !state.is_fetching;
        (!is_right || state.error.is_some())
            .then(|| format!("{entry:?} has {state:?}, and not {expected:?}"))
    }

    let posts = blog.backend().posts.clone();
    let checked = held.iter().map(|held| match held {
        Held::List(list) => check(list, posts.clone()),
        Held::Post(id, post) => check(post, posts.get(id).cloned()),
        Held::Other(_) => None,
    });
    Vec::from_iter(checked.flatten()).pop()
}

type Caches = Keyed<u8, BlogCache>;

#[combine]
#[derive(Clone, Default)]
struct World {
    plain: BlogCache,
    snapshots: Undoable<BlogCache>,
    replays: Undoable<BlogCache, Replay>,
    lazy: Lazy<BlogCache>,
    keyed: Caches,
}

macro_rules! model {
    ($name:ident, $Store:ident, $new:ident) => {
        #[test]
        fn $name() {
            let seeds = std::env::var("SLICE_SEEDS").map_or(250, |count| count.parse().unwrap());
            for seed in 0..seeds {
                let (rng, blog, simulation) =
                    (&mut Rng::with_seed(seed), Blog::new(), Simulation::default());
                let (store, (sender, actions)) = ($Store::new(World::default()), mpsc::channel());
                let _journal = store.observe(move |commit| {
                    commit.action().into_iter().for_each(|action| _ = sender.send(action.clone()))
                });
                let restore = || {
                    store.dispatch_all([
                        WorldAction::Lazy(Lazy::<BlogCache>::inject()),
                        WorldAction::Keyed(Caches::at(0).insert()),
                    ])
                };
                restore();
                let cache = match seed % 5 {
                    0 => store.scope_at(WorldFields::plain()),
                    1 => store.scope_at(WorldFields::snapshots()).scope(),
                    2 => store.scope_at(WorldFields::replays()).scope(),
                    3 => store.scope_at(Lazy::<BlogCache>::place()),
                    _ => store.scope_at(Caches::at(0)),
                };
                let config = simulation
                    .config()
                    .max_unused(rng.usize(..9))
                    .retries(rng.u32(..2))
                    .backoff(Duration::ZERO, Duration::ZERO);
                let (client, mut held) =
                    (Client::$new(cache.clone(), blog.clone(), config), Vec::new());
                for _ in 0..150 {
                    match rng.u8(..40) {
                        0 => simulation.advance(rng.u32(..70) * SECOND),
                        1 => {
                            _ = store.try_dispatch(WorldAction::Snapshots(UndoAction::Jump(
                                rng.isize(-6..2),
                            )))
                        }
                        2 => {
                            _ = store.try_dispatch(WorldAction::Replays(UndoAction::Jump(
                                rng.isize(-6..2),
                            )))
                        }
                        3 => store.dispatch_all([
                            WorldAction::Lazy(Lazy::<BlogCache>::eject()),
                            WorldAction::Keyed(Caches::at(0).remove()),
                        ]),
                        4..7 => restore(),
                        7 => store.preview(World::default()),
                        8 => {
                            _ = store.transaction(|tx| -> Result<(), Rejection> {
                                cache.try_dispatch(BlogCacheAction::reset())?;
                                act(&client, &mut held, rng);
                                if rng.bool() { Ok(()) } else { Err(tx.abort("no")) }
                            })
                        }
                        9..20 => act(&client, &mut held, rng),
                        20..26 => simulation.run(),
                        _ => _ = serve(&blog, rng, true),
                    }
                }
                restore();
                for _ in 0..2 {
                    simulation.run();
                    while serve(&blog, rng, false) {
                        simulation.run();
                    }
                    mismatch(&blog, &held);
                }
                assert_eq!(mismatch(&blog, &held), None, "seed {seed}");

                let mut replayed = World::default();
                actions.try_iter().for_each(|action| replayed.reduce(action).unwrap());
                let parts = |world: &World| {
                    (
                        world.plain.clone(),
                        world.replays.present().clone(),
                        world.snapshots.present().clone(),
                    )
                };
                assert_eq!(parts(&replayed), store.read(parts), "seed {seed}");

                drop(held);
                simulation.advance(60 * SECOND);
                assert_eq!(
                    (cache.read(Clone::clone), simulation.tasks()),
                    (BlogCache::default(), 0),
                    "seed {seed}"
                );
            }
        }
    };
}

model!(the_cache_ends_on_the_servers_data_in_a_store, Store, new);
model!(the_cache_ends_on_the_servers_data_in_a_local_store, LocalStore, local);

/// An executor whose tasks any thread may poll. It needs no wake-ups, since it polls them all in turn.
#[derive(Clone, Default)]
struct Tasks(Arc<Mutex<VecDeque<Pin<Box<Task>>>>>);

impl Tasks {
    fn spawn(&self, task: Task) {
        self.0.lock().unwrap().push_back(Box::pin(task));
    }

    fn len(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    fn poll_next(&self) {
        let Some(mut task) = self.0.lock().unwrap().pop_front() else { return };
        if task.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
            self.0.lock().unwrap().push_back(task);
        }
    }
}

#[test]
fn the_cache_ends_on_the_servers_data_when_several_threads_use_it() {
    const TICK: Duration = Duration::from_millis(1);

    for seed in 0..20 {
        let (store, blog) = (Store::<App>::default(), Blog::new());
        let (tasks, clock) = (Tasks::default(), Simulation::default());
        let config = {
            let (tasks, timer, clock) = (tasks.clone(), clock.clone(), clock.clone());
            Config::new(
                move |task| tasks.spawn(task),
                move |time| timer.sleep(time),
                move || clock.now(),
            )
        };
        let client = Client::new(store.scope(), blog.clone(), config.keep_unused(2 * TICK));
        let user = |number| {
            let (rng, mut held) = (&mut Rng::with_seed(seed * 3 + number), Vec::new());
            for _ in 0..100 {
                act(&client, &mut held, rng);
                std::thread::yield_now();
            }
            held
        };

        // Three users act while three threads poll the tasks, and one is the server and the clock.
        let (rng, is_over) = (&mut Rng::with_seed(seed), AtomicBool::new(false));
        let until_over = |work: &mut dyn FnMut()| {
            while !is_over.load(SeqCst) {
                work();
                std::thread::yield_now();
            }
        };
        let held = std::thread::scope(|threads| {
            threads.spawn(|| {
                until_over(&mut || {
                    serve(&blog, rng, true);
                    clock.advance(TICK);
                })
            });
            for _ in 0..3 {
                threads.spawn(|| until_over(&mut || tasks.poll_next()));
            }
            let users =
                [0, 1, 2].map(|number| threads.spawn(move || user(number))).map(|user| user.join());
            is_over.store(true, SeqCst);
            Vec::from_iter(users.into_iter().flat_map(Result::unwrap))
        });

        let mut settle = |tasks_left, fault: &dyn Fn() -> Option<String>| {
            let is_done = (0..30_000).any(|_| {
                while serve(&blog, rng, false) {}
                clock.advance(TICK);
                (0..tasks.len()).for_each(|_| tasks.poll_next());
                tasks.len() <= tasks_left && fault().is_none()
            });
            assert!(is_done, "seed {seed}: {} tasks, {:?}", tasks.len(), fault());
        };
        // The only task that may stay is the one that sleeps until the next poll.
        settle(1, &|| mismatch(&blog, &held));
        drop(held);
        settle(0, &|| {
            store.read(|app| (app.blog != BlogCache::default()).then(|| format!("{app:?}")))
        });
    }
}
