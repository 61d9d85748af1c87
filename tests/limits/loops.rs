//! Callbacks that dispatch what sets off another callback.

use crate::panic_of;
use futures::{executor::LocalPool, task::LocalSpawnExt};
use slice_runtime::effects::Listeners;
use slice_runtime::store::{Cause, Local};
use slice_runtime::{Action, LocalStore, Store, slice};
use std::any::Any;
use std::sync::{Arc, Mutex};

/// How often each of two signals was sent.
#[derive(Default)]
pub struct Signals([u64; 2]);

#[slice]
impl Signals {
    fn send(&mut self, signal: usize) {
        self.0[signal] += 1;
    }

    #[slice(thunk)]
    async fn answer_at_once() -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
enum Hook {
    Watcher,
    Middleware,
    Observer,
    Follower,
    Listener,
}

const HOOKS: [Hook; 5] =
    [Hook::Watcher, Hook::Middleware, Hook::Observer, Hook::Follower, Hook::Listener];

/// Answers the signal `on` with the signal `sends`, in as many copies as it has `branches`, until
/// `on` was sent `until` times.
#[derive(Clone, Copy)]
struct Echo {
    on: usize,
    sends: usize,
    branches: usize,
    until: u64,
}

const ENDLESS: Echo = Echo { on: 0, sends: 0, branches: 1, until: u64::MAX };

macro_rules! tests {
    ($module:ident, $Store:ident, $first_pair:literal) => {
        mod $module {
            use super::*;

            fn attach(store: &$Store<Signals>, hook: Hook, echo: Echo) -> Box<dyn Any> {
                let is_on = move |action: &SignalsAction| *action == SignalsAction::send(echo.on);
                let answers = move |state: &Signals| {
                    let count = if state.0[echo.on] < echo.until { echo.branches } else { 0 };
                    vec![SignalsAction::send(echo.sends); count]
                };
                let answer = move |store: &$Store<Signals>| {
                    store.read(answers).into_iter().for_each(|action| store.dispatch(action))
                };
                let weak = store.downgrade();
                match hook {
                    Hook::Watcher => Box::new(store.watch(
                        move |state: &Signals| state.0[echo.on],
                        move |_| answer(&weak.upgrade().unwrap()),
                    )),
                    Hook::Middleware => Box::new(store.add_middleware(move |store, action, next| {
                        let is_on = is_on(&action);
                        next.run(action)?;
                        if is_on {
                            answer(store);
                        }
                        Ok(())
                    })),
                    Hook::Observer => Box::new(store.observe(move |commit| {
                        if matches!(commit.cause(), Cause::Action(action) if is_on(action)) {
                            for action in answers(commit.state()) {
                                weak.upgrade().unwrap().dispatch_later(action);
                            }
                        }
                    })),
                    Hook::Follower => Box::new(store.follow_actions(
                        (),
                        move |(), action| action.get().is_some_and(is_on),
                        move |(), store| answer(store),
                    )),
                    Hook::Listener => {
                        let listeners = Listeners::new(store, drop);
                        Box::new(listeners.on_action(is_on).call(move |store, ()| answer(store)))
                    }
                }
            }

            /// Sets the hooks off, and then checks that the store works without them.
            fn assert_stopped(hooks: &[(Hook, Echo)]) {
                let case = Vec::from_iter(hooks.iter().map(|(hook, echo)| (hook, echo.branches)));
                let errors = Arc::new(Mutex::new(Vec::new()));
                let sink = errors.clone();
                let store = $Store::builder(Signals::default())
                    .on_error(move |_, error| sink.lock().unwrap().push(error.to_string()))
                    .build();
                let attached = Vec::from_iter(hooks.iter().map(|&(hook, echo)| attach(&store, hook, echo)));
                let message = panic_of(|| store.dispatch(SignalsAction::send(0)));
                assert!(message.is_some_and(|text| text.contains("kept dispatching")), "{case:?}");
                assert_eq!(*errors.lock().unwrap(), [""; 0], "{case:?}");

                drop(attached);
                let before = store.read(|state| state.0);
                let _once = attach(&store, Hook::Watcher, Echo { sends: 1, ..ENDLESS });
                store.dispatch(SignalsAction::send(0));
                assert_eq!(store.read(|state| state.0), before.map(|count| count + 1), "{case:?}");
            }

            #[test]
            fn a_loop_through_one_hook_ends_in_one_panic() {
                for hook in HOOKS {
                    for branches in [1, 3] {
                        assert_stopped(&[(hook, Echo { branches, ..ENDLESS })]);
                    }
                }
            }

            /// A loop may take a million steps to stop, so each store has every other pair.
            #[test]
            fn a_branching_loop_through_two_hooks_ends_in_one_panic() {
                for (index, first) in HOOKS.into_iter().enumerate() {
                    for &second in HOOKS[index + 1..].iter().skip($first_pair).step_by(2) {
                        let there = Echo { sends: 1, branches: 2, ..ENDLESS };
                        assert_stopped(&[(first, there), (second, Echo { on: 1, ..ENDLESS })]);
                    }
                }
            }

            #[test]
            fn a_loop_through_the_watchers_of_many_stores_ends_in_one_panic() {
                let stores = Vec::from_iter((0..20_000).map(|_| $Store::new(Signals::default())));
                for (store, next) in stores.iter().zip(stores.iter().cycle().skip(1)) {
                    let next = next.downgrade();
                    let pass_on = move |_: &_| next.upgrade().unwrap().dispatch(SignalsAction::send(0));
                    store.subscribe(pass_on).detach();
                }
                let message = panic_of(|| stores[0].dispatch(SignalsAction::send(0)));
                assert!(message.is_some_and(|text| text.contains("kept dispatching")));
            }

            #[test]
            fn a_chain_that_ends_by_itself_is_no_loop() {
                for hook in HOOKS {
                    let until = match hook {
                        Hook::Observer => 200_000,
                        Hook::Watcher | Hook::Listener => 1000,
                        Hook::Middleware | Hook::Follower => 200,
                    };
                    let store = $Store::new(Signals::default());
                    let _hook = attach(&store, hook, Echo { until, ..ENDLESS });
                    store.dispatch(SignalsAction::send(0));
                    assert_eq!(store.read(|state| state.0[0]), until, "{hook:?}");
                }
            }

            #[test]
            fn deferred_work_that_defers_more_needs_no_stack() {
                fn send(store: &$Store<Signals>, until: u64, branches: usize) {
                    store.dispatch(SignalsAction::send(0));
                    for _ in 0..branches {
                        if store.read(|state| state.0[0]) < until {
                            store.defer(move |store| send(store, until, branches));
                        }
                    }
                }

                let store = $Store::new(Signals::default());
                send(&store, 50_000, 1);
                assert_eq!(store.read(|state| state.0[0]), 50_000);
                let message = panic_of(|| send(&store, u64::MAX, 1 + $first_pair));
                assert!(message.is_some_and(|text| text.contains("kept dispatching")));
            }

            #[test]
            fn a_big_job_that_fans_out_once_is_no_loop() {
                for hook in HOOKS {
                    let store = $Store::new(Signals::default());
                    let _hook = attach(&store, hook, Echo { sends: 1, branches: 20_000, ..ENDLESS });
                    store.dispatch(SignalsAction::send(0));
                    assert_eq!(store.read(|state| state.0), [1, 20_000], "{hook:?}");
                }
            }
        }
    };
}

tests!(shared, Store, 0);
tests!(local, LocalStore, 1);

/// Runs the tasks that `start` sets off, and checks that they end with one error.
fn assert_tasks_are_stopped(start: fn(&LocalStore<Signals>, &Listeners<Signals, Local>)) {
    let (mut pool, errors) = (LocalPool::new(), Arc::new(Mutex::new(Vec::new())));
    let (spawner, sink) = (pool.spawner(), errors.clone());
    let spawn = move |task| spawner.spawn_local(task).unwrap();
    let store = LocalStore::builder(Signals::default())
        .on_error(move |_, error| sink.lock().unwrap().push(error.to_string()))
        .executor(spawn.clone())
        .build();
    start(&store, &Listeners::new(&store, spawn));
    pool.run_until_stalled();
    let errors = errors.lock().unwrap();
    assert!(matches!(&errors[..], [error] if error.contains("kept dispatching")), "{errors:?}");
}

#[test]
fn async_listeners_that_never_wait_are_stopped_with_one_error() {
    assert_tasks_are_stopped(|store, listeners| {
        listeners
            .on_action(|_: &SignalsAction| true)
            .spawn(|cx, ()| async move { cx.dispatch(SignalsAction::send(0)) })
            .detach();
        store.dispatch(SignalsAction::send(0));
    });
}

#[test]
fn spawned_thunks_that_never_wait_are_stopped_with_one_error() {
    assert_tasks_are_stopped(|store, listeners| {
        listeners
            .on_action(|action: &SignalsAction| action.thunk_stage().is_some_and(|it| it.is_end()))
            .call(|store, ()| drop(store.spawn(SignalsAction::answer_at_once())))
            .detach();
        store.spawn(SignalsAction::answer_at_once());
    });
}
