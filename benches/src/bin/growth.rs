//! Times each operation at two sizes, ten times apart, with each feature attached.

use serde::{Deserialize, Serialize};
use slice_runtime::effects::{Listeners, Status};
use slice_runtime::persist::{Journal, MemoryStorage, Persist, Schema};
use slice_runtime::{Store, combine, devtools::DevTools, keyed::Keyed, slice, undo::Undoable};
use std::task::{Context, Waker};
use std::time::{Duration, Instant};
use std::{any::Any, hint::black_box, net::TcpListener, pin::pin};

const SIZES: [u32; 2] = [1000, 10_000];

/// DevTools clones the state at each action, so it gets less to do.
const DEVTOOLS_SIZES: [u32; 2] = [100, 1000];

#[derive(Clone, Default, Serialize, Deserialize)]
struct Folder(Status<u32, String>);

#[slice(serde)]
impl Folder {
    fn close(&mut self) {}

    #[slice(thunk, abort_on = FolderAction::Close)]
    async fn load(id: u32) -> Result<u32, String> {
        Ok(id)
    }

    #[on(thunk = FolderAction::load)]
    fn track(&mut self, status: Status<u32, String>) {
        self.0 = status;
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Contacts(Vec<String>);

#[slice(serde)]
impl Contacts {
    fn add(&mut self, name: String) {
        self.0.push(name);
    }
}

type Folders = Keyed<u32, Folder>;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct App {
    contacts: Contacts,
    folders: Folders,
    #[combine(prefix = "draft")]
    draft: Undoable<Folder>,
}

type Attach = fn(&Store<App>) -> Box<dyn Any>;

const FEATURES: [(&str, Attach); 7] = [
    ("Nothing", |_| Box::new(())),
    ("A watcher", |store| Box::new(store.subscribe(|_| {}))),
    ("Middleware", |store| Box::new(store.add_middleware(|_, action, next| next.run(action)))),
    ("A listener", |store| {
        Box::new(Listeners::new(store, drop).on_action(|_: &AppAction| true).call(|_, ()| {}))
    }),
    ("A journal", |store| {
        let folder = tempfile::tempdir().unwrap();
        Box::new((Journal::create(folder.path().join("journal")).unwrap().attach(store), folder))
    }),
    ("Saving", |store| {
        let mut persist = Persist::open(MemoryStorage::default(), Schema::version(1)).unwrap();
        persist.keep::<Contacts, _>("contacts").unwrap();
        persist.keep::<Folders, _>("folders").unwrap();
        Box::new(persist.attach(store))
    }),
    ("DevTools", |store| {
        // A server that never answers: this is the cost to the dispatching thread.
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        Box::new((
            DevTools::new("bench").server(server.local_addr().unwrap()).attach(store),
            server,
        ))
    }),
];

fn add(id: u32) -> ContactsAction {
    ContactsAction::add(format!("Person {id}"))
}

fn start_at_each_key(store: &Store<App>, size: u32) -> Vec<impl Future> {
    (0..size).map(|id| store.start(FolderAction::load(id).at(Folders::at(id)))).collect()
}

fn finish(runs: Vec<impl Future>) {
    for run in runs {
        assert!(pin!(run).poll(&mut Context::from_waker(Waker::noop())).is_ready());
    }
}

/// The store has as many folders as the size that an operation is given.
type Operation = fn(&Store<App>, u32);

const OPERATIONS: [(&str, Operation); 9] = [
    ("dispatches", |store, size| (0..size).for_each(|id| store.dispatch(add(id)))),
    ("actions in a transaction", |store, size| {
        store.transaction(|tx| (0..size).try_for_each(|id| tx.dispatch(add(id)))).unwrap();
    }),
    ("transactions, one at each key", |store, size| {
        for id in 0..size {
            let close = Folders::at(id).action(FolderAction::close());
            store.transaction(|tx| tx.dispatch(close)).unwrap();
        }
    }),
    ("watched keys, each changed", |store, size| {
        let watch = |id| {
            store.watch(Folders::at(id).select(|folder: &Folder| folder.0.is_loading()), |_| {})
        };
        let watchers = Vec::from_iter((0..size).map(watch));
        (0..size).for_each(|id| store.dispatch(Folders::at(id).action(FolderAction::close())));
        black_box(watchers);
    }),
    ("open runs, one at each key", |store, size| finish(start_at_each_key(store, size))),
    ("those runs, each aborted by an action", |store, size| {
        let _runs = start_at_each_key(store, size);
        (0..size).for_each(|id| store.dispatch(Folders::at(id).action(FolderAction::close())));
    }),
    ("those runs, with their keys removed", |store, size| {
        let _runs = start_at_each_key(store, size);
        store.dispatch_all((0..size).map(|id| Folders::at(id).remove()));
    }),
    ("open runs under undo", |store, size| {
        finish((0..size).map(|id| store.start(FolderAction::load(id))).collect());
    }),
    ("deferred actions", |store, size| {
        store.read(|_| (0..size).for_each(|id| store.dispatch_later(add(id))));
    }),
];

fn best_time(operation: Operation, attach: Attach, size: u32) -> Duration {
    let once = |_| {
        let folders = (0..size).map(|id| (id, Folder::default())).collect();
        let store = Store::new(App { folders, ..App::default() });
        let _attached = attach(&store);
        let start = Instant::now();
        operation(&store, size);
        start.elapsed()
    };
    (0..5).map(once).min().unwrap()
}

fn main() {
    println!("Microseconds for each at the larger size, and how much longer it takes in all.\n");
    println!("| | {} |", FEATURES.map(|(name, _)| name).join(" | "));
    println!("|---|{}", "--:|".repeat(FEATURES.len()));
    for (name, operation) in OPERATIONS {
        let cells = FEATURES.map(|(feature, attach)| {
            let sizes = if feature == "DevTools" { DEVTOOLS_SIZES } else { SIZES };
            let [small, large] = sizes.map(|size| best_time(operation, attach, size).as_secs_f64());
            format!("{:.1} ({:.0}x)", large * 1e6 / f64::from(sizes[1]), large / small)
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
