//! Refreshes the components whose values may have changed, one height of the tree at a time.
//!
//! Dioxus runs tasks and renders in the order of their components' heights, and effects once
//! nothing else is left. So each height gets a short task in one of its components, which runs
//! after the renders above it.

use super::component::Component;
use super::taskless;
use dioxus_core::{ReactiveContext, Runtime, RuntimeGuard, ScopeId, VirtualDom};
use dioxus_core::{provide_root_context, queue_effect, spawn_isomorphic, try_consume_context};
use dioxus_signals::Memo;
use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::rc::{Rc, Weak};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

/// The components of one `VirtualDom` that select, and the order in which to refresh them.
#[derive(Default)]
pub(crate) struct Schedule {
    inbox: Arc<Inbox>,
    /// Each component, at the index of its id. Ids are reused, so a late message for a component
    /// that is gone may reach its successor. That is harmless, since the successor has nothing
    /// marked.
    components: RefCell<Vec<Weak<Component>>>,
    free_ids: RefCell<Vec<usize>>,
    /// The components that are to be refreshed, by height.
    due: RefCell<Vec<Vec<Weak<Component>>>>,
    /// Whether a [`Runner`] exists. There is at most one at a time.
    has_runner: Cell<bool>,
    /// Whether a memo has had a new value since the last time that nothing was due.
    has_changed: Cell<bool>,
    /// How many new values the memos have had in all.
    changes: Cell<u64>,
    turn: Cell<u64>,
    has_effects: Cell<bool>,
    /// The throwaway dom in which [`taskless`] makes memos.
    spare_dom: RefCell<Option<VirtualDom>>,
}

/// The ids of the components that have been marked, and the waker of the schedule's task. Any
/// thread may post to it.
#[derive(Default)]
pub(super) struct Inbox(Mutex<(Vec<usize>, Option<Waker>)>);

impl Inbox {
    /// Wakes the schedule, and gives it a component if there is one.
    pub(super) fn post(&self, component: Option<usize>) {
        let mut inbox = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        inbox.0.extend(component);
        let waker = inbox.1.take();
        drop(inbox);
        if let Some(waker) = waker {
            waker.wake();
        }
    }

    fn take(&self, waker: &Waker) -> Vec<usize> {
        let mut inbox = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        inbox.1 = Some(waker.clone());
        std::mem::take(&mut inbox.0)
    }
}

impl Schedule {
    /// Returns the schedule of the current `VirtualDom`. The first call makes it, and starts its
    /// task.
    pub(crate) fn current() -> Rc<Self> {
        try_consume_context().unwrap_or_else(|| {
            let schedule = provide_root_context(Rc::new(Self::default()));
            let own = schedule.clone();
            let task = poll_fn(move |cx| {
                own.take_turn(cx.waker());
                Poll::Pending
            });
            spawn_in(ScopeId::ROOT, task);
            schedule
        })
    }

    pub(super) fn add(&self, component: impl FnOnce(usize) -> Component) -> Rc<Component> {
        let id = self.free_ids.borrow_mut().pop().unwrap_or_else(|| {
            let mut components = self.components.borrow_mut();
            components.push(Weak::new());
            components.len() - 1
        });
        let component = Rc::new(component(id));
        self.components.borrow_mut()[id] = Rc::downgrade(&component);
        component
    }

    pub(super) fn remove(&self, id: usize) {
        self.components.borrow_mut()[id] = Weak::new();
        self.free_ids.borrow_mut().push(id);
    }

    pub(super) fn inbox(&self) -> Arc<Inbox> {
        self.inbox.clone()
    }

    pub(super) fn memo<V: PartialEq + 'static>(
        &self,
        first: V,
        recompute: impl Fn() -> V + 'static,
    ) -> (Memo<V>, ReactiveContext) {
        // This wakes the schedule, whose next turn drops the spare dom along with the memo's task.
        self.inbox.post(None);
        let mut spare = self.spare_dom.borrow_mut();
        taskless::memo(spare.get_or_insert_with(taskless::spare_dom), first, recompute)
    }

    /// A number that rises each time that Dioxus gets back to its work, as it does after a handler.
    pub(super) fn turn(&self) -> u64 {
        self.turn.get()
    }

    pub(super) fn note_change(&self) {
        self.has_changed.set(true);
        self.changes.update(|changes| changes + 1);
        self.inbox.post(None);
    }

    pub(crate) fn note_effect(&self) {
        self.has_effects.set(true);
    }

    /// Whether an effect has ever run in this `VirtualDom`. None does on a server.
    #[cfg(feature = "query")]
    pub(crate) fn has_effects(&self) -> bool {
        self.has_effects.get()
    }

    fn make_due(&self, id: usize) {
        let Some(component) = self.components.borrow()[id].upgrade() else { return };
        if !component.is_due.replace(true) {
            let mut due = self.due.borrow_mut();
            while due.len() <= component.height {
                due.push(Vec::new());
            }
            due[component.height].push(Rc::downgrade(&component));
        }
    }

    /// Picks the component in which the task for this height is to run. A mounted one is preferred,
    /// since only there can the task wait for effects.
    fn host_at(&self, height: usize) -> Option<Rc<Component>> {
        let due = self.due.borrow();
        let components = || due[height].iter().rev().filter_map(Weak::upgrade);
        components().find(|component| component.is_mounted()).or_else(|| components().next())
    }

    /// Reads the inbox, and starts a [`Runner`] for the topmost height that has components due.
    fn take_turn(self: &Rc<Self>, waker: &Waker) {
        self.turn.update(|turn| turn + 1);
        drop(self.spare_dom.take());
        for id in self.inbox.take(waker) {
            self.make_due(id);
        }
        while !self.has_runner.get()
            && let Some(height) = self.first_height()
        {
            match self.host_at(height) {
                Some(host) => {
                    spawn_in(host.scope, Runner::new(self).run(height, host.is_mounted()))
                }
                None => self.due.borrow_mut()[height] = Vec::new(),
            }
        }
    }

    fn first_height(&self) -> Option<usize> {
        self.due.borrow().iter().position(|components| !components.is_empty())
    }
}

/// The task that refreshes the components at one height. If its host component unmounts, Dioxus
/// drops the task, and the schedule then starts another.
struct Runner(Rc<Schedule>);

impl Runner {
    fn new(schedule: &Rc<Schedule>) -> Self {
        schedule.has_runner.set(true);
        Self(schedule.clone())
    }

    async fn run(self, height: usize, has_effects: bool) {
        let schedule = &self.0;
        let due = schedule.due.borrow()[height].clone();
        let components = || due.iter().filter_map(Weak::upgrade);
        let (has_changed, changes) = (schedule.has_changed.get(), schedule.changes.get());
        let waits = has_effects && components().any(|component| component.needs_current_props());
        if waits {
            after_effects().await;
        } else if has_changed {
            // A render above may pass a new value down through a signal, which Dioxus notices only
            // after it has run a task. One yield for each height lets the value get here.
            for _ in 0..height {
                yield_now().await;
            }
        }
        // A component further up may have become due during the wait, and has to go first.
        if schedule.first_height() != Some(height) {
            return;
        }
        schedule.due.borrow_mut()[height].drain(..due.len());
        for component in components() {
            component.is_due.set(false);
        }
        schedule.has_changed.set(has_changed && schedule.first_height().is_some());
        // During the wait, one of the app's effects may have read a new value that nothing has
        // rendered yet. The count of changes shows that.
        let is_settled = (waits || !has_effects) && changes == schedule.changes.get();
        for component in components() {
            component.refresh(is_settled);
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.0.has_runner.set(false);
        self.0.inbox.post(None);
    }
}

/// Spawns `task` in a component. A server can leave another page's runtime as the thread's current
/// one, so the task enters its own at each poll.
fn spawn_in(scope: ScopeId, task: impl Future<Output = ()> + 'static) {
    let (runtime, mut task) = (Runtime::current(), Box::pin(task));
    let own = runtime.clone();
    let task = poll_fn(move |cx| {
        let _guard = RuntimeGuard::new(own.clone());
        task.as_mut().poll(cx)
    });
    runtime.in_scope(scope, || spawn_isomorphic(task));
}

/// Waits until nothing is left to render, and the effects above the current component have run.
async fn after_effects() {
    let (has_run, mut is_queued) = (Rc::new(Cell::new(false)), false);
    poll_fn(|cx| {
        if !std::mem::replace(&mut is_queued, true) {
            let (has_run, waker) = (has_run.clone(), cx.waker().clone());
            queue_effect(move || {
                has_run.set(true);
                waker.wake();
            });
        }
        if has_run.get() { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

async fn yield_now() {
    let mut has_yielded = false;
    poll_fn(|cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
