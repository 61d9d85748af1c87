use crate::Slice;
use crate::store::mode::{Mode, Mutex};
use crate::store::{MaybeSend, StoreHandle};
use core::any::TypeId;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A clone of this store's one `T`, which is made on first use and dropped with the store.
    /// An extension keeps its per-store data in such a type, usually around an `Arc`.
    pub fn attachment<T: Default + Clone + MaybeSend<M>>(&self) -> T {
        let mut attachments = self.inner.attachments.lock();
        let value =
            attachments.entry(TypeId::of::<T>()).or_insert_with(|| T::default().__into_any());
        M::as_any(value)
            .downcast_ref::<T>()
            .expect("attachments are filed under their type")
            .clone()
    }
}
