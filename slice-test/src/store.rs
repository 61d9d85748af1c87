//! [`TestStore`], and the methods that a strict and a lenient test have in common.

use crate::executor::{Executor, Job, Restless};
use crate::record::{Problem, Record};
use crate::wording::list;
use crate::{clock::TestTimer, lock};
use slice_runtime::effects::Listeners;
use slice_runtime::store::{Mode, Shared, StoreHandle};
use slice_runtime::{Action, Rejection, Slice};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::{fmt, panic::Location, pin::pin, time::Duration};

/// How many timers [`TestStore::block_on`] waits through.
const ALARM_LIMIT: usize = 1_000_000;

/// A store with an executor and a clock that the test drives.
///
/// The test has to account for every action: with `send` for its own, and with `receive` for those
/// of effects. Dropping the store fails the test if an action was never received, a task is still
/// running, an effect has panicked, or the error handler has heard of something.
/// A [lenient](Self::lenient) one, whose `STRICT` is false, asks for less.
///
/// | To | Use |
/// |---|---|
/// | start | [`new`](TestStore::new), [`local`](TestStore::local), or `from` a store's builder |
/// | add effects | [`listeners`](Self::listeners), [`timer`](Self::timer), [`spawn`](Self::spawn) |
/// | check actions | `send`, `receive`, [`send_rejected`](Self::send_rejected) |
/// | let time pass | [`advance`](Self::advance), [`block_on`](Self::block_on) |
/// | finish | [`take_errors`](Self::take_errors), [`abort_tasks`](Self::abort_tasks) |
///
/// ```
#[doc = include_str!("example.txt")]
/// let mut test = TestStore::new(Counter(0));
/// test.send(CounterAction::add(2), |counter| counter.0 = 2);
///
/// // A thunk dispatches two actions, and the test has to receive both.
/// test.spawn(test.store().run(CounterAction::load()));
/// test.receive(|it: &CounterAction| matches!(it, CounterAction::LoadPending { .. }), |_| {});
/// test.receive(|it: &CounterAction| matches!(it, CounterAction::LoadFulfilled { .. }), |_| {});
/// ```
pub struct TestStore<S: Slice, M: Mode = Shared, const STRICT: bool = true>(
    pub(crate) Harness<S, M>,
);

pub(crate) struct Harness<S: Slice, M: Mode> {
    pub(crate) store: StoreHandle<S, M>,
    pub(crate) listeners: Listeners<S, M>,
    pub(crate) executor: Executor,
    pub(crate) record: Arc<Mutex<Record<S>>>,
    /// Removes the listeners and aborts the runs. It is a function pointer because those calls need
    /// bounds that code generic over the mode cannot name.
    pub(crate) abort_effects: fn(&Self),
    pub(crate) made_at: &'static Location<'static>,
}

impl<S: Slice, M: Mode, const STRICT: bool> TestStore<S, M, STRICT> {
    /// Returns the store under test, to read it or to start a thunk. An action that is dispatched
    /// through it counts as an effect's, so a strict test has to receive it.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct Counter(i64);
    /// # #[slice] impl Counter { fn value(&self) -> i64 { self.0 } }
    /// let test = TestStore::new(Counter(3));
    /// assert_eq!(test.store().select(Counter::value), 3);
    /// ```
    pub fn store(&self) -> &StoreHandle<S, M> {
        &self.0.store
    }

    /// Returns the store's listeners, whose effects run on the test's executor. Register the app's
    /// listeners on it before sending the actions that they react to.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0));
    /// test.listeners()
    ///     .on_action(|action: &CounterAction| *action == CounterAction::add(13))
    ///     .spawn(|cx, ()| async move { cx.dispatch(CounterAction::add(1)) })
    ///     .detach();
    ///
    /// test.send(CounterAction::add(13), |counter| counter.0 = 13);
    /// test.receive(|it: &CounterAction| *it == CounterAction::add(1), |counter| counter.0 = 14);
    /// ```
    pub fn listeners(&self) -> &Listeners<S, M> {
        &self.0.listeners
    }

    /// Returns the test's clock. Give it to a listener's `debounce` or `throttle` in place of a
    /// real timer.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0)).lenient();
    /// test.listeners()
    ///     .on_change(Counter::value)
    ///     .debounce(test.timer(), Duration::from_secs(1))
    ///     .spawn(|cx, _value| async move { cx.dispatch(CounterAction::saved()) })
    ///     .detach();
    ///
    /// test.send(CounterAction::add(1));
    /// test.advance(Duration::from_secs(1));
    /// test.receive(|action: &CounterAction| *action == CounterAction::Saved);
    /// ```
    pub fn timer(&self) -> TestTimer {
        self.0.executor.timer.clone()
    }

    /// Returns how far the test's clock has moved. Use it to check how long a delay or a series of
    /// retries took.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0));
    /// test.advance(Duration::from_secs(2));
    /// test.block_on(slice_test::sleep(Duration::from_secs(3)));
    /// assert_eq!(test.elapsed(), Duration::from_secs(5));
    /// ```
    pub fn elapsed(&self) -> Duration {
        self.0.executor.timer.elapsed()
    }

    /// Adds a task, such as the run of a thunk. It starts with the test's next step, and its output
    /// is dropped.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct User;
    /// # #[slice] impl User { #[slice(thunk)] async fn load() -> Result<u32, String> { Ok(7) } }
    /// let mut test = TestStore::new(User).lenient();
    /// test.spawn(test.store().run(UserAction::load()));
    /// test.receive(|it: &UserAction| matches!(it, UserAction::LoadFulfilled { value: 7, .. }));
    /// ```
    #[track_caller]
    pub fn spawn(&self, future: impl Future + 'static) {
        let name = Some(format!("the future spawned at {}", Location::caller()));
        self.0.executor.local_spawner()(Job { name, future: Box::pin(async { _ = future.await }) });
    }

    /// Runs the tasks until each has ended or is waiting, without moving the clock. Every other
    /// step does this too, so call it only before reading the store directly.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0)).lenient();
    /// let store = test.store().clone();
    /// test.spawn(async move { store.dispatch(CounterAction::add(1)) });
    /// assert_eq!(test.store().select(Counter::value), 0);
    ///
    /// test.settle();
    /// assert_eq!(test.store().select(Counter::value), 1);
    /// ```
    #[track_caller]
    pub fn settle(&mut self) {
        self.0.settle();
    }

    /// Moves the clock on by `duration`, and runs each task at the moment that it waits for. Use it
    /// to get past a delay, or to check that nothing happens before one ends.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0)).lenient();
    /// let store = test.store().clone();
    /// test.spawn(async move {
    ///     slice_test::sleep(Duration::from_secs(60)).await;
    ///     store.dispatch(CounterAction::add(1));
    /// });
    ///
    /// test.advance(Duration::from_secs(59));
    /// assert_eq!(test.store().select(Counter::value), 0);
    /// test.advance(Duration::from_secs(1));
    /// assert_eq!(test.store().select(Counter::value), 1);
    /// ```
    #[track_caller]
    pub fn advance(&mut self, duration: Duration) {
        self.0.run_until(self.elapsed().saturating_add(duration));
    }

    /// Runs the tasks and moves the clock until `future` is ready, and gives its output. Use it for
    /// a thunk's result, a query's data, or the next item of a stream.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct User;
    /// # #[slice] impl User { #[slice(thunk)] async fn load() -> Result<u32, String> { Ok(7) } }
    /// let mut test = TestStore::new(User).lenient();
    /// assert_eq!(test.block_on(test.store().run(UserAction::load())), Ok(7));
    /// ```
    ///
    /// # Panics
    ///
    /// If nothing is left that could wake the future, or it is not ready after a million timers
    /// and wake-ups.
    #[track_caller]
    pub fn block_on<F: IntoFuture>(&mut self, future: F) -> F::Output {
        let (timer, woken) = (self.timer(), Arc::new(Woken(AtomicBool::new(true))));
        let (_clock, waker) = (timer.enter(), Waker::from(woken.clone()));
        let mut future = pin!(future.into_future());
        for _ in 0..ALARM_LIMIT {
            self.0.settle();
            if woken.0.swap(false, SeqCst) {
                if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker))
                {
                    self.0.settle();
                    return output;
                }
            } else if let Some(alarm) = timer.next_alarm() {
                self.0.run_until(alarm);
            } else {
                self.0.fail(
                    "`block_on` would wait for ever: no task can run, and no timer is set. If the \
                    future waits for a later step of the test, give it to `test.spawn(..)`."
                        .into(),
                );
            }
        }
        self.0.fail(format!(
            "the future of `block_on` is not ready after a million timers and wake-ups, which took {:?}. \
            If it needs longer, give it to `test.spawn(..)` and call `test.advance(..)`.{}",
            self.elapsed(),
            self.0.what_is_awaited()
        ))
    }

    /// Sends an action that a reducer or middleware has to reject, and gives the rejection.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct Stock(u32);
    /// # #[slice] impl Stock { fn sell(&mut self) -> Result<(), &'static str> { Err("sold out") } }
    /// let mut test = TestStore::new(Stock(0));
    /// let rejection = test.send_rejected(StockAction::sell());
    /// assert_eq!(rejection.downcast_ref(), Some(&"sold out"));
    /// ```
    ///
    /// # Panics
    ///
    /// If the action is accepted, or if a strict test has yet to receive an earlier one.
    #[track_caller]
    pub fn send_rejected<A, Path>(&mut self, action: A) -> Rejection
    where
        S: slice_runtime::Accepts<A, Path>,
    {
        let action = S::wrap_action(action);
        let action_type = action.action_type();
        if STRICT {
            self.0.expect_all_received(&action_type);
        }
        match self.0.dispatch(action) {
            Ok(()) => self.0.fail(format!("`{action_type}` was accepted, and not rejected.")),
            Err(rejection) => rejection,
        }
    }

    /// Returns the messages of the errors and of the effects' panics so far. Use it in a test that
    /// expects them: once taken, they do not fail the test.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone, Debug, PartialEq)] struct Note;
    /// # #[slice] impl Note { fn save(&mut self) {} }
    /// let mut test = TestStore::new(Note);
    /// test.listeners().on_action(|_: &NoteAction| true).call(|_, ()| Err("disk full")).detach();
    /// test.send(NoteAction::save(), |_| {});
    /// assert_eq!(test.take_errors(), ["listener failed: disk full"]);
    /// ```
    #[track_caller]
    pub fn take_errors(&mut self) -> Vec<String> {
        self.0.settle();
        let problems = std::mem::take(&mut lock(&self.0.record).problems);
        problems.into_iter().map(|problem| problem.message).collect()
    }

    /// Removes the listeners and aborts all that is running. Call it at the end of a test whose
    /// effects never end. The actions that this causes need not be received.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct Chat;
    /// # #[slice] impl Chat {}
    /// let mut test = TestStore::new(Chat);
    /// test.spawn(std::future::pending::<()>());
    /// test.abort_tasks();
    /// ```
    #[track_caller]
    pub fn abort_tasks(&mut self) {
        self.0.settle();
        let earlier = lock(&self.0.record).unreceived.len();
        (self.0.abort_effects)(&self.0);
        self.0.executor.drop_tasks(|job| job.name.is_some());
        self.0.settle();
        lock(&self.0.record).unreceived.truncate(earlier);
    }
}

impl<S: Slice, M: Mode> Harness<S, M> {
    #[track_caller]
    pub(crate) fn settle(&mut self) {
        self.run_until(self.executor.timer.elapsed());
    }

    #[track_caller]
    fn run_until(&mut self, time: Duration) {
        if let Err(message) = self.try_run_until(time) {
            self.fail(message);
        }
    }

    pub(crate) fn try_run_until(&mut self, time: Duration) -> Result<(), String> {
        let on_panic =
            &mut |message| lock(&self.record).problems.push(Problem { message, is_panic: true });
        self.executor.run_until(time, on_panic).map_err(|Restless(name)| {
            format!(
                "the tasks never come to rest, though no time passes. The last to run was {name}. \
                Make a loop in an effect wait for a timer or an action."
            )
        })
    }

    /// Sends an action of the test's own, and lets the tasks run.
    #[track_caller]
    pub(crate) fn dispatch(&mut self, action: S::Action) -> Result<(), Rejection> {
        let result = self.store.try_dispatch(action);
        self.settle();
        result
    }

    /// Fails the test. An effect that has failed is often the cause, so those are named too.
    #[track_caller]
    pub(crate) fn fail(&self, mut message: String) -> ! {
        let problems =
            Vec::from_iter(lock(&self.record).problems.iter().map(|it| it.message.clone()));
        if !problems.is_empty() {
            message += &format!("\n\nThis went wrong earlier:{}", list(&problems));
        }
        panic!("{message}")
    }
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

impl<S: Slice, M: Mode, const STRICT: bool> fmt::Debug for TestStore<S, M, STRICT> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestStore").field("elapsed", &self.elapsed()).finish_non_exhaustive()
    }
}
