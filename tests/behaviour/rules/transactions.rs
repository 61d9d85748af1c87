//! A transaction of a scope or a thunk does what the store's does with the same actions.

use crate::support::*;
use futures::{FutureExt, executor::block_on};
use slice_runtime::effects::{LocalThunkContext, ThunkContext};
use slice_runtime::keyed::Keyed;
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Action, Field, Rejection, combine, lazy::Lazy, lazy::LazyAction, slice};

/// Adds up what counters are told to add, from outside the scopes.
#[derive(Clone, Debug, Default, PartialEq)]
struct Audit(i64);

#[slice]
impl Audit {
    #[on(CounterAction::Add { amount })]
    fn count(&mut self, amount: i64) {
        self.0 += amount;
    }
}

type Rooms = Keyed<u8, Lazy<Undoable<App>>>;

#[combine]
#[derive(Clone, Debug, Default, PartialEq)]
struct Root {
    plain: App,
    undoable: Undoable<App>,
    rooms: Rooms,
    audit: Audit,
}

/// The actions of a transaction, and of the transactions inside it.
enum Step {
    Send(CounterAction),
    Nest(Vec<Step>),
}

fn steps(rng: &mut fastrand::Rng, depth: u8) -> Vec<Step> {
    let count = rng.usize(..4);
    let step = |_| match rng.u8(..6) {
        0 if depth > 0 => Step::Nest(steps(rng, depth - 1)),
        1 | 2 => Step::Send(CounterAction::take(rng.i64(1..12))),
        _ => Step::Send(CounterAction::add(rng.i64(1..4))),
    };
    (0..count).map(step).collect()
}

/// Runs `steps` in a transaction of `handle`. One inside it may fail without failing it.
macro_rules! transact {
    ($handle:expr, $steps:expr, $wrap:expr) => {{
        type Again<'a> = &'a dyn Fn(&[Step]) -> Result<(), Rejection>;
        fn recurse(
            steps: &[Step],
            once: &dyn Fn(&[Step], Again<'_>) -> Result<(), Rejection>,
        ) -> Result<(), Rejection> {
            once(steps, &|inner| recurse(inner, once))
        }
        recurse($steps, &|steps, again| {
            $handle.transaction(|tx| {
                for step in steps {
                    match step {
                        Step::Send(action) => tx.dispatch($wrap(action.clone()))?,
                        Step::Nest(inner) => _ = again(inner),
                    }
                }
                Ok(())
            })
        })
    }};
}

fn root_action(place: usize, action: CounterAction) -> RootAction {
    let action = AppAction::Counter(action);
    match place {
        0 => RootAction::Plain(action),
        1 => RootAction::Undoable(UndoAction::Inner(action)),
        _ => {
            let inner = LazyAction::Inner(UndoAction::Inner(action));
            RootAction::Rooms(Rooms::at(1).action(inner))
        }
    }
}

#[derive(Clone, Default)]
struct Importer;

#[slice]
impl Importer {
    #[slice(thunk)]
    async fn shared(app: ThunkContext<App>, amounts: Vec<i64>) -> Result<(), Rejection> {
        app.transaction(|tx| {
            amounts.iter().try_for_each(|&amount| tx.dispatch(CounterAction::take(amount)))
        })
    }

    #[slice(thunk)]
    async fn local(app: LocalThunkContext<App>, amounts: Vec<i64>) -> Result<(), Rejection> {
        app.transaction(|tx| {
            amounts.iter().try_for_each(|&amount| tx.dispatch(CounterAction::take(amount)))
        })
    }

    #[slice(thunk, abort_on = SessionAction::LoggedOut)]
    async fn log_out_half_way(
        app: ThunkContext<App>,
        #[slice(dependency)] results: Log<bool>,
    ) -> Result<(), Rejection> {
        results.push(app.transaction(|tx| tx.dispatch(CounterAction::add(1))).is_ok());
        app.dispatch(SessionAction::logged_out());
        results.push(app.transaction(|tx| tx.dispatch(CounterAction::add(10))).is_ok());
        Ok(())
    }
}

#[combine]
#[derive(Clone, Default)]
struct Imports {
    app: Undoable<App>,
    importer: Importer,
}

on_both_stores! {
    fn observed() -> (Store<Root>, Log<String>) {
        let log = Log::default();
        let observe = with!([log] move |commit: slice_runtime::store::Commit<'_, Root>| {
            log.push(format!("{} {:?}", commit.action().unwrap().action_type(), commit.state()));
        });
        let store = Store::builder(Root::default()).observe(observe).build();
        store.watch(|audit: &Audit| audit.0, with!([log] move |sum| log.push(format!("woken at {sum}")))).detach();
        store.dispatch(Rooms::at(1).insert());
        store.scope_at(Rooms::at(1)).dispatch(Lazy::<Undoable<App>>::inject());
        (store, log)
    }

    #[test]
    fn a_scopes_transaction_does_what_the_stores_does() {
        let mut failures = 0;
        for seed in 0..100 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let ((ours, our_log), (reference, reference_log)) = (observed(), observed());
            let scopes = [
                ours.scope_at(RootFields::plain()),
                ours.scope_at(RootFields::undoable()).scope_at(Field::<Undoable<App>, _>::inner()),
                ours.scope_at(Rooms::at(1)).scope_at(Lazy::<Undoable<App>>::place()).scope(),
            ];
            for _ in 0..6 {
                let (place, steps, before) = (rng.usize(..3), steps(rng, 2), ours.snapshot());
                let result = transact!(scopes[place], &steps, |action| action);
                let expected = transact!(reference, &steps, |action| root_action(place, action));
                assert_eq!(result.is_ok(), expected.is_ok(), "seed {seed}");
                assert_eq!(ours.snapshot(), if result.is_ok() { reference.snapshot() } else { before }, "seed {seed}");
                assert_eq!(our_log.take(), reference_log.take(), "seed {seed}");
                failures += usize::from(result.is_err());
            }
        }
        assert!(failures > 50, "only {failures} transactions were rolled back");
    }

    #[test]
    fn a_scopes_transaction_rolls_back_when_the_root_is_a_wrapper() {
        let store = Store::new(Rooms::default());
        store.dispatch(Rooms::at(1).insert());
        let lazy = store.scope_at(Rooms::at(1));
        lazy.dispatch(Lazy::<Undoable<App>>::inject());
        let counter = lazy.scope_at(Lazy::<Undoable<App>>::place()).scope::<Counter, _>();
        let add_and_take = |amount| counter.transaction(|tx| tx.dispatch(CounterAction::add(2)).and(tx.dispatch(CounterAction::take(amount))));
        add_and_take(1).unwrap();
        add_and_take(9).unwrap_err();
        assert_eq!(counter.select(Counter::value), 1);
    }

    #[test]
    fn a_root_that_cannot_be_cloned_is_an_error() {
        #[combine]
        #[derive(Default)]
        struct Unique { app: App }

        let counter = Store::new(Unique::default()).scope::<Counter, _>();
        assert_contains(counter.transaction(|tx| tx.dispatch(CounterAction::add(1))).unwrap_err(), "Unique` has to be `Clone`");
        assert_eq!(counter.select(Counter::value), 0);
    }
}

#[test]
fn a_thunks_transaction_is_all_or_nothing_on_a_store() {
    let store = slice_runtime::Store::new(Imports::default());
    block_on(store.run(ImporterAction::shared(vec![-3, 1]))).unwrap();
    block_on(store.run(ImporterAction::shared(vec![1, 9]))).unwrap_err();
    assert_eq!(store.select(Counter::value), 2);
}

#[test]
fn a_thunks_transaction_is_all_or_nothing_on_a_local_store() {
    let store = slice_runtime::LocalStore::new(Imports::default());
    block_on(store.run(ImporterAction::local(vec![-3, 1]))).unwrap();
    block_on(store.run(ImporterAction::local(vec![1, 9]))).unwrap_err();
    assert_eq!(store.select(Counter::value), 2);
}

#[test]
fn an_aborted_run_begins_no_transaction() {
    let (store, results) = (slice_runtime::Store::new(Imports::default()), Log::default());
    store.run(ImporterAction::log_out_half_way(results.clone())).now_or_never();
    assert_eq!(results.take(), [true, false]);
    assert_eq!(store.select(Counter::value), 0);
}
