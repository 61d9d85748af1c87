use futures::{FutureExt, Stream, StreamExt};
use slice_runtime::{LocalStore, Store, combine, slice};
use slice_tests_extension::*;
use std::{rc::Rc, sync::mpsc};

#[derive(Default)]
struct Counter(i64);

#[slice]
impl Counter {
    fn add(&mut self, amount: i64) {
        self.0 += amount;
    }

    fn value(&self) -> i64 {
        self.0
    }
}

#[derive(Default)]
struct Lamp(bool);

#[slice]
impl Lamp {
    fn toggle(&mut self) {
        self.0 ^= true;
    }
}

#[combine]
#[derive(Default)]
struct App {
    counter: Counter,
    lamp: Lamp,
}

fn ready<T>(stream: &mut (impl Stream<Item = T> + Unpin)) -> Vec<T> {
    std::iter::from_fn(|| stream.next().now_or_never().flatten()).collect()
}

macro_rules! tests {
    ($module:ident, $Store:ident) => {
        mod $module {
            use super::*;

            #[test]
            fn streams_hear_what_they_ask_for_until_the_store_is_dropped() {
                let store = $Store::new(App::default());
                let mut all = values(&store, Counter::value);
                let mut scoped = scoped_values(&store.scope::<Counter, _>(), Counter::value);
                let (mut touched, mut types) =
                    (touches(&store, Counter::value), action_types(&store));
                store.dispatch(CounterAction::add(2));
                store.dispatch(CounterAction::add(0));
                store.dispatch(LampAction::toggle());

                assert_eq!((ready(&mut all), ready(&mut scoped)), (vec![2], vec![2]));
                assert_eq!(ready(&mut touched).len(), 2);
                assert_eq!(ready(&mut types), ["counter/add", "counter/add", "lamp/toggle"]);
                drop(store);
                assert_eq!(all.next().now_or_never(), Some(None));
            }

            #[test]
            fn an_extension_can_defer_a_dispatch() {
                let store = $Store::new(Counter(0));
                store.read(|_| dispatch_soon(&store, CounterAction::add(1)));
                assert_eq!(store.select(Counter::value), 1);
            }

            #[test]
            fn an_extension_can_report_an_action_that_it_refuses() {
                let (sender, errors) = mpsc::channel();
                let store = $Store::builder(Counter(0))
                    .on_error(move |_, error| sender.send(error.to_string()).unwrap())
                    .build();
                store.dispatch(CounterAction::add(1));
                let _frozen = freeze(&store);
                assert!(store.try_dispatch(CounterAction::add(1)).is_err());
                assert_eq!(store.select(Counter::value), 1);
                assert_eq!(errors.try_recv().unwrap(), "freeze failed: an action came");
            }
        }
    };
}

tests!(shared, Store);
tests!(local, LocalStore);

#[test]
fn a_stream_of_a_store_is_send() {
    let store = Store::new(App::default());
    let mut all = values(&store, Counter::value);
    store.dispatch(CounterAction::add(1));
    assert_eq!(std::thread::spawn(move || ready(&mut all)).join().unwrap(), [1]);
}

#[test]
fn a_stream_of_a_local_store_carries_what_is_not_send() {
    let (store, step) = (LocalStore::new(App::default()), Rc::new(10));
    let mut all = values(&store, move |counter: &Counter| Rc::new(counter.0 * *step));
    store.dispatch(CounterAction::add(1));
    assert_eq!(ready(&mut all), [Rc::new(10)]);
}
