//! Keeps an effect from missing a change that one of its memos has pulled first.
//!
//! A memo that changes while Leptos checks an effect does not mark that effect, which is meant to
//! learn of the change from the check. But if another of the effect's memos has run it, and has
//! itself stayed the same, the check finds nothing. So effects follow an *echo* of the memo: a
//! second memo, which no other memo reads.

use reactive_graph::graph::{AnySource, ReactiveNode};
use reactive_graph::{computed::ArcMemo, traits::Track};

/// Makes an echo of `memo`, without a copy of its value. `version` counts that memo's changes.
pub(super) fn of(
    memo: AnySource,
    version: impl Fn() -> usize + Send + Sync + 'static,
) -> ArcMemo<usize> {
    ArcMemo::new(move |_| {
        memo.track();
        memo.update_if_necessary();
        version()
    })
}

/// Returns a function that reads `memo`, through an echo if an effect calls it.
#[cfg(feature = "query")]
pub(crate) fn reader<V: Clone + PartialEq + Send + Sync + 'static>(
    memo: ArcMemo<V>,
) -> impl Fn() -> V + Send + Sync {
    use reactive_graph::{graph::ToAnySubscriber, traits::Get};

    let own = memo.clone();
    let echo = ArcMemo::new(move |_| own.get());
    let any_memo = echo.to_any_subscriber();
    move || if super::reader::is_in_effect(Some(&any_memo)) { echo.get() } else { memo.get() }
}
