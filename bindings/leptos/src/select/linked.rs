//! Makes the signal of a selected value in a browser: a memo that its link marks when the store
//! changes.

use super::link::{HAS_THREADS, Link};
use super::source::{ABSENT, Pull, Source};
use crate::reactive::lock;
use reactive_graph::graph::{Observer, ReactiveNode, untrack};
use reactive_graph::{computed::ArcMemo, wrappers::read::Signal};
use slice_runtime::store::{Shared, StoreCopy};
use std::sync::Mutex;

/// Makes the signal. For as long as `copy` returns a state, the memo reads that instead of the
/// store's. With `is_read_now`, the selector runs at once, and not at the first read.
#[track_caller]
pub(super) fn signal<V: Clone + Send + Sync + 'static>(
    source: Source<V>,
    copy: impl Fn() -> Option<StoreCopy<Shared>> + Clone + Send + Sync + 'static,
    is_read_now: bool,
) -> Signal<V> {
    let direct = HAS_THREADS.then(|| (source.clone(), copy.clone()));
    let link = Link::new(source.expired, source.probe);
    let (own, subscription) = (link.clone(), Mutex::new(None));
    let memo = ArcMemo::new_owning(move |mut last: Option<V>| {
        let is_first = last.is_none();
        own.begin();
        let mut has_changed = false;
        if is_first || !own.waits_for_its_parents() {
            let pull = Pull {
                copy: copy(),
                may_run: &|| is_first || !own.waits_for_another_thread(),
                listener: Some(own.clone()),
            };
            let next;
            (has_changed, next) = (source.read)(&mut last, pull);
            *lock(&subscription) = next;
        }
        if has_changed && !is_first {
            own.has_changed();
        }
        (last.expect(ABSENT), has_changed)
    });
    if is_read_now {
        untrack(|| memo.update_if_necessary());
    }
    Signal::derive(move || {
        // Two threads must not run one memo at the same time. So a read from another thread goes
        // straight to the store, unless it is tracked or the slice is absent.
        if link.is_afar()
            && Observer::get().is_none()
            && let Some((source, copy)) = &direct
            && let Some(value) = source.read_once(copy())
        {
            return value;
        }
        link.read(&memo)
    })
}
