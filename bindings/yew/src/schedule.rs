//! Decides which components render after a change, and in what order.
//!
//! Yew has no lazy memo, so the selectors run here. The oldest component goes first, and each waits
//! until the renders before it are done. So a row that its parent removes is gone before its turn,
//! and never runs its selector on a state that lacks it.

use crate::reader::Reader;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::Poll;
use yew::scheduler::{self, Runnable};

#[derive(Default)]
struct Schedule {
    readers: HashMap<u64, Rc<Reader>, ById>,
    /// How many of the readers are [expired](Reader::is_expired).
    expired: usize,
    /// The expired readers, oldest first. It may also hold the ids of readers that are gone or not
    /// expired any more, which are skipped. A `BTreeSet` could remove those at once, but its code
    /// would enlarge the page's download.
    queue: BinaryHeap<Reverse<u64>>,
    is_running: bool,
    /// Whether this run has found a new value that may remove a component.
    has_found_change: bool,
    /// The readers that have begun to render for such a value, and have not reached the screen.
    rendering: HashSet<u64, ById>,
    /// The readers from `rendering` that had not reached the screen when Yew went idle, and so have
    /// suspended. They still show their old children, whose data may be gone from the state.
    suspended: HashSet<u64, ById>,
    /// The expired readers that may be children of a suspended one. They wait until that resumes.
    held: HashSet<u64, ById>,
    commits: u64,
}

type ById = BuildHasherDefault<IdHasher>;

/// Ids are serial numbers, which no visitor can choose, so one multiplication hashes them well.
#[derive(Default)]
struct IdHasher(u64);

impl Hasher for IdHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("an id is a `u64`");
    }

    fn write_u64(&mut self, id: u64) {
        self.0 = id.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

thread_local! {
    static SCHEDULE: RefCell<Schedule> = RefCell::default();
}

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

pub(crate) fn add(reader: impl FnOnce(u64) -> Reader) -> Rc<Reader> {
    let reader = Rc::new(reader(NEXT_ID.fetch_add(1, Relaxed)));
    // A server never renders a component again for a change, so it schedules nothing.
    if cfg!(target_family = "wasm") {
        SCHEDULE.with_borrow_mut(|schedule| schedule.readers.insert(reader.id, reader.clone()));
    }
    reader
}

pub(crate) fn next_id() -> u64 {
    NEXT_ID.load(Relaxed)
}

/// How many renders have reached the screen. On a server, none does.
pub(crate) fn commits() -> u64 {
    SCHEDULE.with_borrow(|schedule| schedule.commits)
}

pub(crate) fn remove(reader: &Reader) {
    let removed = SCHEDULE.try_with(|schedule| {
        let mut schedule = schedule.borrow_mut();
        schedule.unexpire(reader);
        schedule.held.remove(&reader.id);
        schedule.readers.remove(&reader.id)
    });
    if let Ok(Some(_)) = removed {
        stop_waiting_for(reader.id);
    }
}

/// Notes that a reader's render has reached the screen.
pub(crate) fn commit(id: u64) {
    SCHEDULE.with_borrow_mut(|schedule| schedule.commits += 1);
    stop_waiting_for(id);
}

/// Says that a reader's render may remove components, whatever caused it.
#[cfg(feature = "query")]
pub(crate) fn note_removal(id: u64) {
    SCHEDULE.with_borrow_mut(|schedule| schedule.rendering.insert(id));
}

fn stop_waiting_for(id: u64) {
    let released = SCHEDULE.with_borrow_mut(|schedule| {
        schedule.rendering.remove(&id);
        if schedule.suspended.remove(&id) {
            std::mem::take(&mut schedule.held)
        } else {
            HashSet::default()
        }
    });
    for id in released {
        expire(id);
    }
}

/// Notes that a slice which the reader selects from has changed, and starts a run if none is going
/// on.
pub(crate) fn expire(id: u64) {
    let starts = SCHEDULE.with_borrow_mut(|schedule| {
        if schedule.readers.get(&id).is_none_or(|reader| reader.is_expired.replace(true)) {
            return false;
        }
        schedule.expired += 1;
        schedule.queue.push(Reverse(id));
        !std::mem::replace(&mut schedule.is_running, true)
    });
    if starts {
        before_the_next_render(|| {
            // A selector that does not depend on props can be checked at once. Its component then
            // renders ahead of a younger one that has asked for a render itself.
            render_next(|reader| !reader.needs_current_props());
            yew::platform::spawn_local(run());
        });
    }
}

/// Returns whether a component that Yew is rendering may see the new state. It may not while an
/// older component, which could be its parent, has yet to render. It then stays expired, and
/// renders again later.
pub(crate) fn take_turn(reader: &Reader) -> bool {
    let id = reader.id;
    let is_held = SCHEDULE.with_borrow_mut(|schedule| {
        if schedule.has_found_change && reader.is_mounted() {
            schedule.rendering.insert(id);
        }
        schedule.held.contains(&id)
    });
    if is_held || reader.is_expired.get() && render_next(|older| older.id < id) {
        return false;
    }
    SCHEDULE.with_borrow_mut(|schedule| schedule.unexpire(reader));
    true
}

/// Has the oldest component whose values have changed render, and returns whether there was one. It
/// stops at the first component that `may_check` refuses.
fn render_next(may_check: impl Fn(&Reader) -> bool) -> bool {
    while let Some(reader) = SCHEDULE.with_borrow_mut(|schedule| schedule.take_next(&may_check)) {
        if reader.has_changed() {
            SCHEDULE
                .with_borrow_mut(|schedule| schedule.has_found_change |= !reader.is_of_query.get());
            reader.render.force_update();
            return true;
        }
    }
    false
}

impl Schedule {
    /// Notes that `reader` is not expired any more.
    fn unexpire(&mut self, reader: &Reader) {
        self.expired -= usize::from(reader.is_expired.replace(false));
        if self.expired == 0 {
            self.queue.clear();
        }
    }

    fn take_next(&mut self, may_check: &dyn Fn(&Reader) -> bool) -> Option<Rc<Reader>> {
        loop {
            let &Reverse(id) = self.queue.peek()?;
            let Some(reader) = self.readers.get(&id).filter(|it| it.is_expired.get()).cloned()
            else {
                self.queue.pop();
                continue;
            };
            if !may_check(&reader) {
                return None;
            }
            self.unexpire(&reader);
            let mut suspended = self.suspended.iter().filter_map(|id| self.readers.get(id));
            let may_be_inside =
                suspended.any(|parent| parent.id != reader.id && parent.first_child() <= reader.id);
            if !may_be_inside
                || !reader.needs_current_props()
                || self.suspended.contains(&reader.id)
            {
                return Some(reader);
            }
            self.held.insert(reader.id);
        }
    }
}

/// Renders the expired components one by one, and lets Yew finish each before it checks the next.
async fn run() {
    loop {
        until_yew_is_idle().await;
        SCHEDULE.with_borrow_mut(|schedule| {
            let Schedule { suspended, rendering, .. } = schedule;
            suspended.extend(std::mem::take(rendering));
        });
        if !render_next(|_| true) {
            break;
        }
        yield_now().await;
    }
    SCHEDULE.with_borrow_mut(|schedule| {
        (schedule.is_running, schedule.has_found_change) = (false, false)
    });
}

/// Waits until Yew has no renders left to do.
///
/// After 16 ms of work, Yew leaves the rest to a timer, and it has no way to ask whether it did. So
/// this gives it a job and yields once. If the job has run by then, Yew was idle.
pub(crate) async fn until_yew_is_idle() {
    // Outside a browser, Yew does all its work at once.
    if !cfg!(target_family = "wasm") {
        return;
    }
    loop {
        let has_run = Rc::new(Cell::new(false));
        let (sender, receiver) = yew::platform::pinned::oneshot::channel();
        let flag = has_run.clone();
        before_the_next_render(move || {
            flag.set(true);
            _ = sender.send(());
        });
        yield_now().await;
        if has_run.get() {
            return;
        }
        _ = receiver.await;
    }
}

/// Has Yew run `job` after any pending first renders, and before it renders any component again.
pub(crate) fn before_the_next_render(job: impl FnOnce() + 'static) {
    struct Job<F>(F);

    impl<F: FnOnce()> Runnable for Job<F> {
        fn run(self: Box<Self>) {
            self.0();
        }
    }

    scheduler::push(Box::new(Job(job)));
}

async fn yield_now() {
    let mut has_yielded = false;
    std::future::poll_fn(|cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
