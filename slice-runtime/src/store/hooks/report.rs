//! Passes an error that has no caller to the store's inspectors, and then to its error handler.

use super::leave;
use crate::erased::downcast;
use crate::store::engine::Engine;
use crate::store::mode::boxed::{CallRef, MaybeSync, Signature};
use crate::store::mode::{Mode, Mutex, OnDrop};
use crate::store::{StoreError, StoreHandle};
use crate::text::OneLine;
use crate::tree::lend::Unread;
use crate::{Rejection, Slice};
use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Gives an error to the error handler. Use it for a failure that has no caller to return to.
    ///
    /// The default handler logs it at the `error` level, on one short line. An error that a handler
    /// itself causes is logged too, so that the handler cannot recurse.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use slice_runtime::StoreError;
    ///
    /// let (sender, toasts) = channel();
    /// let store = Store::builder(Shop::default())
    ///     .on_error(move |_store, error| sender.send(error.to_string()).unwrap())
    ///     .build();
    /// store.report(StoreError::Background { task: "backup", error: "the disk is full".into() });
    /// assert_eq!(toasts.try_recv().unwrap(), "backup failed: the disk is full");
    /// ```
    #[cold]
    pub fn report(&self, error: StoreError) {
        self.engine().report(error);
    }

    pub(in crate::store) fn set_error_handler(
        &self,
        handler: impl Fn(&Self, StoreError) + MaybeSync<M>,
    ) {
        let handler =
            handler.__bind::<OnError>(|handler, (store, error)| handler(downcast(store), error));
        let old = self.inner.parts.hooks.lock().on_error.replace(handler);
        drop(old);
    }

    pub(in crate::store) fn add_error_inspector(
        &self,
        inspect: impl Fn(&StoreError) + MaybeSync<M>,
    ) {
        let inspect = inspect.__bind::<Inspect>(|inspect, error| inspect(error));
        self.inner.parts.hooks.lock().error_inspectors.push(inspect);
    }
}

/// The signature of a callback of `inspect_errors`, which sees each error before the handler does.
pub(super) struct Inspect;

impl Signature for Inspect {
    type Args<'a> = &'a StoreError;
    type Output = ();
}

/// The signature of the error handler.
pub(super) struct OnError;

impl Signature for OnError {
    /// The store's handle, and the error.
    type Args<'a> = (&'a dyn Any, StoreError);
    type Output = ();
}

impl<M: Mode> Engine<'_, M> {
    #[cold]
    pub(crate) fn report_rejection(&self, rejection: Rejection) {
        self.report(StoreError::Rejected(rejection));
    }

    /// Reports each reaction that could not run for lack of a slice to read.
    #[cold]
    pub(in crate::store) fn report_skipped(&self, reactions: Vec<Unread>) {
        for unread in reactions {
            self.report(StoreError::Background { task: "reaction", error: Box::new(unread) });
        }
    }

    #[cold]
    pub(crate) fn report(&self, error: StoreError) {
        // While an endless loop is being stopped, every callback in it fails. Those errors are not
        // reported, since the caller gets one panic for them all.
        if self.parts.cascade.is_broken() {
            return;
        }
        let inspectors = self.parts.hooks.lock().error_inspectors.clone();
        for inspect in inspectors {
            inspect.call(&error);
        }
        let mut hooks = self.parts.hooks.lock();
        let handler = match &hooks.on_error {
            Some(handler) if !hooks.reporting.contains(&M::thread()) => handler.clone(),
            _ => {
                drop(hooks);
                return log::error!(target: "slice_runtime", "{}", OneLine(&error));
            }
        };
        hooks.reporting.push(M::thread());
        drop(hooks);
        let _done = OnDrop(|| leave::<M>(&mut self.parts.hooks.lock().reporting));
        handler.call((self.handle, error));
    }
}
