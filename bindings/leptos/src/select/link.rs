//! How a change in the store wakes a memo.

use reactive_graph::graph::{AnySubscriber, Observer, ReactiveNode};
use reactive_graph::owner::{Owner, provide_context, use_context};
use reactive_graph::traits::{Notify, Track};
use reactive_graph::{effect::batch, signal::ArcTrigger};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread::{self, ThreadId};

const HAS_THREADS: bool = cfg!(any(not(target_family = "wasm"), target_feature = "atomics"));

/// What the store knows of one memo.
pub(crate) struct Link {
    memo: OnceLock<AnySubscriber>,
    is_expired: AtomicBool,
    above: Option<Arc<Level>>,
    /// A memo can lose a mark that comes while its own thread is checking it. So a change from any
    /// other thread than this one wakes the readers through the trigger too, whatever the value.
    home: Option<(ThreadId, ArcTrigger)>,
}

impl Link {
    pub(crate) fn new() -> Arc<Self> {
        let level = Level::current();
        let link = Arc::new(Self {
            memo: OnceLock::new(),
            is_expired: AtomicBool::new(false),
            above: level.above.clone(),
            home: HAS_THREADS.then(|| (thread::current().id(), ArcTrigger::new())),
        });
        let mut links = lock(&level.links);
        if links.len() == links.capacity() {
            links.retain(|link| link.strong_count() > 0);
        }
        links.push(Arc::downgrade(&link));
        link
    }

    /// The memo's function calls this first.
    pub(crate) fn begin(&self) {
        self.memo.get_or_init(|| Observer::get().expect("a memo observes its own function"));
        self.is_expired.store(false, SeqCst);
    }

    /// Comes before a read. That then gets the new value even if the memo is yet to be woken, so no
    /// reader sees half of an action.
    pub(crate) fn track(&self) {
        self.home.iter().for_each(|(_, trigger)| trigger.track());
        if self.is_expired.load(SeqCst) {
            self.mark();
        }
    }

    fn mark(&self) {
        match (self.memo.get(), self.is_expired.load(SeqCst)) {
            (Some(memo), true) => memo.mark_dirty(),
            (Some(memo), false) => memo.mark_check(),
            (None, _) => {}
        }
    }

    fn wake(&self, round: usize) {
        self.above.iter().for_each(|level| level.queue(round));
        self.mark();
        if let Some((_, trigger)) =
            self.home.as_ref().filter(|home| home.0 != thread::current().id())
        {
            trigger.notify();
        }
    }
}

/// The memos of one owner. Those of the owners above may decide whether it stays.
struct Level {
    owner: Option<usize>,
    links: Mutex<Vec<Weak<Link>>>,
    above: Option<Arc<Level>>,
    queued_in: AtomicUsize,
}

impl Level {
    fn current() -> Arc<Self> {
        let owner = Owner::current().map(|owner| owner.debug_id());
        match use_context::<Arc<Self>>() {
            Some(level) if level.owner == owner => level,
            above => {
                let (links, queued_in) = Default::default();
                let level = Arc::new(Self { owner, links, above, queued_in });
                provide_context(level.clone());
                level
            }
        }
    }

    /// Effects run in the order in which they were woken. Those above go first even if nothing has
    /// changed for them, since a later action may yet have them remove what is below.
    fn queue(&self, round: usize) {
        if self.queued_in.swap(round, SeqCst) != round {
            self.above.iter().for_each(|level| level.queue(round));
            let links = lock(&self.links).clone();
            links.iter().filter_map(Weak::upgrade).for_each(|link| link.mark());
        }
    }
}

/// The memos of one store that the last change has put out of date.
#[derive(Clone, Default)]
pub(crate) struct Expired(Arc<Mutex<Vec<Arc<Link>>>>);

impl Expired {
    pub(crate) fn add(&self, link: &Arc<Link>) {
        link.is_expired.store(true, SeqCst);
        lock(&self.0).push(link.clone());
    }

    pub(crate) fn wake(&self) {
        static ROUNDS: AtomicUsize = AtomicUsize::new(1);
        let (links, round) = (std::mem::take(&mut *lock(&self.0)), ROUNDS.fetch_add(1, SeqCst));
        let wake = || links.iter().for_each(|link| link.wake(round));
        // A batch holds immediate effects back, but those of every thread.
        if HAS_THREADS || links.len() < 2 { wake() } else { batch(wake) }
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
