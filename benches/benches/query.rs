//! The query cache with many entries, each subscribed and watched, beside TanStack Query and RTK Query.
//! Endpoints answer at once, so only the cache's own work is timed.

use slice_benches::{Suite, rtk};
use slice_query::{Client, Draft, api, testing::Simulation};
use slice_runtime::entities::{CowEntities, Entity, by_id};
use slice_runtime::{Store, slice};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{any::Any, convert::Infallible, time::Instant};

const CASES: [&str; 3] = ["hit", "write", "invalidate"];
const PEERS: [&str; 2] = ["TanStack Query", "RTK Query"];

static FETCHES: AtomicU64 = AtomicU64::new(0);
static HEARD: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, PartialEq)]
struct Post {
    id: u32,
    title: String,
}

struct Blog;

#[api(tag = u32)]
impl Blog {
    #[query(provides = [id])]
    async fn post(&self, id: u32) -> Result<Post, Infallible> {
        Ok(Post { id, title: format!("version {}", FETCHES.fetch_add(1, Relaxed)) })
    }

    #[mutation(optimistic = clear_titles)]
    async fn clear(&self, _count: u32) -> Result<(), Infallible> {
        Ok(())
    }
}

fn clear_titles(draft: &mut Draft<'_, Blog>, count: &u32) {
    for id in 0..*count {
        draft.edit(BlogQuery::post(id), |post| post.title.clear());
    }
}

impl Entity for Post {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

/// The same data in an ordinary slice, to show what a hit and a write would cost with no client.
struct Posts(CowEntities<Post>);

#[slice]
impl Posts {
    fn set(&mut self, post: Post) {
        self.0.set_one(post);
    }

    fn all(&self) -> &CowEntities<Post> {
        &self.0
    }
}

fn plain_slice(suite: &mut Suite, size: u32) {
    let store = Store::new(Posts((0..size).map(|id| Post { id, title: "0".into() }).collect()));
    let watch = |id| store.watch(by_id(Posts::all, id), |_| _ = HEARD.fetch_add(1, Relaxed));
    let (_watches, mut id, mut turn) = (Vec::from_iter((0..size).map(watch)), 0, 0u32);
    suite.case(&format!("read from a plain slice, {size}"), || {
        id = (id + 7919) % size;
        assert!(store.select(by_id(Posts::all, id)).is_some());
    });
    suite.case(&format!("write to a plain slice, {size}"), || {
        (id, turn) = ((id + 7919) % size, turn + 1);
        let title = if (turn / size).is_multiple_of(2) { "even" } else { "odd" };
        store.dispatch(PostsAction::set(Post { id, title: title.into() }));
    });
}

fn filled(size: u32) -> (Client<Blog>, Simulation, Vec<Box<dyn Any>>) {
    let (store, simulation) = (Store::<BlogCache>::default(), Simulation::default());
    let client = Client::new(store.scope(), Blog, simulation.config());
    let subscribe = |id| {
        let watch = store.watch(BlogQuery::post(id).state(), |_| _ = HEARD.fetch_add(1, Relaxed));
        let held = Box::new((watch, client.subscribe(BlogQuery::post(id))));
        if id % 100 == 99 {
            simulation.run();
        }
        held as Box<dyn Any>
    };
    let held = (0..size).map(subscribe).collect();
    (client, simulation, held)
}

fn run(suite: &mut Suite, size: u32) {
    let mut fills = [(); 5].map(|()| {
        let start = Instant::now();
        let _cache = filled(size);
        start.elapsed()
    });
    fills.sort();
    suite.record(&format!("fill, per entry, {size}"), fills[2].as_nanos() as f64 / f64::from(size));

    let ((client, simulation, _held), mut id) = (filled(size), 0);
    // Each step does as much as its name says: this many fetches, and this many calls of a watcher.
    let mut case = |name: &str, (fetches, heard): (u64, u64), step: &dyn Fn(u32)| {
        let (before, mut steps) = ((FETCHES.load(Relaxed), HEARD.load(Relaxed)), 0);
        suite.case(&format!("{name}, {size}"), || {
            (id, steps) = ((id + 7919) % size, steps + 1);
            step(id);
        });
        assert_eq!(
            (FETCHES.load(Relaxed) - before.0, HEARD.load(Relaxed) - before.1),
            (steps * fetches, steps * heard)
        );
    };
    case("hit", (0, 0), &|id| {
        assert!(client.subscribe(BlogQuery::post(id)).state().data.is_some())
    });
    case("write", (0, 1), &|id| {
        client.write(BlogQuery::post(id), Post { id, title: "written".into() })
    });
    case("invalidate", (1, 2), &|id| {
        client.invalidate([id]);
        simulation.run();
    });

    let mut edits = [(); 5].map(|()| {
        let start = Instant::now();
        client.mutate(BlogMutation::clear(size));
        simulation.run();
        start.elapsed()
    });
    edits.sort();
    suite.record(
        &format!("optimistic edit, per entry, {size}"),
        edits[2].as_nanos() as f64 / f64::from(size),
    );
}

fn main() {
    Suite::run(cases);
}

fn cases(suite: &mut Suite) {
    for size in [1000, 10_000, 100_000] {
        run(suite, size);
        plain_slice(suite, size);
    }
    for peer in PEERS {
        for case in CASES {
            rtk::time(suite, &format!("{case} {peer}"), &["query.mjs", peer, case, "10000"], 50);
        }
    }
    for case in CASES {
        PEERS
            .iter()
            .for_each(|peer| suite.compare(&format!("{case} {peer}"), &format!("{case}, 10000")));
    }
    for case in CASES.into_iter().chain(["fill, per entry", "optimistic edit, per entry"]) {
        suite.compare(&format!("{case}, 10000"), &format!("{case}, 1000"));
        suite.compare(&format!("{case}, 100000"), &format!("{case}, 10000"));
    }
}
