//! A clock that moves only when a test moves it.

use crate::lock;
use slice_runtime::effects::Timer;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::{cell::RefCell, collections::BTreeMap, fmt, pin::Pin, time::Duration};

thread_local! {
    /// The clock of the test store whose task this thread is polling.
    static CURRENT: RefCell<Option<TestTimer>> = const { RefCell::new(None) };
}

/// The fake clock of one [`TestStore`](crate::TestStore), from its
/// [`timer`](crate::TestStore::timer) method. Give it to code that takes a [`Timer`], such as a
/// listener's `debounce` or `throttle`.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::effects::Timer;
///
/// let mut test = TestStore::new(Counter(0));
/// let timer = test.timer();
/// test.advance(Duration::from_secs(5));
/// assert_eq!(timer.now(), Some(Duration::from_secs(5)));
/// ```
#[derive(Clone)]
pub struct TestTimer(Arc<Mutex<Clock>>);

struct Clock {
    now: Duration,
    /// The sleeps that have not ended, ordered by their end and then by when they were made.
    sleepers: BTreeMap<(Duration, u64), Option<Waker>>,
    count: u64,
    /// Picks the length of each [`sleep_between`], in a seeded order.
    random: Option<fastrand::Rng>,
}

impl TestTimer {
    pub(crate) fn new(random: Option<fastrand::Rng>) -> Self {
        let clock = Clock { now: Duration::ZERO, sleepers: BTreeMap::new(), count: 0, random };
        Self(Arc::new(Mutex::new(clock)))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        lock(&self.0).now
    }

    /// The time at which the next sleep ends.
    pub(crate) fn next_alarm(&self) -> Option<Duration> {
        lock(&self.0).sleepers.keys().next().map(|&(time, _)| time)
    }

    /// Moves on to `time`, and wakes all whose sleep has ended.
    pub(crate) fn set(&self, time: Duration) {
        let (mut clock, mut wakers) = (lock(&self.0), Vec::new());
        clock.now = clock.now.max(time);
        while let Some(sleeper) = clock.sleepers.first_entry().filter(|it| it.key().0 <= time) {
            wakers.extend(sleeper.remove());
        }
        drop(clock);
        for waker in wakers {
            waker.wake();
        }
    }

    /// Makes this the clock of [`sleep`], until the result is dropped.
    pub(crate) fn enter(&self) -> impl Sized + use<> {
        struct Restore(Option<TestTimer>);

        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }

        Restore(CURRENT.replace(Some(self.clone())))
    }

    fn current() -> Self {
        CURRENT.with_borrow(Option::clone).expect(
            "`slice_test::sleep` was awaited outside a test store; run the future with \
            `test.spawn(..)` or `test.block_on(..)`",
        )
    }
}

impl Timer for TestTimer {
    type Sleep = Sleep;

    fn sleep(&self, duration: Duration) -> Sleep {
        let mut clock = lock(&self.0);
        clock.count += 1;
        let key = (clock.now.saturating_add(duration), clock.count);
        clock.sleepers.insert(key, None);
        Sleep { timer: self.clone(), key }
    }

    fn now(&self) -> Option<Duration> {
        Some(self.elapsed())
    }
}

impl fmt::Debug for TestTimer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestTimer").field("now", &self.elapsed()).finish_non_exhaustive()
    }
}

/// The future that a [`TestTimer`]'s `sleep` returns. Its time counts from when it was made, and
/// not from its first poll.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::effects::Timer;
///
/// let mut test = TestStore::new(Counter(0));
/// let sleep = test.timer().sleep(Duration::from_secs(5));
/// test.advance(Duration::from_secs(3));
/// test.block_on(sleep);
/// assert_eq!(test.elapsed(), Duration::from_secs(5));
/// ```
#[must_use = "a future does nothing unless it is awaited"]
#[derive(Debug)]
pub struct Sleep {
    timer: TestTimer,
    key: (Duration, u64),
}

impl Future for Sleep {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        match lock(&self.timer.0).sleepers.get_mut(&self.key) {
            Some(waker) => *waker = Some(cx.waker().clone()),
            None => return Poll::Ready(()),
        }
        Poll::Pending
    }
}

impl Drop for Sleep {
    fn drop(&mut self) {
        lock(&self.timer.0).sleepers.remove(&self.key);
    }
}

/// Waits on the clock of the test store that runs this future. Use it in a fake server or API,
/// which then needs no handle to that store.
///
/// ```
/// # use slice_runtime::slice;
/// # #[derive(Clone)] struct App;
/// # #[slice] impl App {}
/// use slice_test::{TestStore, sleep};
/// use std::time::Duration;
///
/// let mut test = TestStore::new(App);
/// test.block_on(sleep(Duration::from_secs(3600)));
/// assert_eq!(test.elapsed(), Duration::from_secs(3600));
/// ```
///
/// # Panics
///
/// If it is polled by anything but a test store.
pub async fn sleep(duration: Duration) {
    TestTimer::current().sleep(duration).await;
}

/// Waits for a time between two lengths, as a network does. Each order of
/// [`in_many_orders`](crate::in_many_orders) picks other times, so that replies overtake each
/// other. In any other test it waits for `shortest`.
///
/// ```
/// # use slice_runtime::slice;
/// # #[derive(Clone)] struct App;
/// # #[slice] impl App {}
/// use slice_test::{TestStore, in_many_orders, sleep_between};
/// use std::time::Duration;
///
/// in_many_orders(20, || {
///     let mut test = TestStore::new(App);
///     test.block_on(sleep_between(Duration::from_secs(1), Duration::from_secs(2)));
///     assert!((1..=2).contains(&test.elapsed().as_secs()));
/// });
/// ```
///
/// # Panics
///
/// If `longest` is less than `shortest`, or as [`sleep`] does.
#[track_caller]
pub fn sleep_between(shortest: Duration, longest: Duration) -> impl Future<Output = ()> + Send {
    let spread =
        longest.checked_sub(shortest).expect("`sleep_between` takes the shorter time first");
    sleep_at_least(shortest, spread)
}

async fn sleep_at_least(shortest: Duration, spread: Duration) {
    let timer = TestTimer::current();
    let nanoseconds = u64::try_from(spread.as_nanos()).unwrap_or(u64::MAX);
    let extra = lock(&timer.0).random.as_mut().map_or(0, |random| random.u64(..=nanoseconds));
    timer.sleep(shortest + Duration::from_nanos(extra)).await;
}
