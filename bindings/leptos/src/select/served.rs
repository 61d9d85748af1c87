//! A selected value on a server, where each read goes to the store.
//!
//! A request's tasks read and dispatch on several threads at once, which a memo does not survive.

use super::source::{ABSENT, Callback, Pull, Source};
use crate::reactive::lock;
use reactive_graph::graph::Observer;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::{Notify, Track};
use reactive_graph::wrappers::read::Signal;
use slice_runtime::Subscription;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// `last` is the value to keep if the slice goes. `on_read` runs while the store is being read.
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
        let (has_fired, callbacks) = Observer::get().map(|_| watches.callbacks()).unzip();
        let mut value = None;
        let (_, watch) =
            (source.read)(&mut value, Pull { copy: None, may_run: &may_run, callbacks });
        if let Some(watch) = watch.zip(has_fired) {
            watches.keep(watch);
        }
        match value {
            Some(value) if source.is_fixed => value,
            Some(value) => lock(&last).insert(value).clone(),
            None => lock(&last).clone().expect(ABSENT),
        }
    }
}

/// A watch, and whether it has told of a change.
type Watch = (Subscription, Arc<AtomicBool>);

/// Each tracked read has a watch of its own. If a later read replaced it, a change that fell
/// between the two might never be told.
#[derive(Default)]
struct Watches {
    changed: ArcTrigger,
    open: Mutex<Vec<Watch>>,
}

impl Watches {
    fn callbacks(&self) -> (Arc<AtomicBool>, (Callback, Callback)) {
        self.changed.track();
        let (changed, has_fired) = (self.changed.clone(), Arc::new(AtomicBool::new(false)));
        let flag = has_fired.clone();
        let wake = move || {
            changed.notify();
            flag.store(true, SeqCst);
        };
        (has_fired, (Box::new(|| {}), Box::new(wake)))
    }

    fn keep(&self, watch: Watch) {
        let mut open = lock(&self.open);
        if open.len() == open.capacity() {
            open.retain(|(_, has_fired)| !has_fired.load(SeqCst));
        }
        open.push(watch);
    }
}

/// The value of a slice that may go, as it is now.
#[track_caller]
pub(super) fn first_value<V>(source: &Source<V>) -> Option<V> {
    if source.is_fixed {
        return None;
    }
    let mut value = None;
    let pull = Pull { copy: None, may_run: &|| true, callbacks: None };
    reactive_graph::graph::untrack(|| (source.read)(&mut value, pull));
    Some(value.expect(ABSENT))
}
