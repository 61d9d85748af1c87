//! On a single-threaded executor, with a clock that the test moves.

use super::*;
use futures::{executor::LocalPool, task::LocalSpawnExt};
use slice_runtime::effects::{Listeners, Timer};
use slice_runtime::{LocalStore, store::Local};
use std::{cell::RefCell, rc::Rc, time::Duration};

/// The time in seconds, and who waits for which.
#[derive(Clone, Default)]
struct Clock(Rc<RefCell<(u64, Vec<Alarm>)>>);

type Alarm = (u64, oneshot::Sender<()>);

impl Timer for Clock {
    type Sleep = oneshot::Receiver<()>;

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        let ((sender, receiver), (now, alarms)) = (oneshot::channel(), &mut *self.0.borrow_mut());
        alarms.push((*now + duration.as_secs(), sender));
        receiver
    }
}

struct Rig {
    store: LocalStore<App>,
    listeners: Listeners<App, Local>,
    pool: LocalPool,
    clock: Clock,
    errors: Log<String>,
}

impl Rig {
    fn new() -> Self {
        let (pool, errors) = (LocalPool::new(), Log::default());
        let store = LocalStore::builder(App::default())
            .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
            .build();
        let spawner = pool.spawner();
        let listeners = Listeners::new(&store, move |task| spawner.spawn_local(task).unwrap());
        Self { store, listeners, pool, clock: Clock::default(), errors }
    }

    /// Dispatches, and lets the tasks run.
    fn add(&mut self, amount: i64) {
        self.store.dispatch(CounterAction::add(amount));
        self.pool.run_until_stalled();
    }

    fn advance(&mut self, seconds: u64) {
        for _ in 0..seconds {
            let mut clock = self.clock.0.borrow_mut();
            clock.0 += 1;
            let now = clock.0;
            clock.1.extract_if(.., |alarm| alarm.0 <= now).for_each(|alarm| _ = alarm.1.send(()));
            drop(clock);
            self.pool.run_until_stalled();
        }
    }
}

fn added(action: &CounterAction) -> Option<i64> {
    if let CounterAction::Add { amount } = action { Some(*amount) } else { None }
}

fn is_login(action: &SessionAction) -> bool {
    matches!(action, SessionAction::LoggedIn { .. })
}

const SECONDS_3: Duration = Duration::from_secs(3);

#[test]
fn a_listener_sees_only_what_took_effect_until_it_is_dropped() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let handle =
        rig.listeners.on_action(added).call(with!([seen] move |_, amount| seen.push(amount)));
    rig.store.dispatch_all([
        CounterAction::add(1),
        CounterAction::increment(),
        CounterAction::add(2),
    ]);
    assert!(
        rig.store
            .transaction(|tx| tx
                .dispatch(CounterAction::add(3))
                .and(tx.dispatch(CounterAction::take(99))))
            .is_err()
    );
    drop(handle);
    rig.add(4);
    assert_eq!(seen.take(), [1, 2]);
}

#[test]
fn a_change_listener_ignores_time_travel() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let _handle = rig
        .listeners
        .on_change(Counter::value)
        .call(with!([seen] move |_, value| seen.push(value)));
    rig.add(1);
    rig.add(0);
    rig.store.preview(App::default());
    rig.add(0);
    rig.store.time_travel(App::default());
    rig.add(1);
    assert_eq!(seen.take(), [1, 1]);
}

#[test]
fn a_failing_listener_is_reported_without_stopping_the_others() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    rig.listeners
        .on_action(|_: &CounterAction| -> bool { panic!("matcher") })
        .call(|_, ()| ())
        .detach();
    rig.listeners.on_action(added).call(|_, _| Err("sync")).detach();
    rig.listeners.on_action(added).spawn(|_, _| async { Err("async") }).detach();
    rig.listeners
        .on_action(added)
        .spawn(|_, amount| async move { assert_eq!(amount, 0, "body") })
        .detach();
    rig.listeners.on_action(added).call(with!([seen] move |_, amount| seen.push(amount))).detach();
    rig.add(1);
    rig.add(2);
    assert_eq!(seen.take(), [1, 2]);
    let errors = rig.errors.take();
    assert_eq!(
        errors[..3],
        [
            "listener failed: it panicked: matcher",
            "listener failed: sync",
            "listener failed: async"
        ]
    );
    assert_contains(&errors[3], "body");
    assert_eq!(errors.len(), 8);
}

#[test]
fn a_listener_that_triggers_itself_hits_the_round_limit() {
    let mut rig = Rig::new();
    let _handle =
        rig.listeners.on_action(added).call(|store, _| store.dispatch(CounterAction::add(1)));
    assert_contains(panic_message(|| rig.add(1)), "rounds");
}

#[test]
fn a_run_misses_no_action_while_it_is_being_scheduled() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let _handle = rig.listeners.on_action(is_login).spawn(
        with!([seen] move |cx, ()| with!([seen] async move {
            let not_send = Rc::new(());
            for _ in 0..4 {
                seen.push(cx.next_action(added).await);
            }
            drop(not_send);
        })),
    );
    rig.add(9);
    rig.store.dispatch(SessionAction::logged_in("a"));
    rig.store.dispatch(CounterAction::add(1));
    rig.add(2);
    rig.store.dispatch(CounterAction::add(3));
    rig.add(4);
    assert_eq!(seen.take(), [1, 2, 3, 4]);
}

#[test]
fn a_run_waits_for_a_condition_however_briefly_it_holds() {
    let mut rig = Rig::new();
    let _handle = rig.listeners.on_action(|action: &CounterAction| added(action) == Some(1)).spawn(
        |cx, ()| async move {
            cx.until(|counter: &Counter| counter.value == 1).await;
            cx.until(|counter: &Counter| counter.value == 5).await;
            cx.dispatch(SessionAction::logged_in(&cx.select(Counter::value).to_string()));
        },
    );
    rig.add(1);
    rig.add(2);
    assert_eq!(rig.store.select(Session::user), "");
    rig.store.dispatch(CounterAction::add(2));
    rig.add(2);
    assert_eq!(rig.store.select(Session::user), "7");
}

#[test]
fn later_runs_cancel_earlier_ones() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let clock = rig.clock.clone();
    let effect = |sign: i64| {
        with!([seen, clock] move |cx: slice_runtime::effects::ListenerContext<App, Local>, amount: i64| with!([seen, clock] async move {
            if sign < 0 {
                cx.cancel_earlier();
            }
            clock.sleep(SECONDS_3).await.unwrap();
            seen.push(sign * amount);
        }))
    };
    let _handles = [
        rig.listeners.on_action(added).latest().spawn(effect(1)),
        rig.listeners.on_action(added).spawn(effect(-1)),
    ];
    rig.add(1);
    rig.add(2);
    rig.advance(3);
    assert_eq!(seen.take(), [2, -2]);
}

#[test]
fn forked_tasks_end_with_their_run() {
    let (mut rig, seen, (sender, receiver)) = (Rig::new(), Log::default(), request());
    let mut receiver = Some(receiver);
    let _handle = rig.listeners.on_action(added).spawn(with!([seen] move |cx, _| {
        let (receiver, seen) = (receiver.take(), seen.clone());
        async move {
            let cancelled = cx.fork(async { 1 });
            cancelled.cancel();
            cx.fork(receiver.unwrap());
            seen.push((cancelled.await, cx.fork(async { 2 }).await));
            cx.next_action(is_login).await;
        }
    }));
    rig.add(1);
    assert_eq!(seen.take(), [(None, Some(2))]);
    assert!(!sender.is_canceled());
    rig.store.dispatch(SessionAction::logged_in("a"));
    rig.pool.run_until_stalled();
    assert!(sender.is_canceled());
}

#[test]
fn debounce_and_throttle_follow_the_timer() {
    let (mut rig, debounced, throttled) = (Rig::new(), Log::default(), Log::default());
    let note = |log: &Log<_>| {
        let (log, clock) = (log.clone(), rig.clock.clone());
        move |_, amount| {
            log.push((amount, clock.0.borrow().0));
            async {}
        }
    };
    let _debounce = rig
        .listeners
        .on_action(added)
        .debounce(rig.clock.clone(), SECONDS_3)
        .spawn(note(&debounced));
    let _throttle = rig
        .listeners
        .on_action(added)
        .throttle(rig.clock.clone(), SECONDS_3)
        .latest()
        .spawn(note(&throttled));
    for (amount, pause) in [(1, 1), (2, 1), (3, 2), (4, 9), (5, 9)] {
        rig.add(amount);
        rig.advance(pause);
    }
    assert_eq!(debounced.take(), [(4, 7), (5, 16)]);
    assert_eq!(throttled.take(), [(1, 0), (3, 3), (4, 6), (5, 13)]);
}

#[test]
fn a_waiting_run_that_has_unsubscribed_is_dropped_by_a_clear_or_with_the_store() {
    for clear in [true, false] {
        let (mut rig, token) = (Rig::new(), Rc::new(()));
        let effect = with!([token] move |cx: slice_runtime::effects::ListenerContext<App, Local>, _| with!([token] async move {
            cx.unsubscribe();
            cx.next_action(is_login).await;
            drop(token);
        }));
        rig.listeners.on_action(added).spawn(effect).detach();
        rig.add(1);
        rig.add(2);
        assert_eq!(Rc::strong_count(&token), 3);
        let Rig { store, listeners, mut pool, .. } = rig;
        let _store = clear.then(|| {
            listeners.clear();
            store
        });
        pool.run_until_stalled();
        assert_eq!(Rc::strong_count(&token), 1);
    }
}

#[test]
fn a_long_backlog_is_freed_without_recursion() {
    let (rig, seen) = (Rig::new(), Log::default());
    let _handle = rig
        .listeners
        .on_action(is_login)
        .spawn(with!([seen] move |_, ()| with!([seen] async move { seen.push(()) })));
    rig.store.dispatch(SessionAction::logged_in("a"));
    rig.store.dispatch_all((0..100_000).map(CounterAction::add));
    let Rig { mut pool, store: _store, .. } = rig;
    pool.run_until_stalled();
    assert_eq!(seen.take().len(), 1);
}

#[test]
fn a_transition_gives_the_value_from_just_before_each_action() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let _handle = rig
        .listeners
        .on_transition(Counter::value)
        .call(with!([seen] move |_, pair| seen.push(pair)));
    [1, 0, 2].into_iter().for_each(|amount| rig.add(amount));
    rig.store.time_travel(App::default());
    rig.add(5);
    assert_eq!(seen.take(), [(0, 1), (1, 3), (0, 5)]);
}

#[test]
fn first_ignores_triggers_until_its_open_run_ends_or_is_cancelled() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let [handle, _other] = [1, -1].map(|sign| {
        let (clock, seen) = (rig.clock.clone(), seen.clone());
        rig.listeners.on_action(added).first().spawn(move |_, amount| {
            with!([clock, seen] async move {
                _ = clock.sleep(SECONDS_3).await;
                seen.push(sign * amount);
            })
        })
    });
    rig.store.dispatch_all([1, 2].map(CounterAction::add));
    rig.add(3);
    rig.advance(3);
    assert_eq!(seen.take(), [1, -1]);

    rig.add(4);
    handle.cancel_runs();
    rig.add(5);
    rig.advance(3);
    assert_eq!(seen.take(), [-4, 5]);
}

#[test]
fn cancelling_runs_drops_a_trigger_that_waits_for_its_timer() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let handle = rig
        .listeners
        .on_action(added)
        .debounce(rig.clock.clone(), SECONDS_3)
        .spawn(with!([seen] move |_, amount| with!([seen] async move { seen.push(amount) })));
    rig.add(1);
    handle.cancel_runs();
    rig.advance(3);
    rig.add(2);
    rig.advance(3);
    assert_eq!(seen.take(), [2]);
}

#[test]
fn no_run_begins_after_one_has_unsubscribed() {
    let (mut rig, seen) = (Rig::new(), Log::default());
    let _handle = rig.listeners.on_action(added).spawn(with!([seen] move |cx, amount| {
        with!([seen] async move {
            cx.unsubscribe();
            seen.push(amount);
        })
    }));
    rig.store.dispatch(CounterAction::add(1));
    rig.add(2);
    assert_eq!(seen.take(), [1]);
}

#[test]
fn until_seen_does_not_depend_on_when_the_task_is_polled() {
    for seed in 0..200 {
        let (mut rig, rng, done) =
            (Rig::new(), &mut fastrand::Rng::with_seed(seed), Log::default());
        let is_two = rig.listeners.track(|counter: &Counter| counter.value == 2);
        let _handle = rig.listeners.on_action(is_login).spawn(with!([done] move |cx, _| {
            with!([done, is_two] async move {
                cx.until_seen(&is_two).await;
                done.push(());
            })
        }));
        let (mut waiting, mut expected) = (0, 0);
        for _ in 0..12 {
            match rng.u8(..4) {
                0 => _ = rig.pool.try_run_one(),
                1 => {
                    rig.store.dispatch(SessionAction::logged_in("ada"));
                    waiting += 1;
                }
                _ => rig
                    .store
                    .dispatch(CounterAction::add(rng.i64(0..4) - rig.store.select(Counter::value))),
            }
            if rig.store.select(Counter::value) == 2 {
                expected += std::mem::take(&mut waiting);
            }
        }
        rig.pool.run_until_stalled();
        assert_eq!(done.take().len(), expected, "seed {seed}");
    }
}
