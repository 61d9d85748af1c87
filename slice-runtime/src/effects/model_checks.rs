//! Races a run against its abort on loom, which tries the interleavings of the store's locks.

use super::{Listeners, Task, ThunkContext};
use crate::store::Shared;
use crate::{AnyThunk, Store, slice};
use core::pin::Pin;
use core::task::{Context, Waker};
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
struct Inbox {
    mail: u32,
    ends: u32,
}

#[slice(crate = crate)]
impl Inbox {
    fn opened(&mut self) {}

    fn received(&mut self) {
        self.mail += 1;
    }

    #[slice(thunk)]
    async fn fetch(this: ThunkContext<Self>) -> Result<(), u8> {
        this.dispatch(InboxAction::received());
        Ok(())
    }

    #[on(AnyThunk::Fulfilled { .. } | AnyThunk::Aborted { .. })]
    fn count(&mut self) {
        self.ends += 1;
    }
}

/// Loom's own stacks are too small for a debug build's dispatch inside a run.
fn spawn(body: impl FnOnce() + Send + 'static) -> loom::thread::JoinHandle<()> {
    loom::thread::Builder::new().stack_size(1 << 16).spawn(body).unwrap()
}

/// Explores every schedule with up to two preemptions.
fn check(body: fn(Store<Inbox>)) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound.get_or_insert(2);
    model.max_branches = 10_000;
    model.check(move || spawn(move || body(Store::default())).join().unwrap());
}

/// Polls `task` to its end on another thread, while `stop` runs here.
fn race<R>(mut task: impl Future + Unpin + Send + 'static, stop: impl FnOnce() -> R) -> R {
    let other = spawn(move || {
        assert!(Pin::new(&mut task).poll(&mut Context::from_waker(Waker::noop())).is_ready());
    });
    let result = stop();
    other.join().unwrap();
    result
}

#[test]
fn a_thunk_ends_once_and_adds_nothing_after_its_abort() {
    check(|store| {
        let at_abort = race(store.start(InboxAction::fetch()), || {
            store.abort_runs();
            store.snapshot()
        });
        let last = store.snapshot();
        assert_eq!((last.mail, last.ends, at_abort.ends), (at_abort.mail, 1, 1));
    });
}

#[test]
fn a_thunk_adds_nothing_after_its_handle_has_aborted_it() {
    check(|store| {
        let run = store.start(InboxAction::fetch());
        let handle = run.abort_handle();
        let mail = race(run, || {
            store.exclusive(|| handle.abort());
            store.snapshot().mail
        });
        assert_eq!((store.snapshot().mail, store.snapshot().ends), (mail, 1));
    });
}

#[test]
fn a_cancelled_listener_writes_nothing_into_the_fresh_state() {
    check(|store| {
        let task = Arc::new(Mutex::new(None::<Task<Shared>>));
        let slot = task.clone();
        let listeners = Listeners::new(&store, move |task| *slot.lock().unwrap() = Some(task));
        let listener = listeners
            .on_action(|action: &InboxAction| matches!(action, InboxAction::Opened))
            .spawn(|cx, ()| async move { cx.dispatch(InboxAction::received()) });
        store.dispatch(InboxAction::opened());
        let task = task.lock().unwrap().take().unwrap();
        race(task, || {
            store.exclusive(|| {
                listener.cancel_runs();
                store.replace(Inbox::default());
            });
        });
        assert_eq!(store.snapshot().mail, 0);
    });
}
