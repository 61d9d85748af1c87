//! A worker dispatches or reads at the worst moment for the UI's thread.
//!
//! A worker that wakes an effect keeps it alive, so the effect could run after its signals are
//! gone. An `ImmediateEffect` runs inside the wake, which lets a test hold the worker there.

use any_spawner::Executor;
use reactive_graph::computed::Memo;
use reactive_graph::effect::{Effect, ImmediateEffect};
use reactive_graph::graph::untrack;
use reactive_graph::owner::{Owner, StoredValue};
use reactive_graph::{traits::*, wrappers::read::Signal};
use slice_leptos::{provide_store, use_store};
use slice_runtime::{Store, slice};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex, mpsc};
use std::thread::{self, JoinHandle};

#[derive(Default)]
struct Download {
    is_closed: bool,
    progress: u32,
}

#[slice]
impl Download {
    fn advance(&mut self) {
        self.progress += 1;
    }

    fn close(&mut self) {
        self.is_closed = true;
    }

    fn finish(&mut self) {
        self.advance();
        self.close();
    }
}

/// A page with a progress bar, which it removes once the download is closed.
struct Page {
    store: Store<Download>,
    /// What the bar's effect has read. `None` is a signal that had been disposed of.
    seen: Mutex<Vec<Option<u32>>>,
    has_bar: AtomicBool,
    /// Set while the worker is to be held up in the bar's effect. It says when it is there.
    trap: Mutex<Option<mpsc::Sender<()>>>,
    resume: Barrier,
    worker: Mutex<Option<JoinHandle<()>>>,
}

impl Page {
    /// The bar is `depth` components below the page. `before_removal` runs in the page's effect.
    fn mount(depth: usize, has_memo: bool, before_removal: fn(&Arc<Self>)) -> (Owner, Arc<Self>) {
        let page = Arc::new(Self {
            store: Store::default(),
            seen: Mutex::default(),
            has_bar: AtomicBool::new(true),
            trap: Mutex::default(),
            resume: Barrier::new(2),
            worker: Mutex::default(),
        });
        let (root, own) = (mount(&page.store), page.clone());
        root.with(|| {
            let is_closed = use_store::<Download>().select(|it: &Download| it.is_closed);
            let mut owners = vec![root.child()];
            for _ in 1..depth {
                let parent = owners.last().unwrap();
                parent.with(|| use_store::<Download>().select(|it: &Download| it.is_closed));
                owners.push(parent.child());
            }
            owners.last().unwrap().with(|| untrack(|| own.clone().bar(has_memo)));
            Effect::new(move || {
                if is_closed.get() && own.has_bar.swap(false, SeqCst) {
                    before_removal(&own);
                    owners.clear();
                }
            });
        });
        Executor::poll_local();
        (root, page)
    }

    fn bar(self: Arc<Self>, has_memo: bool) {
        let selected = select_progress();
        let progress: Signal<u32> =
            if has_memo { Memo::new(move |_| selected.get()).into() } else { selected };
        let home = thread::current().id();
        StoredValue::new(ImmediateEffect::new_isomorphic(move || {
            selected.try_get();
            if thread::current().id() != home {
                let trap = self.trap.lock().unwrap().take();
                if let Some(has_come) = trap {
                    has_come.send(()).unwrap();
                    self.resume.wait();
                }
            }
            let progress = progress.try_get();
            self.seen.lock().unwrap().push(progress);
        }));
    }

    /// Has a worker dispatch, and returns once it is held up in the bar's effect or has finished.
    fn dispatch_from_afar(self: &Arc<Self>, action: DownloadAction) {
        let (page, (has_come, report)) = (self.clone(), mpsc::channel());
        *self.trap.lock().unwrap() = Some(has_come);
        *self.worker.lock().unwrap() = Some(thread::spawn(move || {
            page.store.dispatch(action);
            let trap = page.trap.lock().unwrap().take();
            if let Some(has_come) = trap {
                has_come.send(()).unwrap();
                page.resume.wait();
            }
        }));
        report.recv().unwrap();
    }

    /// Draws while the worker is held up, then lets it go and draws again.
    fn settle(&self) {
        Executor::poll_local();
        self.resume.wait();
        self.worker.lock().unwrap().take().unwrap().join().unwrap();
        Executor::poll_local();
    }

    #[track_caller]
    fn assert_cleanly_removed(&self, shape: (usize, bool)) {
        let seen = self.seen.lock().unwrap();
        assert!(!self.has_bar.load(SeqCst) && !seen.contains(&None), "{shape:?}: {seen:?}");
    }
}

fn select_progress() -> Signal<u32> {
    use_store::<Download>().select(|it: &Download| it.progress)
}

fn on_a_worker<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    thread::scope(|threads| threads.spawn(work).join().unwrap())
}

/// An app with one component.
fn mount(store: &Store<Download>) -> Owner {
    _ = Executor::init_futures_executor();
    let owner = Owner::new();
    owner.with(|| provide_store(store.clone()));
    owner
}

fn shapes() -> impl Iterator<Item = (usize, bool)> {
    (1..4).flat_map(|depth| [(depth, false), (depth, true)])
}

#[test]
fn a_component_stays_until_the_thread_that_removes_it_has_woken_its_effects() {
    for (depth, has_memo) in shapes() {
        let (_owner, page) = Page::mount(depth, has_memo, |_| {});
        page.dispatch_from_afar(DownloadAction::finish());
        page.settle();
        page.assert_cleanly_removed((depth, has_memo));
    }
}

#[test]
fn a_component_that_the_ui_thread_removes_stays_until_another_has_woken_its_effects() {
    for (depth, has_memo) in shapes() {
        let (_owner, page) = Page::mount(depth, has_memo, |_| {});
        page.store.dispatch(DownloadAction::close());
        page.dispatch_from_afar(DownloadAction::advance());
        page.settle();
        page.assert_cleanly_removed((depth, has_memo));
    }
}

#[test]
fn another_thread_wakes_no_effect_of_a_component_that_is_being_removed() {
    for (depth, has_memo) in shapes() {
        let (_owner, page) =
            Page::mount(depth, has_memo, |page| page.dispatch_from_afar(DownloadAction::advance()));
        page.store.dispatch(DownloadAction::close());
        page.settle();
        page.assert_cleanly_removed((depth, has_memo));
    }
}

#[test]
fn the_ui_thread_runs_no_memo_that_a_workers_wake_is_running() {
    let (store, gate) = (Store::<Download>::default(), Arc::new(Barrier::new(2)));
    let (home, runs_at_home) = (thread::current().id(), Arc::new(AtomicU32::new(0)));
    mount(&store).with(|| {
        let (progress, inside, runs) = (select_progress(), gate.clone(), runs_at_home.clone());
        let memo = Memo::new(move |_| {
            let progress = progress.get();
            if thread::current().id() == home {
                runs.fetch_add(1, SeqCst);
            } else if runs.swap(0, SeqCst) > 0 {
                _ = (inside.wait(), inside.wait());
            }
            progress
        });
        let _effect = ImmediateEffect::new(move || _ = memo.get());
        let runs_meanwhile = thread::scope(|threads| {
            threads.spawn(|| store.dispatch(DownloadAction::advance()));
            gate.wait();
            Executor::poll_local();
            let runs = runs_at_home.swap(0, SeqCst);
            gate.wait();
            runs
        });
        assert_eq!(runs_meanwhile, 0);
    });
}

#[test]
fn a_worker_runs_no_immediate_effect_that_the_ui_thread_is_running() {
    let (store, home) = (Store::<Download>::default(), thread::current().id());
    let (parent, runs) = (mount(&store), Arc::new(Mutex::new(Vec::new())));
    let in_parent = parent.with(select_progress);
    parent.child().with(|| {
        let (progress, own, log) = (select_progress(), store.clone(), runs.clone());
        let _effect = ImmediateEffect::new(move || {
            // The parent's new value makes this one wait, until the UI's thread releases it.
            let (_, progress) = (in_parent.get(), progress.get());
            let is_home = thread::current().id() == home;
            log.lock().unwrap().push((progress, is_home));
            if is_home && progress == 1 && own.read(|it| it.progress) == 1 {
                on_a_worker(|| own.dispatch(DownloadAction::advance()));
            }
        });
        on_a_worker(|| store.dispatch(DownloadAction::advance()));
        runs.lock().unwrap().clear();
        Executor::poll_local();
    });
    let runs = runs.lock().unwrap();
    assert!(runs.last() == Some(&(2, true)) && runs.iter().all(|run| run.1), "{runs:?}");
}

#[test]
fn a_memo_has_the_change_of_a_thread_that_was_joined_between_two_renders() {
    let (owner, page) = Page::mount(1, false, |_| {});
    let progress = owner.with(select_progress);
    let doubled = owner.with(|| Memo::new(move |_| progress.get() * 2));
    for step in 1..5 {
        on_a_worker(|| page.store.dispatch(DownloadAction::advance()));
        assert_eq!(doubled.get_untracked(), step * 2);
        if step % 2 == 0 {
            Executor::poll_local();
        }
    }
}

#[test]
fn a_memo_that_is_running_when_a_worker_dispatches_runs_again() {
    for (interrupted_at, is_read_by_handler) in (0..3).flat_map(|at| [(at, false), (at, true)]) {
        let (store, shown) = (Store::<Download>::default(), Arc::new(AtomicU32::new(0)));
        mount(&store).with(|| {
            let (progress, own, label) = (select_progress(), store.clone(), shown.clone());
            let memo = Memo::new(move |_| {
                let progress = progress.get();
                if progress == interrupted_at {
                    on_a_worker(|| own.dispatch(DownloadAction::advance()));
                }
                progress
            });
            Effect::new(move || label.store(memo.get(), SeqCst));
            for _ in 0..3 {
                if is_read_by_handler {
                    memo.get_untracked();
                }
                Executor::poll_local();
                let case = (interrupted_at, is_read_by_handler);
                assert_eq!(shown.load(SeqCst), store.read(|it| it.progress), "{case:?}");
                store.dispatch(DownloadAction::advance());
            }
        });
    }
}

#[test]
fn a_handler_sees_its_own_dispatch_while_a_worker_is_calling_watchers() {
    let (store, gate) = (Store::<Download>::default(), Arc::new(Barrier::new(2)));
    let (owner, inside) = (mount(&store), gate.clone());
    let progress = owner.with(select_progress);
    let _watcher = store.watch(
        |it: &Download| it.is_closed,
        move |is_closed| {
            if *is_closed {
                _ = (inside.wait(), inside.wait());
            }
        },
    );
    let seen = thread::scope(|threads| {
        threads.spawn(|| store.dispatch(DownloadAction::close()));
        gate.wait();
        let seen = [(); 3].map(|()| {
            store.dispatch(DownloadAction::advance());
            progress.get_untracked()
        });
        gate.wait();
        seen
    });
    assert_eq!(seen, [1, 2, 3]);
}

/// Leptos panics now and then if two threads run one memo, so only the UI's thread may run it.
#[test]
fn a_worker_reads_the_current_value_without_running_the_memo() {
    let store = Store::<Download>::default();
    let (owner, runs) = (mount(&store), Arc::new(Mutex::new(Vec::new())));
    let threads = runs.clone();
    let progress = owner.with(|| {
        use_store::<Download>().select(move |it: &Download| {
            threads.lock().unwrap().push(thread::current().id());
            it.progress
        })
    });
    store.dispatch(DownloadAction::advance());
    assert_eq!(on_a_worker(|| progress.get_untracked()), 1);
    assert_eq!(progress.get_untracked(), 1);
    assert_eq!(runs.lock().unwrap().last(), Some(&thread::current().id()));
}
