//! Links a memo to the store: a change wakes the memo, and the link decides when its selector may
//! run. That is once the [levels](super::level) above it have settled.

use super::echo;
use super::level::Level;
use super::pace::Marking;
use super::probe::Probe;
use super::reader::{Reader, is_in_effect, note_observer};
use super::source::Listener;
use crate::reactive::lock;
use reactive_graph::graph::{AnySource, AnySubscriber, Observer, ReactiveNode, ToAnySource};
use reactive_graph::traits::{Get, GetUntracked, Notify, Track};
use reactive_graph::{computed::ArcMemo, effect::batch, signal::ArcTrigger};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, ThreadId};

pub(super) const HAS_THREADS: bool =
    cfg!(any(not(target_family = "wasm"), target_feature = "atomics"));

/// The part of one memo that the store holds, and through which it marks that memo.
pub(super) struct Link {
    memo: OnceLock<AnySubscriber>,
    level: Arc<Level>,
    expired: Expired,
    probe: Option<Arc<dyn Probe>>,
    state: Mutex<State>,
    /// Whether it is on the list of links that the UI's thread has to wake.
    pub(super) is_handed_over: AtomicBool,
    /// What effects follow in place of the memo, once another memo has read it.
    echo: OnceLock<ArcMemo<usize>>,
    /// How often the memo's value has changed.
    version: AtomicUsize,
    /// The thread that made the memo, and a trigger that its readers also track. A memo can lose a
    /// mark that arrives while its own thread is checking it. So a change from any other thread
    /// also fires the trigger, even if the value turns out to be the same.
    home: Option<(ThreadId, ArcTrigger)>,
}

#[derive(Default)]
struct State {
    is_expired: bool,
    /// Whether the memo was told to keep its value when it last asked.
    is_held: bool,
    /// The number of the first wake since the memo last ran, or zero if there has been none.
    woken_in: usize,
    /// The period in which the memo's level counted it among those that have yet to run.
    counted_in: Option<usize>,
    /// If there is no reader, Leptos is only checking whether a memo or an effect has to run.
    reader: Option<Reader>,
    /// Whether a memo has ever read it. If none has, only an effect can cause a check.
    is_read_by_memo: bool,
    /// What the probe's `late_changes` gave when a handler last read the memo.
    late_changes: usize,
}

impl Link {
    pub(super) fn new(expired: Expired, probe: Option<Arc<dyn Probe>>) -> Arc<Self> {
        let late_changes = probe.as_ref().map_or(0, |probe| probe.late_changes());
        let link = Arc::new(Self {
            memo: OnceLock::new(),
            level: Level::current(),
            expired,
            probe,
            state: Mutex::new(State { late_changes, ..State::default() }),
            is_handed_over: AtomicBool::new(false),
            echo: OnceLock::new(),
            version: AtomicUsize::new(0),
            home: HAS_THREADS.then(|| (thread::current().id(), ArcTrigger::new())),
        });
        if HAS_THREADS {
            link.level.add(&link);
        }
        link
    }

    /// Learns which memo this link belongs to. The memo's function calls it before anything else.
    pub(super) fn begin(&self) {
        self.memo.get_or_init(|| Observer::get().expect("a memo observes its own function"));
        note_observer();
    }

    /// Reads the memo. An expired memo is marked first, even if its wake has not come yet, so that
    /// no reader sees one value from before an action and another from after it.
    pub(super) fn read<V: Clone + Send + Sync + 'static>(self: &Arc<Self>, memo: &ArcMemo<V>) -> V {
        let has_echo = self.begin_read(&|| memo.to_any_source());
        let value = if has_echo { memo.get_untracked() } else { memo.get() };
        lock(&self.state).reader = None;
        value
    }

    /// Notes the reader, and says whether that now follows the echo and need not track the memo.
    fn begin_read(self: &Arc<Self>, memo: &dyn Fn() -> AnySource) -> bool {
        if let Some((_, trigger)) = &self.home
            && Observer::get().is_some()
        {
            trigger.track();
        }
        let (reader, pace) = (Reader::current(self.memo.get()), &self.level.pace);
        match reader {
            Reader::Handler => self.expire_if_told_late(),
            Reader::Selector => self.expire_if_outdated(),
            // Only these readers wait, so a test that just reads signals needs no executor.
            _ if pace.is_due_to_start() && !self.is_afar() => pace.start(),
            _ => {}
        }
        let (is_expired, is_held, is_read_by_memo) = {
            let mut state = lock(&self.state);
            state.reader = Some(reader);
            state.is_read_by_memo |= matches!(reader, Reader::Memo | Reader::Selector);
            (state.is_expired, state.is_held, state.is_read_by_memo)
        };
        // A mark runs an immediate effect that has read the memo before, even one that is running
        // now. If the memo then stayed expired, that would repeat without end.
        if is_expired && !(is_held && self.still_has_to_wait()) {
            self.mark();
        }
        let has_echo = reader == Reader::Effect && is_read_by_memo;
        if has_echo {
            let link = Arc::downgrade(self);
            let version = move || link.upgrade().map_or(0, |link| link.version.load(SeqCst));
            self.echo.get_or_init(|| echo::of(memo(), version)).get();
        }
        has_echo
    }

    /// A handler has to see its own dispatch, even if another thread is yet to announce that.
    fn expire_if_told_late(&self) {
        if HAS_THREADS && let Some(probe) = &self.probe {
            let (now, mut state) = (probe.late_changes(), lock(&self.state));
            state.is_expired |= std::mem::replace(&mut state.late_changes, now) != now;
        }
    }

    /// A selector has to see this value as of the state that it was given, even if another thread
    /// is yet to announce that state.
    fn expire_if_outdated(&self) {
        if HAS_THREADS && self.is_outdated() {
            lock(&self.state).is_expired = true;
        }
    }

    fn is_outdated(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.is_outdated())
    }

    /// Whether the memo has to keep its value for now, since its component may be about to go. If
    /// so, it is marked again later.
    pub(super) fn waits_for_its_parents(self: &Arc<Self>) -> bool {
        let mut state = lock(&self.state);
        let waits = self.has_unsettled_parent(&state);
        if waits {
            self.hold(&mut state);
        } else {
            (state.is_expired, state.is_held, state.woken_in) = (false, false, 0);
            self.level.uncount(&mut state.counted_in);
        }
        waits
    }

    /// Whether the memo has to keep its value until another thread has finished a dispatch. If so,
    /// it is marked again later. It is called while the store is being read.
    pub(super) fn waits_for_another_thread(self: &Arc<Self>) -> bool {
        let waits = self.is_ahead_of_another_thread();
        if waits {
            self.hold(&mut lock(&self.state));
        }
        waits
    }

    fn still_has_to_wait(&self) -> bool {
        let has_unsettled_parent = self.has_unsettled_parent(&lock(&self.state));
        has_unsettled_parent || self.is_ahead_of_another_thread()
    }

    fn hold(self: &Arc<Self>, state: &mut State) {
        (state.is_expired, state.is_held) = (true, true);
        self.level.count(&mut state.counted_in);
        self.level.pace.hold(self);
    }

    /// Whether a level above has yet to settle, and the current reader is one that waits for that.
    fn has_unsettled_parent(&self, state: &State) -> bool {
        let pace = &self.level.pace;
        let must_wait = |above: &Level| {
            above.is_unsettled()
                && match state.reader {
                    Some(Reader::Handler | Reader::Selector) => false,
                    _ if pace.is_threaded() => true,
                    Some(Reader::Memo) => false,
                    // An effect that is running takes the new value, which goes with the other
                    // values that it reads, unless it was due before the level above was woken.
                    Some(Reader::Effect) => {
                        !pace.has_turn_ended()
                            || (1..above.woken_in.load(SeqCst)).contains(&state.woken_in)
                    }
                    None if pace.has_turn_ended() => true,
                    // During the dispatch's own turn, a check does not wait if it is for an
                    // immediate effect, or if it may be for a handler that reads through a memo.
                    // Any other is for an effect that was queued before the dispatch.
                    None => {
                        !pace.is_marking() && (!state.is_read_by_memo || pace.is_turn_of_effect())
                    }
                }
        };
        pace.is_running() && self.level.ancestors().any(must_wait)
    }

    /// Whether another thread is still waking effects that a new value might remove, or has changed
    /// what a level above reads and has not woken that level yet.
    fn is_ahead_of_another_thread(&self) -> bool {
        let pace = &self.level.pace;
        // The pace learns of another thread only when that has announced its first change.
        let may_be_first = || self.probe.as_ref().is_some_and(|probe| probe.may_be_unannounced());
        HAS_THREADS
            && pace.is_running()
            && !lock(&self.state).reader.is_some_and(Reader::never_waits)
            && (pace.is_threaded() || may_be_first())
            && (pace.handover.is_drawing_too_early()
                || self.level.ancestors().any(Level::is_behind_the_store))
    }

    /// Notes that the memo has a new value.
    pub(super) fn has_changed(&self) {
        self.version.fetch_add(1, SeqCst);
        self.level.note_change();
    }

    /// Whether the memo is out of date, and is yet to be woken for that. If so, it is marked when
    /// the period ends, since the probe of a row may report a change that no wake will follow.
    pub(super) fn is_behind_the_store(self: &Arc<Self>) -> bool {
        let is_told = {
            let state = lock(&self.state);
            state.is_expired && state.counted_in.is_some()
        };
        let is_behind = !is_told && self.is_outdated();
        if is_behind {
            self.hold(&mut lock(&self.state));
        }
        is_behind
    }

    /// Has the memo ask again whether it may run.
    pub(super) fn release(&self) {
        let mut state = lock(&self.state);
        if state.is_expired {
            state.woken_in = 0;
            self.level.count(&mut state.counted_in);
            drop(state);
            self.mark();
        }
    }

    fn mark(&self) {
        let is_expired = lock(&self.state).is_expired;
        match self.memo.get() {
            Some(memo) if is_expired => memo.mark_dirty(),
            Some(memo) => memo.mark_check(),
            None => {}
        }
    }

    /// Returns the memo's trigger if the current thread is not the one that made the memo.
    fn trigger_from_afar(&self) -> Option<&ArcTrigger> {
        if !HAS_THREADS {
            return None;
        }
        let (home, trigger) = self.home.as_ref()?;
        (*home != thread::current().id()).then_some(trigger)
    }

    /// Whether the current thread is not the one that made the memo.
    pub(super) fn is_afar(&self) -> bool {
        self.trigger_from_afar().is_some()
    }

    fn note_wake(&self, wake: usize, is_by_effect: bool) -> Marking<'_> {
        let marking = self.level.pace.begin_turn(is_by_effect);
        let mut state = lock(&self.state);
        if state.is_expired {
            if state.woken_in == 0 {
                state.woken_in = wake;
            }
            self.level.woken_in.store(wake, SeqCst);
            self.level.count(&mut state.counted_in);
        }
        marking
    }

    /// Wakes the memo's readers, unless that has to be left to the UI's thread.
    fn wake_or_hand_over(self: &Arc<Self>) {
        if self.is_afar() && self.level.pace.is_running() {
            self.level.pace.handover.wake_from_afar(self);
        } else {
            self.wake_readers();
        }
    }

    pub(super) fn wake_readers(&self) {
        self.mark();
        if let Some(trigger) = self.trigger_from_afar() {
            trigger.notify();
        }
    }
}

impl Listener for Link {
    fn expire(self: Arc<Self>) {
        if self.is_afar() {
            self.level.pace.note_other_thread();
        }
        lock(&self.state).is_expired = true;
        lock(&self.expired.0).push(self.clone());
    }

    fn wake(&self) {
        self.expired.wake();
    }
}

/// The memos of one store that the last change has put out of date.
#[derive(Clone, Default)]
pub(super) struct Expired(Arc<Mutex<Vec<Arc<Link>>>>);

impl Expired {
    /// Effects run in the order in which they were woken, so the upper levels go first.
    fn wake(&self) {
        static WAKES: AtomicUsize = AtomicUsize::new(1);
        let links = std::mem::take(&mut *lock(&self.0));
        if links.is_empty() {
            return;
        }
        let links = from_the_top_down(links);
        let number = WAKES.fetch_add(1, SeqCst);
        let is_by_effect = is_in_effect(links[0].memo.get());
        let _markings =
            Vec::from_iter(links.iter().map(|link| link.note_wake(number, is_by_effect)));
        let wake = || {
            for link in &links {
                link.wake_or_hand_over();
            }
        };
        // A batch holds immediate effects back until all the memos are marked. It would hold back
        // those of every thread, so it is used only where there is just one.
        if HAS_THREADS || links.len() < 2 { wake() } else { batch(wake) }
    }
}

/// Sorts links by the depth of their level, and keeps their order within a level. The standard
/// `sort` would add much more code to a page's download.
pub(super) fn from_the_top_down(links: Vec<Arc<Link>>) -> Vec<Arc<Link>> {
    let mut levels: Vec<Vec<Arc<Link>>> = Vec::new();
    for link in links {
        while levels.len() <= link.level.depth {
            levels.push(Vec::new());
        }
        levels[link.level.depth].push(link);
    }
    let mut links = Vec::new();
    for level in &mut levels {
        links.append(level);
    }
    links
}
