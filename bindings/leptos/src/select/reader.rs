//! Tells what kind of code is reading a selected value, which decides whether that value may wait.

use super::link::HAS_THREADS;
use reactive_graph::graph::{AnySubscriber, Observer};
use std::cell::Cell;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reader {
    Handler,
    /// Another selector, which has been given the store's current state. Where there is only one
    /// thread, it counts as a memo.
    Selector,
    Memo,
    Effect,
}

thread_local! {
    static IS_SELECTING: Cell<bool> = const { Cell::new(false) };
    /// Whether this thread has run a memo, and is not ending.
    static HAS_OBSERVERS: Cell<bool> = const { Cell::new(false) };
    static THREAD_END: ThreadEnd = const { ThreadEnd };
}

/// A component that is dropped as its thread ends may dispatch, and asking Leptos for its observer
/// would then abort the process. This is made after Leptos's thread-local, so it is dropped first.
struct ThreadEnd;

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        HAS_OBSERVERS.set(false);
    }
}

/// Notes that a memo is running on this thread.
pub(super) fn note_observer() {
    if HAS_THREADS {
        HAS_OBSERVERS.set(THREAD_END.try_with(|_| ()).is_ok());
    }
}

/// Whether an effect is running now. It is safe to ask while the thread ends.
pub(super) fn is_in_effect(memo: Option<&AnySubscriber>) -> bool {
    (!HAS_THREADS || HAS_OBSERVERS.get()) && Reader::current(memo) == Reader::Effect
}

impl Reader {
    /// The code that is running now. `memo` is any memo, to compare the observer with.
    pub(super) fn current(memo: Option<&AnySubscriber>) -> Self {
        if HAS_THREADS && IS_SELECTING.get() {
            return Self::Selector;
        }
        // Leptos does not say whether an observer is a memo or an effect, so this goes by its size.
        // Every memo has the size of ours, whatever its value. If an effect had that size too, it
        // would only skip the wait, as a memo does.
        let size = |node: &AnySubscriber| node.1.upgrade().map(|node| size_of_val(&*node));
        match Observer::get() {
            None => Self::Handler,
            Some(observer) if size(&observer) == memo.and_then(size) => Self::Memo,
            Some(_) => Self::Effect,
        }
    }

    /// Whether it has to get the current value, whatever else is going on.
    pub(super) fn never_waits(self) -> bool {
        matches!(self, Self::Handler | Self::Selector)
    }
}

/// Makes the reads on this thread a selector's, until it is dropped.
pub(super) struct Selecting {
    was_selecting: bool,
}

impl Selecting {
    pub(super) fn begin() -> Self {
        Self { was_selecting: HAS_THREADS && IS_SELECTING.replace(true) }
    }
}

impl Drop for Selecting {
    fn drop(&mut self) {
        if HAS_THREADS {
            IS_SELECTING.set(self.was_selecting);
        }
    }
}
