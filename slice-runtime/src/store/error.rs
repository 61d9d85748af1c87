use super::StoreHandle;
use super::callback::{BoxFn, Call, MaybeSync, Signature};
use super::mode::{Mode, Mutex, Primitives};
use crate::{Rejection, Slice};
use alloc::boxed::Box;
use core::{error::Error, fmt};

/// A failure that has no caller to return to. The store's error handler gets it.
#[derive(Debug)]
#[non_exhaustive]
pub enum StoreError {
    /// An action sent with `dispatch` or `dispatch_all` was rejected.
    Rejected(Rejection),
    /// Work beside the store failed.
    Background {
        /// What failed, such as `"listener"` or `"persist"`.
        task: &'static str,
        /// Why.
        error: Box<dyn Error + Send + Sync>,
    },
}

impl fmt::Display for StoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(rejection) => rejection.fmt(f),
            Self::Background { task, error } => write!(f, "{task} failed: {error}"),
        }
    }
}

impl Error for StoreError {}

pub(super) struct Handle;

impl Signature for Handle {
    type Args<'a> = StoreError;
    type Output = ();
}

pub(super) type Handler<M> = <M as Primitives>::Ptr<BoxFn<M, Handle>>;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Gives an error to the error handler. The default one logs it at the `error` level.
    #[cold]
    pub fn report(&self, error: StoreError) {
        let handler = self.inner.hub.lock().on_error.clone();
        match handler {
            Some(handler) => handler.call(error),
            None => log::error!(target: "slice_runtime", "{error}"),
        }
    }

    pub(super) fn set_error_handler(&self, handler: impl Fn(StoreError) + MaybeSync<M>) {
        let handler = M::ptr(handler.__bind::<Handle>(|handler, error| handler(error)));
        let old = self.inner.hub.lock().on_error.replace(handler);
        drop(old);
    }
}
