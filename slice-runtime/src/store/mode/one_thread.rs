//! What a `Store` holds on a target without threads: anything.
//!
//! A browser's futures and callbacks are not `Send`, though they have no other thread to go to. The
//! store wraps them, and so stays `Send + Sync` itself, which UI frameworks ask of a context.

use super::Primitives;
use super::boxed::{
    BoxFnMut, Call, CallMut, Joined, MaybeSend, MaybeSync, Pair, SharedFn, Signature,
};
use core::{any::Any, borrow::BorrowMut};
use send_wrapper::SendWrapper;
use std::boxed::Box;

pub(super) type Erased = SendWrapper<Box<dyn Any>>;

pub(super) fn erase(value: Box<dyn Any>) -> Box<Erased> {
    Box::new(SendWrapper::new(value))
}

pub(super) fn as_any(value: &mut Erased) -> &mut dyn Any {
    &mut ***value
}

impl<G: Signature, C: CallMut<G>> CallMut<G> for SendWrapper<C> {
    fn call(&mut self, args: G::Args<'_>) -> G::Output {
        C::call(self, args)
    }
}

impl<G: Signature, C: Call<G>> Call<G> for SendWrapper<C> {
    fn call(&self, args: G::Args<'_>) -> G::Output {
        C::call(self, args)
    }
}

admit!(
    super::Shared,
    std::sync::Arc<_>,
    SendWrapper::new,
    erase,
    ['static],
    ['static],
    |a, b| (a, b),
    (a, b)
);
