use crate::Slice;
use crate::store::mode::{Mode, Mutex};
use crate::store::{MaybeSend, StoreHandle};
use alloc::boxed::Box;
use core::any::{Any, TypeId};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A clone of this store's one `T`, which is made on first use and dropped with the store.
    /// An extension keeps its per-store data in such a type, usually around an `Arc`.
    pub fn attachment<T: Default + Clone + MaybeSend<M>>(&self) -> T {
        self.read_attachment(TypeId::of::<T>(), || T::default().__into_any(), clone_attached)
    }

    /// An attachment whose type suits either mode, for code that is generic over the mode.
    #[cfg(feature = "effects")]
    pub(crate) fn shared_attachment<T: Default + Clone + Send + Sync + 'static>(&self) -> T {
        let make = || M::admit(T::default()).__into_any();
        self.read_attachment(TypeId::of::<T>(), make, clone_attached)
    }

    pub(in crate::store) fn read_attachment<R>(
        &self,
        id: TypeId,
        make: fn() -> Box<M::Any>,
        read: impl FnOnce(&dyn Any) -> R,
    ) -> R {
        read(M::as_any(self.inner.attachments.lock().entry(id).or_insert_with(make)))
    }
}

pub(in crate::store) fn clone_attached<T: Clone + 'static>(value: &dyn Any) -> T {
    value.downcast_ref::<T>().expect("attachments are filed under their type").clone()
}
