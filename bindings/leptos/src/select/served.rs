//! Makes the signal of a selected value on a server, where each read goes to the store.
//!
//! It is not a memo, because a request's tasks read and dispatch on several threads at once, and a
//! Leptos memo does not work under that.

use super::source::{ABSENT, Listener, Pull, Source};
use crate::reactive::lock;
use reactive_graph::graph::Observer;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::{Notify, Track};
use reactive_graph::wrappers::read::Signal;
use slice_runtime::Subscription;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// Makes the signal. `last` is the value to give if the slice becomes absent, and `on_read` runs
/// while the store is being read.
pub(super) fn signal<V: Clone + Send + Sync + 'static>(
    source: Source<V>,
    last: Option<V>,
    on_read: impl Fn() + Send + Sync + 'static,
) -> Signal<V> {
    Signal::derive(reader(source, last, on_read))
}

/// The function behind [`signal`].
pub(super) fn reader<V: Clone + Send + Sync + 'static>(
    source: Source<V>,
    last: Option<V>,
    on_read: impl Fn() + Send + Sync + 'static,
) -> impl Fn() -> V + Send + Sync {
    let (last, watches) = (Mutex::new(last), Watches::default());
    move || {
        let may_run = || {
            on_read();
            true
        };
        let watch = Observer::get().map(|_| watches.track());
        let listener = watch.clone().map(|watch| watch as Arc<dyn Listener>);
        let mut value = None;
        let (_, subscription) =
            (source.read)(&mut value, Pull { copy: None, may_run: &may_run, listener });
        if let (Some(subscription), Some(watch)) = (subscription, watch) {
            watches.keep(subscription, watch);
        }
        match value {
            Some(value) if source.is_fixed => value,
            Some(value) => lock(&last).insert(value).clone(),
            None => lock(&last).clone().expect(ABSENT),
        }
    }
}

/// Tells the readers of the next change.
struct Watch {
    changed: ArcTrigger,
    has_fired: AtomicBool,
}

impl Listener for Watch {
    fn wake(&self) {
        self.changed.notify();
        self.has_fired.store(true, SeqCst);
    }
}

/// The subscriptions of one signal. Each tracked read has its own, which stays until it has fired.
/// If a later read replaced it, the earlier reader might never hear of a change between the two.
#[derive(Default)]
struct Watches {
    changed: ArcTrigger,
    open: Mutex<Vec<(Subscription, Arc<Watch>)>>,
}

impl Watches {
    fn track(&self) -> Arc<Watch> {
        self.changed.track();
        Arc::new(Watch { changed: self.changed.clone(), has_fired: AtomicBool::new(false) })
    }

    fn keep(&self, subscription: Subscription, watch: Arc<Watch>) {
        let mut open = lock(&self.open);
        if open.len() == open.capacity() {
            open.retain(|(_, watch)| !watch.has_fired.load(SeqCst));
        }
        open.push((subscription, watch));
    }
}

/// Selects the current value, to have one in case the slice becomes absent. Returns `None` for a
/// slice that is always there.
#[track_caller]
pub(super) fn first_value<V>(source: &Source<V>) -> Option<V> {
    if source.is_fixed {
        return None;
    }
    let value = reactive_graph::graph::untrack(|| source.read_once(None));
    Some(value.expect(ABSENT))
}
