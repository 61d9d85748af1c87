//! The part of a client that is outside the store: subscribers, requests, timers and the index of tags.
//!
//! All of it changes in *steps*. A step holds the store exclusively, so what it decides and what it
//! dispatches are one change to every watcher and every other thread. Steps run in the order in which
//! they were asked for. If this thread already holds the store, the step waits until it is released.

mod adopt;
mod attempt;
mod clock;
mod group;
mod host;
mod mutations;
mod occasions;
mod outbox;
mod overlaps;
mod renewal;
mod requests;
mod seeds;
mod slot;
mod storms;
mod streams;
mod subscribers;
mod succession;
mod tags;
mod timers;
mod users;
mod writes;

use host::announce;
pub(crate) use host::{Host, InLocalStore, InStore};
pub(crate) use slot::Start;
pub(crate) use users::Interest;

use crate::cache::{Entry, Revision};
use crate::config::Guard;
use crate::erased::{AnyError, CacheAction, Key, Value};
use crate::private::QueryEvent;
use crate::task::Running;
use crate::{Config, QueryError, lock};
use slice_runtime::{StoreError, effects::TaskContext, wrapper::InstanceKey};
use slot::Slot;
use std::any::Any;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

type Work = Box<dyn FnOnce(&mut Step<'_>) + Send>;

/// The state behind a `Client` and its clones, without the API's types.
pub struct Engine {
    api: Value,
    pub(crate) host: Box<dyn Host>,
    pub(crate) config: Arc<Config>,
    clock: clock::Clock,
    registry: succession::Registry,
    cache_key: InstanceKey,
    group: Arc<group::Group>,
    /// Whether the cache had other clients when this one took it over.
    has_formers: AtomicBool,
    /// Whether a call of this client is pending. Other clients read this, and cannot lock its table.
    has_open_calls: AtomicBool,
    /// A newer client has taken the cache over.
    is_retired: AtomicBool,
    context: TaskContext,
    /// The steps that have been asked for and have not yet run.
    queue: Mutex<VecDeque<Work>>,
    /// To avoid a deadlock, take the store before waiting for this lock. `try_quietly` never waits for
    /// it.
    table: Mutex<Table>,
    /// The id of the cache's revision that the table describes.
    known: AtomicU64,
    /// How often another cache has taken the place of the one before, as it does at a reset.
    pub(crate) resets: Arc<AtomicU64>,
    next_id: AtomicU64,
    /// Keep alive the subscription to the cache, and the listeners for focus and network events.
    guards: OnceLock<(Guard, Option<Guard>)>,
}

/// Everything that steps change.
struct Table {
    /// The epoch and count of the cache when this table last matched it.
    epoch: u64,
    count: u64,
    /// Whether an undo has ever taken this cache back in time. If so, a redo may take it forward.
    has_gone_back: bool,
    /// A slot is large, so it is boxed. That keeps the map small enough for the processor's caches.
    slots: HashMap<Key, Box<Slot>, foldhash::fast::FixedState>,
    /// The entries that nobody uses, longest unused first.
    unused: BTreeMap<u64, Key>,
    tags: tags::Tags,
    timers: timers::Timers,
    calls: HashMap<u64, mutations::OpenCall>,
    /// The call or reply whose `writes` function is running, if any.
    author: Option<writes::Author>,
    overlaps: overlaps::Overlaps,
    /// The moment at which the app last removed an entry.
    last_removal: u64,
    /// The network has been gone, and this client has not yet heard that it is back.
    was_offline: bool,
    /// How many queries had failed in the whole store at this cache's last reset.
    failures_seen: u64,
}

/// One change to the engine in progress. The other files of this module add its methods.
pub struct Step<'a> {
    engine: &'a Arc<Engine>,
    table: &'a mut Table,
}

impl Engine {
    pub(crate) fn start(host: Box<dyn Host>, api: Value, config: Config) -> Arc<Self> {
        let (registry, cache_key) = host.registry();
        let group = succession::group_for(&registry, &cache_key, config.link);
        let table = Table {
            epoch: Revision::UNKNOWN,
            count: 0,
            has_gone_back: false,
            slots: HashMap::default(),
            unused: BTreeMap::new(),
            tags: Default::default(),
            timers: Default::default(),
            calls: HashMap::new(),
            author: None,
            overlaps: Default::default(),
            was_offline: group.outbox.is_offline(),
            failures_seen: 0,
            last_removal: 0,
        };
        let engine = Arc::new(Self {
            api,
            context: host.task_context(),
            registry,
            cache_key,
            group,
            has_formers: AtomicBool::new(false),
            has_open_calls: AtomicBool::new(false),
            is_retired: AtomicBool::new(false),
            host,
            clock: clock::Clock::new(config.now.clone()),
            config: Arc::new(config),
            queue: Mutex::default(),
            table: Mutex::new(table),
            known: AtomicU64::new(Revision::UNKNOWN),
            resets: Arc::default(),
            next_id: AtomicU64::new(1),
            guards: OnceLock::new(),
        });
        engine.take_over();
        let weak = Arc::downgrade(&engine);
        let listeners = engine.config.listen.map(|listen| {
            let weak = weak.clone();
            listen(Arc::new(move |occasion| {
                Self::step_if_alive(&weak, move |step| step.hear(occasion))
            }))
        });
        let watch = engine.host.on_touch(Box::new(move || {
            if let Some(engine) = weak.upgrade().filter(|engine| engine.is_behind()) {
                engine.step(|_| {});
            }
        }));
        engine.guards.get_or_init(|| (watch, listeners));
        engine.step(|_| {});
        engine
    }

    /// A new id for a slot, a request or a call. Ids rise, so they also serve as moments that say which
    /// of two things came first.
    pub(crate) fn next_id(&self) -> u64 {
        self.next_id.fetch_add(1, SeqCst)
    }

    /// Queues `work` as a step. It runs before this returns, unless this thread is holding the store.
    pub(crate) fn step(self: &Arc<Self>, work: impl FnOnce(&mut Step<'_>) + Send + 'static) {
        self.enqueue(Box::new(work));
    }

    fn enqueue(self: &Arc<Self>, work: Work) {
        lock(&self.queue).push_back(work);
        let engine = self.clone();
        self.host.when_free(Box::new(move || engine.host.exclusive(&|| engine.run_queues())));
    }

    /// Runs `work` without holding the store, if no step is running or waiting. This is what makes a
    /// cache hit cheap. `work` must not use the store, and returns whether it managed without. If this
    /// returns `false`, the caller has to do the work in an ordinary step.
    pub(crate) fn try_quietly(self: &Arc<Self>, work: impl FnOnce(&mut Step<'_>) -> bool) -> bool {
        let Ok(mut table) = self.table.try_lock() else { return false };
        if !lock(&self.queue).is_empty() {
            return false;
        }
        let step = &mut Step { engine: self, table: &mut table };
        let (is_done, needs_upkeep) = (work(step), step.needs_upkeep());
        drop(table);
        if needs_upkeep {
            self.step(|_| {});
        }
        is_done
    }

    fn step_if_alive(engine: &Weak<Self>, work: impl FnOnce(&mut Step<'_>) + Send + 'static) {
        if let Some(engine) = engine.upgrade() {
            engine.step(work);
        }
    }

    /// Runs the queued steps of this client, and then any that those queued for the rest of the group.
    fn run_queues(self: &Arc<Self>) {
        self.run_queue();
        let has_work = |engine: &Arc<Self>| !lock(&engine.queue).is_empty();
        while let Some(engine) = self.others().into_iter().find(has_work) {
            engine.run_queue();
            self.run_queue();
        }
    }

    fn run_queue(self: &Arc<Self>) {
        let step = &mut Step { engine: self, table: &mut lock(&self.table) };
        while let Some(work) = { lock(&self.queue).pop_front() } {
            let ran = self.guarded(|| {
                step.catch_up();
                work(step);
            });
            if ran.is_none() {
                self.known.store(Revision::UNKNOWN, SeqCst);
                step.catch_up();
            }
            step.trim_unused();
            step.arm_timer();
        }
    }

    /// Runs the app's code, and catches a panic in it. A step may be doing another thread's work, so the
    /// panic must not unwind into this caller. It goes to the store's error handler, and the result is
    /// `None`.
    pub(crate) fn guarded<R>(&self, work: impl FnOnce() -> R) -> Option<R> {
        let result = catch_unwind(AssertUnwindSafe(work)).ok();
        if result.is_none() {
            let error = "a function of the API, or an edit, panicked".into();
            self.host.report(StoreError::Background { task: "the query cache", error });
        }
        result
    }

    /// Announces `action` and dispatches it, without regard to the table.
    fn send(&self, action: CacheAction) {
        announce(&self.config, &*self.host, &action);
        self.host.dispatch(action);
    }

    /// Whether something other than this client has changed the cache since its last step.
    fn is_behind(&self) -> bool {
        !self.is_retired.load(SeqCst)
            && self.host.revision().id != self.known.load(SeqCst)
            && !self.host.is_previewing()
    }
}

/// The requests end with the client, so their entries must not stay marked as fetching.
impl Drop for Engine {
    fn drop(&mut self) {
        self.resign();
        let table = lock(&self.table);
        let open = table.slots.iter().filter(|(_, slot)| slot.request.is_some());
        for (key, _) in open {
            let action = key.action(QueryEvent::Cancelled);
            announce(&self.config, &*self.host, &action);
            self.host.dispatch_later(action);
        }
    }
}

impl Step<'_> {
    pub(crate) fn engine(&self) -> &Engine {
        self.engine
    }

    fn now(&self) -> Duration {
        self.engine.clock.now()
    }

    fn is_absent(&self) -> bool {
        self.table.epoch == Revision::ABSENT.epoch
    }

    /// Starts `work` on the app's executor. Dropping the result ends it. If the work is a request,
    /// `request` is the name of its endpoint.
    fn spawn(
        &self,
        request: Option<&'static str>,
        work: impl Future<Output = ()> + Send + 'static,
    ) -> Running {
        let (running, task) = Running::new(Box::pin(work), self.engine.context.clone(), request);
        (self.engine.config.spawn)(task);
        running
    }

    /// Has the app's `on_failure` function called once the store is free.
    fn tell_of_failure(&self, endpoint: &'static str, error: &AnyError) {
        if let Some(listener) = self.engine.config.failures.listener.clone()
            && !matches!(error, QueryError::Aborted)
        {
            let (engine, error) = (self.engine.clone(), error.clone());
            let tell = move || _ = engine.guarded(|| listener(endpoint, error));
            self.engine.host.when_free(Box::new(tell));
        }
    }

    /// Reads the real cache, and never a debugger's preview. `None` while it is absent.
    fn read<R>(&self, reader: impl FnOnce(&dyn Any) -> R) -> Option<R> {
        if self.engine.host.is_previewing() {
            self.engine.host.end_preview();
        }
        self.engine.host.read(reader)
    }

    fn entry(&self, key: &Key) -> Option<Entry> {
        self.read(|cache| key.entry(cache).cloned())?
    }

    /// Dispatches `action` to the cache, unless the cache is absent.
    ///
    /// The table stays in step only if the cache advances by exactly one revision. If the action is
    /// rejected, panics, or sets off a reaction that changes the cache, a later step catches up.
    fn dispatch(&mut self, action: CacheAction) {
        if self.is_absent() {
            return;
        }
        let known = self.engine.known.swap(Revision::UNKNOWN, SeqCst);
        self.engine.send(action);
        let revision = self.engine.host.revision();
        if known != Revision::UNKNOWN
            && (revision.epoch, revision.count) == (self.table.epoch, self.table.count + 1)
        {
            self.table.count = revision.count;
            self.engine.known.store(revision.id, SeqCst);
        }
    }
}
