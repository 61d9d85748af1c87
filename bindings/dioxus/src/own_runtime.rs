//! Keeps the pages that a server renders on one thread from using each other's Dioxus runtime.

use dioxus_core::{Runtime, RuntimeGuard, use_after_render, use_before_render, use_hook};
use std::{cell::Cell, rc::Rc};

/// A hook that has the current component render in its own page's runtime.
///
/// Dioxus's server pauses a page after 32 renders in a row, and one action can cause that many.
/// When the page resumes, the thread's current runtime may be that of another page.
pub(crate) fn use_own_runtime() {
    if cfg!(target_family = "wasm") {
        return;
    }
    let (runtime, guard) =
        use_hook(|| (Rc::downgrade(&Runtime::current()), Rc::new(Cell::new(None))));
    let own = guard.clone();
    use_before_render(move || own.set(runtime.upgrade().map(RuntimeGuard::new)));
    use_after_render(move || guard.set(None));
}
