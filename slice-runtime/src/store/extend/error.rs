use crate::store::StoreHandle;
use crate::store::mode::callback::{BoxFn, Call, MaybeSync, Signature};
use crate::store::mode::{Mode, Mutex, OnDrop, Primitives};
use crate::{Rejection, Slice};
use alloc::boxed::Box;
use core::{error::Error, fmt, marker::PhantomData};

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

pub(in crate::store) struct Handle<S, M>(PhantomData<(S, M)>);

impl<S: Slice, M: Mode> Signature for Handle<S, M> {
    type Args<'a> = (&'a StoreHandle<S, M>, StoreError);
    type Output = ();
}

pub(in crate::store) type Handler<S, M> = <M as Primitives>::Ptr<BoxFn<M, Handle<S, M>>>;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Gives an error to the error handler. The default one logs it at the `error` level.
    ///
    /// An error that the handler itself causes is logged too, so that it cannot recurse.
    #[cold]
    pub fn report(&self, error: StoreError) {
        let mut hub = self.inner.hub.lock();
        let handler = hub.on_error.clone().filter(|_| !hub.reporting.contains(&M::thread()));
        hub.reporting.extend(handler.is_some().then(M::thread));
        drop(hub);
        match handler {
            Some(handler) => {
                let _done = OnDrop(|| {
                    self.inner.hub.lock().reporting.retain(|&thread| thread != M::thread())
                });
                handler.call((self, error));
            }
            None => log::error!(target: "slice_runtime", "{error}"),
        }
    }

    pub(in crate::store) fn set_error_handler(
        &self,
        handler: impl Fn(&Self, StoreError) + MaybeSync<M>,
    ) {
        let handler =
            M::ptr(handler.__bind::<Handle<S, M>>(|handler, (store, error)| handler(store, error)));
        let old = self.inner.hub.lock().on_error.replace(handler);
        drop(old);
    }
}
