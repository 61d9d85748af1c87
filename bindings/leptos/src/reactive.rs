//! Helpers for what Leptos's reactive graph does not offer, such as telling whether this is a
//! server.

use reactive_graph::effect::ImmediateEffect;
use reactive_graph::graph::untrack;
use reactive_graph::owner::Owner;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::task::Poll;

/// Whether a server is rendering the current component for a request.
pub(crate) fn is_server() -> bool {
    Owner::current_shared_context().is_some_and(|context| !context.is_browser())
}

/// Finds a context, as Leptos's function of this name does.
///
/// Leptos's takes a reference to each owner above while it has the current one locked. If a visitor
/// hangs up just then, that reference is the last, and dropping it waits for the same lock for
/// ever. So this keeps those owners alive until the lock is released.
pub(crate) fn use_context<T: Clone + 'static>() -> Option<T> {
    let owner = if cfg!(target_family = "wasm") { None } else { Owner::current() };
    holding_ancestors(owner.as_ref(), reactive_graph::owner::use_context)
}

/// Runs `body` while all the owners above `owner` are kept alive.
pub(crate) fn holding_ancestors<R>(owner: Option<&Owner>, body: impl FnOnce() -> R) -> R {
    match owner.and_then(Owner::parent) {
        Some(parent) => holding_ancestors(Some(&parent), body),
        None => body(),
    }
}

/// Whether this build runs effects, and so has an executor for the current thread. Leptos leaves
/// them out of a server's build, and offers no other way to ask.
pub(crate) fn has_effects() -> bool {
    static HAS_EFFECTS: OnceLock<bool> = OnceLock::new();
    *HAS_EFFECTS.get_or_init(|| {
        let has_run = Arc::new(AtomicBool::new(false));
        let flag = has_run.clone();
        untrack(|| drop(ImmediateEffect::new(move || flag.store(true, SeqCst))));
        has_run.load(SeqCst)
    })
}

/// Spawns a task on the current thread, or drops it and returns `false` if Leptos panics for lack
/// of an executor. Trying is the only way to ask, and the panic's message is still printed.
pub(crate) fn try_spawn_local(task: impl Future<Output = ()> + 'static) -> bool {
    catch_unwind(AssertUnwindSafe(|| reactive_graph::spawn_local(task))).is_ok()
}

/// Makes an effect, or returns `false` if there is no executor, as [`try_spawn_local`] does.
#[cfg(feature = "query")]
pub(crate) fn try_effect(body: impl Fn() + 'static) -> bool {
    catch_unwind(AssertUnwindSafe(|| reactive_graph::effect::Effect::new(body))).is_ok()
}

/// Lets each task that is ready have its turn.
pub(crate) async fn yield_now() {
    let mut has_yielded = false;
    std::future::poll_fn(|cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
