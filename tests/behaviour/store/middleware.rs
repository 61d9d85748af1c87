use crate::support::*;
use slice_runtime::{Action, Rejection, Store, log_actions};

on_both_stores! {
    #[test]
    fn middleware_nests_around_the_reducer_in_the_order_of_registration() {
        let log = Log::default();
        let mut builder = Store::builder(Counter::default());
        for name in ["outer", "inner"] {
            builder = builder.middleware(with!([log] move |store, action, next| {
                log.push((name, store.select(Counter::value)));
                let result = next.run(action);
                log.push((name, store.select(Counter::value)));
                result
            }));
        }
        builder.build().dispatch(CounterAction::add(2));
        assert_eq!(log.take(), [("outer", 0), ("inner", 0), ("inner", 2), ("outer", 2)]);
    }

    #[test]
    fn middleware_decides_what_reaches_the_reducer() {
        let store = Store::new(Counter::default());
        store.dispatch(CounterAction::add(0));
        let middleware = store.add_middleware(|store, action, next| match action {
            CounterAction::Add { amount: 1 } => next.run(CounterAction::add(10)),
            CounterAction::Add { amount: 2 } => Err(Rejection::new(action.action_type(), "no twos")),
            CounterAction::Add { amount: 3 } => Ok(()),
            _ => store.try_dispatch(CounterAction::add(1)),
        });
        store.dispatch(CounterAction::add(1));
        assert_contains(store.try_dispatch(CounterAction::add(2)).unwrap_err(), "no twos");
        store.try_dispatch(CounterAction::add(3)).unwrap();
        store.dispatch(CounterAction::increment());
        assert_eq!(store.select(Counter::value), 20);
        drop(middleware);
        store.dispatch(CounterAction::add(3));
        assert_eq!(store.select(Counter::value), 23);
    }

    #[test]
    fn an_action_delayed_with_a_weak_store_passes_the_whole_chain() {
        let (held, passed) = (Log::default(), Log::default());
        let store = Store::builder(Counter::default())
            .middleware(with!([passed] move |_, action, next| {
                passed.push(action.clone());
                next.run(action)
            }))
            .middleware(with!([held] move |store, action, next| match action {
                CounterAction::Increment => {
                    held.push(store.downgrade());
                    Ok(())
                }
                _ => next.run(action),
            }))
            .build();
        store.dispatch(CounterAction::increment());
        let weak = held.take().remove(0);
        weak.upgrade().unwrap().dispatch(CounterAction::add(7));
        assert_eq!(passed.take(), [CounterAction::increment(), CounterAction::add(7)]);
        assert_eq!(store.select(Counter::value), 7);
        drop(store);
        assert!(weak.upgrade().is_none());
    }
}

thread_local!(static RECORDS: Log<String> = Log::default());

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        if record.target() == "slice_runtime" {
            _ = RECORDS
                .try_with(|records| records.push(format!("{} {}", record.level(), record.args())));
        }
    }

    fn flush(&self) {}
}

#[test]
fn the_logger_and_the_default_error_handler_use_the_log_facade() {
    log::set_logger(&Recorder).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    let store = Store::builder(Counter::default()).middleware(log_actions).build();
    store.dispatch(CounterAction::take(1));
    let rejected = "counter/take was rejected: short by 1";
    assert_eq!(
        RECORDS.with(Log::take),
        ["DEBUG counter/take".into(), format!("DEBUG {rejected}"), format!("ERROR {rejected}")]
    );
}
