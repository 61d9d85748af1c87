//! Makes a `Memo` that has no task.
//!
//! Each of Dioxus's memos has a task that recomputes it. That would run a selector before its
//! component has rendered with new props, and a server breaks when two pages on one thread each
//! have more than 32 tasks. The task cannot be cancelled, so it is spawned in a spare `VirtualDom`,
//! which is then dropped. What is left recomputes only when it is marked and then read.

use dioxus_core::{ReactiveContext, ScopeId, VNode, VirtualDom, current_owner, provide_context};
use dioxus_signals::Memo;
use generational_box::{SyncStorage, UnsyncStorage};
use std::cell::Cell;
use std::rc::Rc;

pub(super) fn spare_dom() -> VirtualDom {
    VirtualDom::new(VNode::empty)
}

/// Makes a memo that belongs to the current component and starts as `first`. It also returns the
/// memo's reactive context, by which the caller marks it dirty.
pub(super) fn memo<V: PartialEq + 'static>(
    spare: &VirtualDom,
    first: V,
    recompute: impl Fn() -> V + 'static,
) -> (Memo<V>, ReactiveContext) {
    let owners = (current_owner::<SyncStorage>(), current_owner::<UnsyncStorage>());
    let (mut first, context) = (Some(first), Rc::new(Cell::new(None)));
    let found = context.clone();
    let memo = spare.in_scope(ScopeId::ROOT, || {
        // With the component's owners in place, the memo's storage outlives the spare dom.
        provide_context(owners.0);
        provide_context(owners.1);
        Memo::new(move || {
            found.set(ReactiveContext::current());
            first.take().unwrap_or_else(&recompute)
        })
    });
    (memo, context.get().expect("a memo runs in its own context"))
}
