//! A listener's waits get each action after their trigger once.

use super::*;
use futures::future::{Either, FutureExt, join, poll_fn, select};
use slice_runtime::effects::ListenerContext;
use slice_runtime::slice;
use std::task::Poll;

#[derive(Clone, Default)]
pub struct Till {
    is_open: bool,
}

#[slice]
impl Till {
    fn opened(&mut self) {
        self.is_open = true;
    }

    fn paid(&mut self, _number: u32) {}
    fn scanned(&mut self, _number: u32) {}
    fn carried(&mut self, _token: Arc<()>) {}

    fn is_open(&self) -> bool {
        self.is_open
    }
}

fn opened(action: &TillAction) -> bool {
    *action == TillAction::Opened
}

fn paid(action: &TillAction) -> Option<u32> {
    if let TillAction::Paid { _number: number } = action { Some(*number) } else { None }
}

fn scanned(action: &TillAction) -> Option<u32> {
    if let TillAction::Scanned { _number: number } = action { Some(*number) } else { None }
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    OneWait,
    Race,
    RaceInEitherOrder,
    RaceBesideAKeptWait,
    RaceWithTimeout,
    Forks,
    NestedFork,
    ForkedWait,
}

on_both_stores! {
    type Context = ListenerContext<Till, Mode>;

    async fn collect(cx: Context, matcher: fn(&TillAction) -> Option<u32>, seen: Log<u32>) {
        loop {
            seen.push(cx.next_action(matcher).await);
        }
    }

    async fn work_slowly(cx: Context, seen: Log<u32>) {
        let mut next = cx.next_action(paid);
        loop {
            let number = next.await;
            next = cx.next_action(paid);
            sleep(ms(10)).await;
            seen.push(number);
        }
    }

    /// Notes the number of every payment and every scan.
    async fn serve(cx: Context, shape: Shape, seen: Log<u32>) {
        let either: fn(&TillAction) -> _ = |action| paid(action).or(scanned(action));
        match shape {
            Shape::OneWait => collect(cx, either, seen).await,
            Shape::Race => loop {
                seen.push(select(cx.next_action(paid), cx.next_action(scanned)).await.factor_first().0);
            },
            Shape::RaceInEitherOrder => loop {
                let (mut waits, mut is_swapped) = ([paid, scanned].map(|it| cx.next_action(it)), false);
                let race = poll_fn(|cx| {
                    is_swapped = !is_swapped;
                    let mut poll = |second| waits[usize::from(is_swapped != second)].poll_unpin(cx);
                    if let ready @ Poll::Ready(_) = poll(false) { ready } else { poll(true) }
                });
                seen.push(race.await);
            },
            Shape::RaceBesideAKeptWait => {
                let _kept = cx.next_action(opened);
                loop {
                    seen.push(select(cx.next_action(paid), cx.next_action(scanned)).await.factor_first().0);
                }
            }
            Shape::RaceWithTimeout => loop {
                if let Either::Right((number, _)) = select(Box::pin(sleep(ms(3))), cx.next_action(either)).await {
                    seen.push(number);
                }
            },
            Shape::Forks => {
                let scans = cx.fork(collect(cx.clone(), scanned, seen.clone()));
                join(cx.fork(collect(cx.clone(), paid, seen)), scans).await;
            }
            Shape::NestedFork => {
                let (inner, scans) = (cx.clone(), collect(cx.clone(), scanned, seen.clone()));
                let _outer = cx.fork(async move { inner.fork(scans).await });
                collect(cx, paid, seen).await;
            }
            Shape::ForkedWait => {
                let _scans = cx.fork(collect(cx.clone(), scanned, seen.clone()));
                // It takes no payment away from the run's own waits.
                let _first_payment = cx.fork(cx.next_action(paid));
                collect(cx, paid, seen).await;
            }
        }
    }

    fn scenario(random: &mut Rng, shape: Shape) {
        let (mut test, seen) = (TestStore::from(Store::builder(Till::default())).lenient(), Log::new());
        let listener = test.listeners().on_action(opened).latest();
        let listener = match random.u8(..3) {
            0 => listener,
            1 => listener.debounce(test.timer(), ms(5)),
            _ => listener.throttle(test.timer(), ms(5)),
        };
        let sink = seen.clone();
        listener.spawn(move |cx, ()| serve(cx, shape, sink.clone())).detach();

        let (store, sent) = (test.store().clone(), Log::new());
        let sink = sent.clone();
        let numbers = |action: &TillAction| paid(action).or(scanned(action)).filter(|&it| it < 100);
        test.listeners().on_action(numbers).call(move |_, number| sink.push(number)).detach();
        store.dispatch_all([TillAction::paid(100), TillAction::scanned(101), TillAction::opened()]);
        for number in 0..30 {
            let action = if random.bool() { TillAction::paid(number) } else { TillAction::scanned(number) };
            match random.u8(..8) {
                0 => store.transaction(|tx| tx.dispatch(action)).unwrap(),
                1 => {
                    store.replace(Till::default());
                    store.dispatch(action);
                }
                2 => {
                    // A timeout may end in the very moment that the action comes.
                    let store = store.clone();
                    test.spawn(async move {
                        sleep(ms(3)).await;
                        store.dispatch(action);
                    });
                }
                _ => store.dispatch(action),
            }
            if random.u8(..3) == 0 {
                test.advance(ms(random.u64(..4)));
            }
        }
        test.advance(ms(20));
        let mut seen = seen.take();
        if !matches!(shape, Shape::Forks | Shape::NestedFork | Shape::ForkedWait) {
            assert_eq!(seen, sent.take(), "{shape:?} keeps the order of the actions");
        }
        seen.sort_unstable();
        assert_eq!(seen, Vec::from_iter(0..30), "{shape:?}");
    }

    #[test]
    fn no_wait_loses_or_repeats_an_action_or_looks_behind_its_trigger() {
        use Shape::*;
        for shape in [OneWait, Race, RaceInEitherOrder, RaceBesideAKeptWait, RaceWithTimeout, Forks, NestedFork, ForkedWait] {
            generated(20, |random| scenario(random, shape));
        }
    }

    #[test]
    fn an_endless_loop_that_makes_its_next_wait_first_misses_nothing_while_it_works() {
        let (mut test, seen) = (TestStore::from(Store::builder(Till::default())).lenient(), Log::new());
        let sink = seen.clone();
        let _listener = test.listeners().on_action(opened).spawn(move |cx, ()| work_slowly(cx, sink.clone()));
        test.send(TillAction::opened());
        for number in 1..=3 {
            test.send(TillAction::paid(number));
        }
        test.advance(ms(30));
        assert_eq!(seen.take(), [1, 2, 3]);
    }

    #[test]
    fn a_wait_after_a_join_starts_behind_both_of_its_actions() {
        for (first, second) in [(TillAction::paid(1), TillAction::scanned(2)), (TillAction::scanned(2), TillAction::paid(1))] {
            let (mut test, seen) = (TestStore::from(Store::builder(Till::default())).lenient(), Log::new());
            let sink = seen.clone();
            let _listener = test.listeners().on_action(opened).spawn(move |cx, ()| {
                let sink = sink.clone();
                async move {
                    for _ in 0..3 {
                        sink.push(join(cx.next_action(paid), cx.next_action(scanned)).await);
                    }
                }
            });
            test.store().dispatch_all([TillAction::opened(), first, second, TillAction::scanned(4), TillAction::paid(3)]);
            test.settle();
            assert_eq!(seen.take(), [(1, 2), (3, 4)]);
        }
    }

    #[test]
    fn a_run_holds_no_action_that_it_has_passed_or_will_not_read() {
        let (mut test, token) = (TestStore::from(Store::builder(Till::default())).lenient(), Arc::new(()));
        let _listener = test.listeners().on_action(opened).spawn(|cx, ()| async move {
            let _waits = cx.fork(collect(cx.clone(), scanned, Log::new()));
            let _sleeps = cx.fork(sleep(ms(1000)));
            let mut finished = cx.next_action(paid);
            (&mut finished).await;
            sleep(ms(1000)).await;
        });
        test.store().dispatch_all([TillAction::opened(), TillAction::paid(1)]);
        test.send(TillAction::carried(token.clone()));
        test.send(TillAction::carried(token.clone()));
        assert_eq!(Arc::strong_count(&token), 1);
    }

    #[test]
    fn until_seen_waits_again_after_a_replace_has_made_its_condition_false() {
        let (mut test, seen) = (TestStore::from(Store::builder(Till { is_open: true })).lenient(), Log::new());
        let (is_open, sink) = (test.listeners().track(Till::is_open), seen.clone());
        let _listener = test.listeners().on_change(Till::is_open).first().spawn(move |cx, _| {
            let (reopened, sink) = (cx.until_seen(&is_open), sink.clone());
            async move {
                reopened.await;
                sink.push(());
            }
        });
        test.store().replace(Till::default());
        test.settle();
        assert_eq!(seen.take().len(), 0);
        test.send(TillAction::opened());
        assert_eq!(seen.take().len(), 1);
    }
}
