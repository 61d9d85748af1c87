//! Every background task of a store is polled inside the store's context.

use futures::executor::LocalPool;
use futures::task::LocalSpawnExt;
use slice_query::{Client, api, testing::Simulation};
use slice_runtime::effects::{Listeners, Status};
use slice_runtime::{combine, slice};
use std::{cell::Cell, time::Duration};

thread_local!(static VISITOR: Cell<u32> = const { Cell::new(0) });

fn as_visitor(visitor: u32) -> impl Fn(&mut dyn FnMut()) + Send + Sync {
    move |poll| {
        let outer = VISITOR.replace(visitor);
        poll();
        VISITOR.set(outer);
    }
}

#[derive(Default)]
struct Seen(Vec<u32>);

#[slice]
impl Seen {
    fn arrive(&mut self) {}

    fn note(&mut self, visitor: u32) {
        self.0.push(visitor);
    }

    #[slice(thunk)]
    async fn look() -> Result<u32, String> {
        Ok(VISITOR.get())
    }

    #[on(thunk = SeenAction::look)]
    fn looked(&mut self, status: Status<u32, String>) {
        if let Status::Ready(visitor) = status {
            self.0.push(visitor);
        }
    }
}

struct Desk;

#[api]
impl Desk {
    #[query(retries = 1)]
    async fn refuse(&self) -> Result<(), u32> {
        Err(VISITOR.get())
    }

    #[mutation]
    async fn sign(&self) -> Result<u32, String> {
        Ok(VISITOR.get())
    }
}

#[combine]
#[derive(Default)]
struct App {
    seen: Seen,
    desk: DeskCache,
}

macro_rules! tests {
    ($module:ident, $Store:ident, $client:ident) => {
        mod $module {
            use super::*;
            use slice_runtime::$Store as Store;

            #[test]
            fn thunks_and_listeners_of_two_stores_each_see_their_own_context() {
                let (tasks, spawned) = std::sync::mpsc::channel();
                let stores = [1, 2].map(|visitor| {
                    let tasks = tasks.clone();
                    let spawn = move |task| tasks.send(task).unwrap();
                    let store = Store::builder(App::default()).executor(spawn.clone()).build();
                    let listeners = Listeners::new(&store, spawn);
                    listeners
                        .on_action(|action: &SeenAction| matches!(action, SeenAction::Arrive))
                        .spawn(|context, ()| async move {
                            context.store().dispatch(SeenAction::note(VISITOR.get()));
                        })
                        .detach();
                    store.spawn(SeenAction::look());
                    store.scope::<Seen, _>().spawn(SeenAction::look());
                    store.dispatch(SeenAction::arrive());
                    store.task_context().set(as_visitor(visitor));
                    (store, listeners)
                });

                let mut pool = LocalPool::new();
                for task in spawned.try_iter() {
                    pool.spawner().spawn_local(task).unwrap();
                }
                pool.run_until_stalled();
                let seen = stores.map(|(store, _)| store.read(|app| app.seen.0.clone()));
                assert_eq!(seen, [[1; 3], [2; 3]]);
            }

            #[test]
            fn a_retry_and_a_mutation_see_the_context_of_their_store() {
                let (store, simulation) = (Store::new(App::default()), Simulation::default());
                let client = Client::$client(store.scope(), Desk, simulation.config());
                store.task_context().set(as_visitor(7));

                let refused = client.subscribe(DeskQuery::refuse());
                let signed = client.mutate(DeskMutation::sign());
                simulation.advance(Duration::from_secs(1));
                assert_eq!(refused.state().error.unwrap().failure(), Some(&7));
                assert_eq!(signed.state().data.as_deref(), Some(&7));
            }
        }
    };
}

tests!(shared, Store, new);
tests!(local, LocalStore, local);
