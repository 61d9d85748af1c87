//! Awaits a condition on signals, with no effect and so with no task of its own.

use reactive_graph::graph::{AnySource, AnySubscriber, ReactiveNode, Subscriber, WithObserver};
use std::sync::{Arc, Weak};
use std::task::{Poll, Waker};

/// Ends once `check` gives a value. It is tried again whenever a signal that it read may have
/// changed.
pub(super) async fn until<T>(check: impl Fn() -> Option<T>) -> T {
    // Signals hold their observers weakly. So this keeps the latest poll's observer alive, and
    // replacing it unsubscribes the one before.
    let mut _observer = None;
    std::future::poll_fn(|cx| {
        let node = Arc::new(Waking(cx.waker().clone()));
        let weak: Weak<dyn Subscriber + Send + Sync> = Arc::<Waking>::downgrade(&node);
        let observer = AnySubscriber(Arc::as_ptr(&node).addr(), weak);
        _observer = Some(node);
        observer.with_observer(&check).map_or(Poll::Pending, Poll::Ready)
    })
    .await
}

struct Waking(Waker);

impl ReactiveNode for Waking {
    fn mark_dirty(&self) {
        self.0.wake_by_ref();
    }

    fn mark_check(&self) {
        self.0.wake_by_ref();
    }

    fn mark_subscribers_check(&self) {}

    fn update_if_necessary(&self) -> bool {
        false
    }
}

impl Subscriber for Waking {
    fn add_source(&self, _: AnySource) {}

    fn clear_sources(&self, _: &AnySubscriber) {}
}
