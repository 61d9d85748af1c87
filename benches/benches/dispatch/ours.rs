use crate::workload::{Action, Workload, on_four_threads};
use seq_macro::seq;
use slice_benches::{Suite, apps::*};
use slice_runtime::{LocalStore, Store, slice};
use std::hint::black_box;

fn consume(value: &u64) {
    black_box(*value);
}

fn state(workload: Workload) -> App20 {
    App20::with_todos(if workload == Workload::W3 { TODOS } else { 0 })
}

macro_rules! time_store {
    ($suite:ident, $workload:ident, $Store:ident) => {
        let store = $Store::new(state($workload));
        // With no subscriber in the workload, there is still one on another slice.
        let slices = Vec::from_iter($workload.subscribed_slices());
        for slice in if slices.is_empty() { vec![19] } else { slices } {
            let subscription = seq!(N in 2..20 {
                match slice {
                    0 => store.watch(Counter::value, consume),
                    #(N => store.watch(|filler: &Filler~N| filler.0, consume),)*
                    _ => store.watch(|todos: &Todos| todos.0.len() as u64, consume),
                }
            });
            subscription.detach();
        }
        $workload.time($suite, stringify!($Store), #[inline(always)] |action| match action {
            Action::Increment => black_box(&store).dispatch(CounterAction::increment()),
            Action::Toggle(index) => black_box(&store).dispatch(TodosAction::toggle(index)),
        });
    };
}

pub fn run(suite: &mut Suite, workload: Workload) {
    time_store!(suite, workload, LocalStore);
    time_store!(suite, workload, Store);
}

pub fn contended(suite: &mut Suite) {
    let store = Store::new(App20::default());
    let _watch = store.watch(|filler: &Filler19| filler.0, consume);
    suite.timed("4 threads Store", |count| {
        on_four_threads(count, || store.dispatch(CounterAction::increment()))
    });
}

/// A larger action, the two routes, and then pairs of cases that differ by a factor of ten or more in size.
pub const SCALING: [(&str, &str); 8] = [
    ("unwatched, beside a thunk", "unwatched, 20 slices"),
    ("tracked, 20 slices", "unwatched, 20 slices"),
    ("unwatched, 200 slices", "unwatched, 20 slices"),
    ("watched, 200 slices", "watched, 20 slices"),
    ("root action, 200 slices", "root action, 20 slices"),
    ("reacted to by all, 200 slices", "reacted to by all, 20 slices"),
    ("10000 unrelated watchers", "1000 unrelated watchers"),
    ("subscribe and drop beside 100000", "subscribe and drop beside 1000"),
];

macro_rules! time_size {
    ($suite:ident, $size:literal, $App:ident, $Action:ident) => {
        let store = LocalStore::new($App::default());
        let name = |case| format!("{case}, {} slices", $size);
        $suite.case(&name("unwatched"), || {
            black_box(&store).dispatch(black_box(CounterAction::add(1)))
        });
        $suite.case(&name("root action"), || {
            black_box(&store).dispatch(black_box($Action::Counter(CounterAction::add(1))))
        });
        $suite.case(&name("reacted to by all"), || {
            black_box(&store).dispatch(CounterAction::reset())
        });
        let observer = store.observe_changes(|_| {});
        $suite.case(&name("tracked"), || {
            black_box(&store).dispatch(black_box(CounterAction::add(1)))
        });
        drop(observer);
        let _watch = store.watch(Counter::value, consume);
        $suite.case(&name("watched"), || black_box(&store).dispatch(CounterAction::increment()));
    };
}

/// Its thunk makes its action large, and gives that a destructor.
struct Download(u64);

#[slice]
impl Download {
    fn progressed(&mut self, bytes: u64) {
        self.0 += bytes;
    }

    #[slice(thunk)]
    #[expect(dead_code, reason = "it only has to be in the action")]
    async fn fetch(url: String) -> Result<String, String> {
        Ok(url)
    }
}

pub fn scaling(suite: &mut Suite) {
    let store = LocalStore::new(Download(0));
    suite.case("unwatched, beside a thunk", || {
        black_box(&store).dispatch(DownloadAction::progressed(black_box(1)))
    });
    time_size!(suite, 20, App20, App20Action);
    time_size!(suite, 200, App200, App200Action);
    let crowded = |count| {
        let store = Store::new(App20::default());
        store.watch(Counter::value, consume).detach();
        (0..count).for_each(|_| store.watch(|filler: &Filler19| filler.0, consume).detach());
        store
    };
    for count in [1000, 10_000] {
        let store = crowded(count);
        suite.case(&format!("{count} unrelated watchers"), || {
            store.dispatch(CounterAction::increment())
        });
    }
    for count in [1000, 100_000] {
        let store = crowded(count);
        suite.case(&format!("subscribe and drop beside {count}"), || {
            drop(store.watch(|filler: &Filler19| filler.0, consume))
        });
    }
}
