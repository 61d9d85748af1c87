//! Ten times the job takes about ten times the work, with each feature attached.
//!
//! Work is counted, so that no test depends on the clock: the bytes that are allocated, and how
//! often a key is compared, hashed or cloned. `benches/src/bin/growth.rs` has the times.

use allocation_counter::measure;
use futures::{FutureExt, executor::block_on};
use serde::{Deserialize, Serialize};
use slice_query::{Client, api, testing::Simulation};
use slice_runtime::effects::{Listeners, Status};
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::persist::Journal;
use slice_runtime::selector::Inputs;
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::wrapper::{ExposesInner, Forward, ForwardsActions, Reaction, Wrapper};
use slice_runtime::{Field, LocalStore, Rejection, Store, combine, slice};
use std::hash::{Hash, Hasher};
use std::{any::Any, cell::Cell, cmp::Ordering};

thread_local!(static KEY_USES: Cell<u64> = const { Cell::new(0) });

#[derive(Debug, Serialize, Deserialize)]
pub struct Id(u32);

impl Id {
    fn used(&self) -> u32 {
        KEY_USES.set(KEY_USES.get() + 1);
        self.0
    }
}

impl Clone for Id {
    fn clone(&self) -> Self {
        Self(self.used())
    }
}

impl PartialEq for Id {
    fn eq(&self, other: &Self) -> bool {
        self.used() == other.0
    }
}

impl Eq for Id {}

impl PartialOrd for Id {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Id {
    fn cmp(&self, other: &Self) -> Ordering {
        self.used().cmp(&other.0)
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.used().hash(hasher);
    }
}

#[derive(Clone, Default)]
pub struct Folder(Status<u32, String>);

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

#[derive(Clone, Default)]
pub struct Contacts(Vec<String>);

#[slice(serde)]
impl Contacts {
    fn add(&mut self, name: String) {
        self.0.push(name);
    }
}

#[derive(Clone, Default)]
pub struct Document(Status<u32, String>);

#[slice(serde)]
impl Document {
    #[slice(thunk)]
    async fn save(id: u32) -> Result<u32, String> {
        Ok(id)
    }

    #[on(thunk = DocumentAction::save)]
    fn track(&mut self, status: Status<u32, String>) {
        self.0 = status;
    }
}

type Folders = Keyed<Id, Folder>;

#[combine(serde)]
#[derive(Clone, Default)]
pub struct App {
    contacts: Contacts,
    folders: Folders,
    document: Undoable<Document>,
}

#[derive(Clone, Copy, Debug)]
enum Attached {
    Nothing,
    Watcher,
    Middleware,
    Journal,
    Listener,
}

const FEATURES: [Attached; 5] = [
    Attached::Nothing,
    Attached::Watcher,
    Attached::Middleware,
    Attached::Journal,
    Attached::Listener,
];

macro_rules! tests {
    ($module:ident, $Store:ident) => {
        mod $module {
            use super::*;

            fn attach(store: &$Store<App>, feature: Attached) -> Box<dyn Any> {
                match feature {
                    Attached::Nothing => Box::new(()),
                    Attached::Watcher => Box::new(store.subscribe(|_| {})),
                    Attached::Middleware => {
                        Box::new(store.add_middleware(|_, action, next| next.run(action)))
                    }
                    Attached::Journal => {
                        let folder = tempfile::tempdir().unwrap();
                        let journal = Journal::create(folder.path().join("journal")).unwrap();
                        Box::new((journal.attach(store), folder))
                    }
                    Attached::Listener => {
                        let listeners = Listeners::new(store, drop);
                        Box::new(listeners.on_action(|_: &AppAction| true).call(|_, ()| {}))
                    }
                }
            }

            /// The store has as many folders as the size that `job` is given.
            fn assert_linear(job: fn(&$Store<App>, u32)) {
                for feature in FEATURES {
                    let [small, large] = [200, 2000].map(|size| {
                        let folders = (0..size).map(|id| (Id(id), Folder::default())).collect();
                        let store = $Store::new(App { folders, ..App::default() });
                        let _attached = attach(&store, feature);
                        KEY_USES.set(0);
                        [measure(|| job(&store, size)).bytes_total, KEY_USES.get()]
                    });
                    let is_linear = large[0] <= 20 * small[0] && large[1] <= 20 * small[1];
                    assert!(is_linear, "with {feature:?}, {small:?} grew to {large:?}");
                }
            }

            fn start_all(store: &$Store<App>, size: u32) -> Vec<impl Future> {
                let start = |id| store.start(FolderAction::load(id).at(Folders::at(Id(id))));
                (0..size).map(start).collect()
            }

            #[test]
            fn a_transactions_cost_is_linear_in_its_actions() {
                assert_linear(|store, size| {
                    let add = |id| ContactsAction::add(format!("Person {id}"));
                    store
                        .transaction(|tx| (0..size).try_for_each(|id| tx.dispatch(add(id))))
                        .unwrap();
                });
            }

            #[test]
            fn the_cost_of_a_transaction_over_keys_is_linear_in_its_actions() {
                assert_linear(|store, size| {
                    let close = |id| Folders::at(Id(id)).action(FolderAction::close());
                    store
                        .transaction(|tx| (0..size).try_for_each(|id| tx.dispatch(close(id))))
                        .unwrap();
                });
            }

            #[test]
            fn a_transaction_at_one_key_copies_no_other() {
                assert_linear(|store, size| {
                    for id in 0..size {
                        let (old, new) = (Folders::at(Id(id)), Folders::at(Id(size + id)));
                        let actions =
                            [old.remove(), new.insert(), new.action(FolderAction::close())];
                        let result = store.transaction(|tx| {
                            actions.into_iter().try_for_each(|action| tx.dispatch(action))?;
                            if id % 2 == 0 { Ok(()) } else { Err(tx.abort("no")) }
                        });
                        assert_eq!(result.is_ok(), id % 2 == 0);
                    }
                });
            }

            #[test]
            fn an_action_at_one_key_wakes_the_subscribers_of_no_other() {
                assert_linear(|store, size| {
                    let subscribe = |id| {
                        let folder = store.scope_at(Folders::at(Id(id)));
                        folder.subscribe_to(Inputs::all::<Folder>(), move || _ = Id(id).used())
                    };
                    let _subscriptions = Vec::from_iter((0..size).map(subscribe));
                    for id in 0..size {
                        store.dispatch(Folders::at(Id(id)).action(FolderAction::close()));
                    }
                });
            }

            #[test]
            fn a_run_at_one_key_visits_no_other() {
                assert_linear(|store, size| {
                    for run in start_all(store, size) {
                        block_on(run);
                    }
                });
            }

            #[test]
            fn aborting_the_run_at_one_key_visits_no_other() {
                assert_linear(|store, size| {
                    let _runs = start_all(store, size);
                    for id in 0..size {
                        store.dispatch(Folders::at(Id(id)).action(FolderAction::close()));
                    }
                });
            }

            #[test]
            fn removing_one_key_visits_the_runs_of_no_other() {
                assert_linear(|store, size| {
                    let _runs = start_all(store, size);
                    store.dispatch_all((0..size).map(|id| Folders::at(Id(id)).remove()));
                });
            }

            #[test]
            fn the_cost_of_open_runs_under_undo_is_linear_in_their_number() {
                assert_linear(|store, size| {
                    let runs =
                        Vec::from_iter((0..size).map(|id| store.start(DocumentAction::save(id))));
                    for run in runs {
                        block_on(run).unwrap();
                    }
                });
            }
        }
    };
}

/// Counts the searches for undo groups that reach it, as uses of a key.
#[derive(Default)]
pub struct Probe(Undoable<Contacts>);

impl Wrapper for Probe {
    type Inner = Undoable<Contacts>;
    type Action = UndoAction<ContactsAction>;
    const INNER: Option<Field<Self, Self::Inner>> = Some(Field::inner());

    fn apply(
        &mut self,
        action: Self::Action,
        forward: &mut Forward<'_, Self>,
    ) -> Result<(), Rejection> {
        forward.to(&mut self.0, action)
    }

    fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
        reaction.deliver(&mut self.0);
    }

    fn inner_action(action: &Self::Action) -> Option<&Self::Action> {
        Some(action)
    }

    fn readdress(_: &Self::Action, inner: Self::Action) -> Option<Self::Action> {
        Some(inner)
    }
}

impl ForwardsActions for Probe {
    fn outer_action(inner: Self::Action) -> Self::Action {
        inner
    }
}

impl ExposesInner for Probe {
    fn inner(&self) -> &Self::Inner {
        Id(0).used();
        &self.0
    }
}

#[test]
fn ending_the_undo_group_of_a_run_at_one_key_visits_no_other() {
    type Books = Keyed<u32, Probe>;
    let [small, large] = [50, 500].map(|keys| {
        let store = LocalStore::new(Books::from_iter((0..keys).map(|key| (key, Probe::default()))));
        let listeners = Listeners::new(&store, |task| assert!(task.now_or_never().is_some()));
        let inserted = |action: &KeyedAction<u32, UndoAction<ContactsAction>>| match action {
            KeyedAction::Insert(key) => Some(*key),
            _ => None,
        };
        let _begin = listeners.on_action(inserted).spawn(|cx, key| async move {
            cx.dispatch(Books::at(key).action(UndoAction::BeginGroup));
        });
        KEY_USES.set(0);
        (0..keys).for_each(|key| store.dispatch(Books::at(key).insert()));
        KEY_USES.get()
    });
    assert!(small > 0 && large <= 20 * small, "{small} grew to {large}");
}

struct Inbox;

#[api]
impl Inbox {
    #[query]
    async fn unread(&self) -> Result<u32, String> {
        Ok(1)
    }
}

#[test]
fn a_cache_at_one_key_does_not_disturb_the_clients_of_the_others() {
    type Caches = Keyed<Id, InboxCache>;
    let [small, large] = [50, 500].map(|visitors| {
        let (store, simulation) = (Store::new(Caches::default()), Simulation::default());
        KEY_USES.set(0);
        let join = |id| {
            store.dispatch(Caches::at(Id(id)).insert());
            let client =
                Client::new(store.scope_at(Caches::at(Id(id))), Inbox, simulation.config());
            client.subscribe(InboxQuery::unread())
        };
        let subscriptions = Vec::from_iter((0..visitors).map(join));
        simulation.run();
        for (id, unread) in (0..visitors).zip(subscriptions) {
            assert_eq!(unread.state().data.as_deref(), Some(&1));
            store.dispatch(Caches::at(Id(id)).remove());
        }
        KEY_USES.get()
    });
    assert!(large <= 20 * small, "{small} grew to {large}");
}

tests!(shared, Store);
tests!(local, LocalStore);
