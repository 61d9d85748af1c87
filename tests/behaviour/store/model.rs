//! Random sequences of operations, against a model that is a number and a list.

use crate::support::*;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What a watcher's callback does besides recording its value.
#[derive(Clone, Copy, Debug)]
enum Habit {
    Nothing,
    /// Dispatches an increment when the value is a multiple of this.
    Bump(i64),
    /// Panics when the value is a multiple of this.
    Panic(i64),
    /// Unsubscribes the watcher with this id.
    Unsubscribe(usize),
}

#[derive(Default)]
struct Model {
    value: i64,
    /// By id: the habit and the last value, while subscribed.
    watchers: Vec<Option<(Habit, i64)>>,
    calls: Vec<(usize, i64)>,
}

impl Model {
    /// Adds `amount` and notifies. Says whether a callback panicked.
    fn add(&mut self, amount: i64) -> bool {
        self.value += amount;
        let mut panicked = false;
        loop {
            let value = self.value;
            for id in 0..self.watchers.len() {
                let Some((habit, last)) =
                    self.watchers[id].as_mut().filter(|(_, last)| *last != value)
                else {
                    continue;
                };
                *last = value;
                self.calls.push((id, value));
                match *habit {
                    Habit::Bump(every) if value % every == 0 => self.value += 1,
                    Habit::Panic(every) => panicked |= value % every == 0,
                    Habit::Unsubscribe(victim) => self.watchers[victim] = None,
                    _ => {}
                }
            }
            if self.value == value {
                return panicked;
            }
        }
    }
}

on_both_stores! {
    #[test]
    fn watchers_hear_what_a_naive_model_predicts_for_random_operations() {
        for seed in 0..200 {
            let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
            let (store, calls) = (Store::new(App::default()), Log::default());
            let mut subscriptions: Vec<Log<_>> = Vec::new();
            for _ in 0..60 {
                let (amount, id) = (rng.i64(0..4), subscriptions.len());
                let panics = |body: &dyn Fn()| catch_unwind(AssertUnwindSafe(body)).is_err();
                let add = || CounterAction::add(amount);
                match rng.u8(0..9) {
                    0 | 1 => assert_eq!(panics(&|| store.dispatch(add())), model.add(amount)),
                    2 => assert_eq!(panics(&|| store.dispatch_all([add(), add()])), model.add(2 * amount)),
                    3 => assert_eq!(panics(&|| store.transaction(|tx| tx.dispatch(add())).unwrap()), model.add(amount)),
                    4 => assert!(store.transaction(|tx| tx.dispatch(add()).and(tx.dispatch(CounterAction::take(9999)))).is_err()),
                    5 => {
                        assert!(panics(&|| store.dispatch(CounterAction::add_then_panic(amount))));
                        model.add(amount);
                    }
                    6 if id > 0 => {
                        let victim = rng.usize(..id);
                        subscriptions[victim].take();
                        model.watchers[victim] = None;
                    }
                    _ => {
                        let victim = rng.usize(..=id);
                        let habit = rng.choice([Habit::Nothing, Habit::Bump(rng.clone().choice([17, 19, 23]).unwrap()), Habit::Panic(11), Habit::Unsubscribe(victim)]).unwrap();
                        subscriptions.push(Log::default());
                        let (weak, victim) = (store.downgrade(), subscriptions[victim].clone());
                        subscriptions[id].push(store.watch(Counter::value, with!([calls] move |&value| {
                            calls.push((id, value));
                            match habit {
                                Habit::Bump(every) if value % every == 0 => weak.upgrade().unwrap().dispatch(CounterAction::increment()),
                                Habit::Panic(every) if value % every == 0 => std::panic::resume_unwind(Box::new(())),
                                Habit::Unsubscribe(_) => drop(victim.take()),
                                _ => {}
                            }
                        })));
                        model.watchers.push(Some((habit, model.value)));
                    }
                }
                assert_eq!(calls.take(), std::mem::take(&mut model.calls), "seed {seed}");
                assert_eq!(store.select(Counter::value), model.value, "seed {seed}");
            }
        }
    }
}
