use super::hooks::OnError;
use crate::Slice;
use crate::store::mode::boxed::{Call, MaybeSync};
use crate::store::mode::{Mode, Mutex, OnDrop};
use crate::store::{StoreError, StoreHandle};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Gives an error to the error handler. The default one logs it at the `error` level.
    ///
    /// An error that the handler itself causes is logged too, so that it cannot recurse.
    #[cold]
    pub fn report(&self, error: StoreError) {
        let mut hooks = self.inner.hooks.lock();
        let handler = hooks.on_error.clone().filter(|_| !hooks.reporting.contains(&M::thread()));
        hooks.reporting.extend(handler.is_some().then(M::thread));
        drop(hooks);
        match handler {
            Some(handler) => {
                let _done = OnDrop(|| {
                    self.inner.hooks.lock().reporting.retain(|&thread| thread != M::thread())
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
            handler.__bind::<OnError<Self>>(|handler, (store, error)| handler(store, error));
        let old = self.inner.hooks.lock().on_error.replace(handler);
        drop(old);
    }
}
