//! What a `Store` holds on a target with threads: only what may go to another.

use super::Primitives;
use super::boxed::{BoxFnMut, Joined, MaybeSend, MaybeSync, Pair, SharedFn, Signature};
use core::{any::Any, borrow::BorrowMut};
use std::boxed::Box;

pub(super) type Erased = dyn Any + Send;

pub(super) fn erase(value: Box<Erased>) -> Box<Erased> {
    value
}

pub(super) fn as_any(value: &mut Erased) -> &mut dyn Any {
    value
}

admit!(
    super::Shared,
    std::sync::Arc<_>,
    core::convert::identity,
    erase,
    [Send + 'static],
    [Send + Sync + 'static],
    |a, b| b.__pair_after(a),
    b.__sync_pair_after(a)
);
