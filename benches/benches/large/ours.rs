use slice_benches::lists::{Todo, TodoAction, cow, plain, todos};
use slice_benches::{Suite, apps::hopper};
use slice_runtime::persist::{Journal, MemoryStorage, Persist, Schema};
use slice_runtime::{
    Store, combine, devtools::DevTools, effects::Listeners, entities::by_id, keyed::Keyed, slice,
    undo::Undoable,
};
use std::hint::black_box;
use std::time::{Duration, Instant};

macro_rules! time_collection {
    ($suite:ident, $size:ident, $module:ident, $collection:literal) => {{
        use $module::{List, ListAction};
        let (name, mut next) = (|case| format!("{case} {}, {}", $collection, $size), hopper($size));
        let store = Store::new(List(todos($size)));
        $suite.case(&name("W9"), || {
            store.read(|list| list.0.iter().filter(|todo| todo.done).count())
        });
        $suite.case(&name("toggle"), || store.dispatch(ListAction::toggle(next())));
        $suite.case(&name("W7 fallible"), || store.dispatch(ListAction::try_toggle(next())));
        $suite.case(&name("W7 snapshot"), || {
            (store.snapshot(), store.dispatch(ListAction::toggle(next())))
        });
        for id in 0..$size {
            store.watch(by_id(List::all, id), |todo| _ = black_box(todo)).detach();
        }
        store.dispatch(ListAction::toggle(0));
        $suite.case(&name("W6"), || store.dispatch(ListAction::toggle(next())));

        let store = Store::new(Undoable::<List>::new(List(todos($size))));
        (0..100).for_each(|_| store.dispatch(ListAction::toggle(next())));
        $suite.case(&name("W7 undo step"), || store.dispatch(ListAction::toggle(next())));

        // A server that never answers: this is the cost to the dispatching thread.
        let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let store = Store::builder(List(todos($size)))
            .devtools(DevTools::new("bench").server(server.local_addr().unwrap()))
            .build();
        (0..50).for_each(|_| store.dispatch(ListAction::toggle(next())));
        $suite.case(&name("W7 DevTools"), || store.dispatch(ListAction::toggle(next())));

        let mut list = List(todos($size));
        $suite.case(&name("move"), || list.0.move_to(&next(), $size / 2));
    }};
}

pub fn run(suite: &mut Suite, size: usize) {
    time_collection!(suite, size, plain, "Entities");
    time_collection!(suite, size, cow, "CowEntities");

    type Rows = Keyed<usize, Todo>;
    let (store, mut next) =
        (Store::new(Rows::from_iter(todos::<Vec<_>>(size).into_iter().enumerate())), hopper(size));
    for id in 0..size {
        store.watch(Rows::at(id).select(Todo::clone), |todo| _ = black_box(todo)).detach();
    }
    let mut toggle = || store.dispatch(Rows::at(next()).action(TodoAction::toggle()));
    toggle();
    suite.case(&format!("W6 Keyed, {size}"), toggle);
    transactions(suite, size);
}

#[derive(Clone)]
struct Tiny(u64);

#[slice(serde)]
impl Tiny {
    fn bump(&mut self) {
        self.0 += 1;
    }
}

#[combine(serde)]
#[derive(Clone)]
struct App {
    list: plain::List,
    tiny: Tiny,
}

pub const ATTACHED: [&str; 3] = ["alone", "with a journal", "with a listener"];

pub fn transactions(suite: &mut Suite, size: usize) {
    for case in ATTACHED {
        let (store, folder) = (
            Store::new(App { list: plain::List(todos(size)), tiny: Tiny(0) }),
            tempfile::tempdir().unwrap(),
        );
        let _journal = case
            .ends_with("journal")
            .then(|| Journal::create(folder.path().join("log")).unwrap().start(&store).unwrap());
        let _listener = case
            .ends_with("listener")
            .then(|| Listeners::new(&store, drop).on_action(|_: &TinyAction| true).call(|_, _| {}));
        suite.case(&format!("W8 {case}, {size}"), || {
            store.transaction(|tx| (0..2).try_for_each(|_| tx.dispatch(TinyAction::bump())))
        });
    }
}

/// The median, over nine saves, of the slowest dispatch during each. Toggling one todo shows the wait
/// for the lock. Toggling many adds the copying of what the save shares, and its cost in the allocator.
pub fn saving(suite: &mut Suite, size: usize) {
    let mut file = Persist::open(MemoryStorage::default(), Schema::default()).unwrap();
    let saved =
        Store::new(file.keep_cloned("list").unwrap().unwrap_or_else(|| cow::List(todos(size))));
    let (autosave, mut next) = (file.attach(&saved).unwrap(), hopper(size));
    for (name, spread) in [("longest wait, one todo", 1), ("longest wait, all todos", size)] {
        let mut waits = [(); 9].map(|()| {
            saved.dispatch(cow::ListAction::toggle(next()));
            std::thread::scope(|scope| {
                let (save, mut longest) =
                    (scope.spawn(|| autosave.flush().unwrap()), Duration::ZERO);
                while !save.is_finished() {
                    std::thread::sleep(Duration::from_micros(50));
                    let start = Instant::now();
                    saved.dispatch(cow::ListAction::toggle(next() % spread));
                    longest = longest.max(start.elapsed());
                }
                longest
            })
        });
        waits.sort();
        suite.record(name, waits[4].as_nanos() as f64);
    }
    suite.case("serialising", || saved.read(|list| slice_runtime::wire::to_json(list).unwrap()));
}
