//! The middleware, the error handler and the deferred work of a store whose handle is `H` and whose
//! root action is `A`. Each is cloned or taken out before it runs, so none runs under their lock.

use crate::Rejection;
use crate::store::StoreError;
use crate::store::mode::boxed::{BoxFnMut, SharedFn, Signature};
use crate::store::mode::{Mode, Primitives};
use crate::store::ticket::Ticket;
use alloc::vec::Vec;
use core::marker::PhantomData;

pub(in crate::store) struct Hooks<H: 'static, A: 'static, M: Mode> {
    /// Replaced rather than edited, so that a dispatch can run its own copy.
    pub(super) middleware: M::Ptr<Vec<Entry<H, A, M>>>,
    pub(super) on_error: Option<SharedFn<M, OnError<H>>>,
    /// The threads that are inside the error handler.
    pub(super) reporting: Vec<usize>,
    /// Each with the thread that is to run it, or `None` if any may.
    pub(super) deferred: Vec<(Option<usize>, Deferred<H, M>)>,
    /// What waits for the open transaction to end.
    pub(in crate::store) after_transaction: Vec<BoxFnMut<M, Ended>>,
}

impl<H, A, M: Mode> Hooks<H, A, M> {
    pub(in crate::store) fn new() -> Self {
        Self {
            middleware: M::ptr(Vec::new()),
            on_error: None,
            reporting: Vec::new(),
            deferred: Vec::new(),
            after_transaction: Vec::new(),
        }
    }
}

pub(super) type Entry<H, A, M> = <M as Primitives>::Ptr<Middleware<H, A, M>>;

pub(super) struct Middleware<H: 'static, A: 'static, M: Mode> {
    pub(super) callback: SharedFn<M, Intercept<H, A, M>>,
    pub(super) ticket: Ticket<M>,
}

pub(super) struct Intercept<H, A, M>(PhantomData<(H, A, M)>);

impl<H: 'static, A: 'static, M: Mode> Signature for Intercept<H, A, M> {
    /// The store, the action, and the rest of the chain.
    type Args<'a> = (&'a H, A, &'a [Entry<H, A, M>]);
    type Output = Result<(), Rejection>;
}

pub(super) struct OnError<H>(PhantomData<H>);

impl<H: 'static> Signature for OnError<H> {
    type Args<'a> = (&'a H, StoreError);
    type Output = ();
}

pub(super) enum Deferred<H: 'static, M: Mode> {
    Function(fn(&H)),
    Closure(BoxFnMut<M, Work<H>>),
}

pub(super) struct Work<H>(PhantomData<H>);

impl<H: 'static> Signature for Work<H> {
    type Args<'a> = &'a H;
    type Output = ();
}

pub(in crate::store) struct Ended;

impl Signature for Ended {
    /// The store's handle, and whether the transaction was kept.
    type Args<'a> = (&'a dyn core::any::Any, bool);
    type Output = ();
}
