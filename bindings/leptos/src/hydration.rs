//! Tells when a browser has hydrated its page, for which Leptos has no event.

use reactive_graph::owner::Owner;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::Notify;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// The moments at which work can wait to be done, in their order.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "fullstack"), allow(dead_code))]
pub(crate) enum Moment {
    /// The first pass is over, and the stores get the server's last state before any effect runs.
    CatchUp,
    /// All is hydrated, and the query hooks subscribe.
    Subscribe,
    /// The stores get what only a browser knows. This does not wait for a lazy route, since an
    /// effect or a click may change them meanwhile.
    Restore,
    /// The thunks that components have spawned start.
    Start,
}

type Work = (Moment, Box<dyn FnOnce()>);

thread_local! {
    static RUNNING: RefCell<Option<(Hydration, Vec<Work>)>> = const { RefCell::new(None) };
}

/// A hydration that has begun.
#[derive(Clone, Default)]
pub(crate) struct Hydration(Arc<End>);

#[derive(Default)]
struct End {
    has_come: AtomicBool,
    trigger: ArcTrigger,
}

impl Hydration {
    /// The hydration that the current component is made in, if any.
    pub(crate) fn current() -> Option<Self> {
        let context = Owner::current_shared_context()?;
        // Islands are hydrated one by one, and the page as a whole is never said to be done.
        let is_running = move || context.during_hydration() && context.get_is_hydrating();
        if !is_running() {
            return None;
        }
        if let Some(running) = RUNNING.with_borrow(|running| Some(running.as_ref()?.0.clone())) {
            return Some(running);
        }
        let hydration = Self::default();
        RUNNING.set(Some((hydration.clone(), Vec::new())));
        let end = hydration.0.clone();
        reactive_graph::spawn_local(async move {
            do_work(Moment::CatchUp);
            while is_running() {
                do_work(Moment::Restore);
                pause().await;
                do_work(Moment::CatchUp);
            }
            end.has_come.store(true, SeqCst);
            do_work(Moment::Subscribe);
            end.trigger.notify();
            do_work(Moment::Restore);
            do_work(Moment::Start);
            RUNNING.take();
        });
        Some(hydration)
    }

    /// Whether the page is still hydrating. If so, the current memo or effect runs again when that
    /// ends.
    #[cfg(feature = "query")]
    pub(crate) fn is_running(&self) -> bool {
        use reactive_graph::{graph::Observer, traits::Track};

        let is_running = !self.0.has_come.load(SeqCst);
        if is_running && Observer::get().is_some() {
            self.0.trigger.track();
        }
        is_running
    }

    /// Queues `work` to be done at `moment`.
    pub(crate) fn at(&self, moment: Moment, work: impl FnOnce() + 'static) {
        RUNNING.with_borrow_mut(|running| {
            if let Some((_, waiting)) = running {
                waiting.push((moment, Box::new(work)));
            }
        });
    }
}

fn do_work(now: Moment) {
    let due: Vec<Work> = RUNNING.with_borrow_mut(|running| match running {
        Some((_, waiting)) => waiting.extract_if(.., |(moment, _)| *moment == now).collect(),
        None => Vec::new(),
    });
    for (_, work) in due {
        work();
    }
}

/// Gives a lazy route the time to load.
async fn pause() {
    #[cfg(all(target_family = "wasm", target_os = "unknown"))]
    gloo_timers::future::TimeoutFuture::new(10).await;
    #[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
    crate::reactive::yield_now().await;
}
