//! A selected value on a server, where each read goes to the store.
//!
//! A request's tasks read and dispatch on several threads at once, which a memo does not survive.

use super::source::{ABSENT, Callback, Pull, Source};
use crate::reactive::lock;
use reactive_graph::graph::Observer;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::{Notify, Track};
use reactive_graph::wrappers::read::Signal;
use std::sync::Mutex;

/// `last` is the value to keep if the slice goes. `on_read` runs while the store is being read.
pub(super) fn signal<V: Clone + Send + Sync + 'static>(
    source: Source<V>,
    last: Option<V>,
    on_read: impl Fn() + Send + Sync + 'static,
) -> Signal<V> {
    let (last, changed, subscription) = (Mutex::new(last), ArcTrigger::new(), Mutex::new(None));
    Signal::derive(move || {
        let callbacks = Observer::get().map(|_| {
            changed.track();
            let changed = changed.clone();
            (Box::new(|| {}) as Callback, Box::new(move || changed.notify()) as Callback)
        });
        let may_run = || {
            on_read();
            true
        };
        let mut value = None;
        let (_, next) =
            (source.read)(&mut value, Pull { copy: None, may_run: &may_run, callbacks });
        if let Some(next) = next {
            let earlier = lock(&subscription).replace(next);
            drop(earlier);
        }
        match value {
            Some(value) if source.is_fixed => value,
            Some(value) => lock(&last).insert(value).clone(),
            None => lock(&last).clone().expect(ABSENT),
        }
    })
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
