//! Lets an extension keep one value of its own type in each store.

use crate::Slice;
use crate::erased::downcast;
use crate::store::engine::Engine;
use crate::store::mode::{Mode, Mutex};
use crate::store::{MaybeSend, StoreHandle};
use core::any::TypeId;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Returns a clone of this store's one value of the type `T`, which is created with `Default`
    /// on first use and dropped with the store. An extension keeps its data for each store in such
    /// a type, usually around an `Arc`.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// use std::sync::{Arc, Mutex};
    ///
    /// #[derive(Clone, Default)]
    /// struct Analytics(Arc<Mutex<Vec<&'static str>>>);
    ///
    /// store.attachment::<Analytics>().0.lock().unwrap().push("cart opened");
    /// assert_eq!(*store.attachment::<Analytics>().0.lock().unwrap(), ["cart opened"]);
    /// ```
    pub fn attachment<T: Default + Clone + MaybeSend<M>>(&self) -> T {
        self.engine().attachment()
    }
}

impl<M: Mode> Engine<'_, M> {
    pub(crate) fn attachment<T: Default + Clone + MaybeSend<M>>(&self) -> T {
        self.attach(|| T::default().__into_any())
    }

    /// Does what `attachment` does for a `T` that is `Send + Sync`, and so suits either mode. Code
    /// that is generic over the mode cannot prove `MaybeSend` of it.
    #[cfg(feature = "effects")]
    pub(crate) fn shared_attachment<T: Default + Clone + Send + Sync + 'static>(&self) -> T {
        self.attach(|| M::admit(T::default()).__into_any())
    }

    /// The attachment, if it has been made.
    #[cfg(feature = "effects")]
    pub(crate) fn attached<T: Clone + 'static>(&self) -> Option<T> {
        let mut attachments = self.parts.attachments.lock();
        let index = position::<M>(&attachments, TypeId::of::<T>())?;
        Some(downcast::<T>(M::as_any(&mut attachments[index].1)).clone())
    }

    /// Returns a clone of the attachment of the type `T`, and first adds it with `make` if there is
    /// none.
    fn attach<T: Clone + 'static>(&self, make: fn() -> M::Any) -> T {
        let (id, mut attachments) = (TypeId::of::<T>(), self.parts.attachments.lock());
        let index = position::<M>(&attachments, id).unwrap_or(attachments.len());
        if index == attachments.len() {
            attachments.push((id, make()));
        }
        downcast::<T>(M::as_any(&mut attachments[index].1)).clone()
    }
}

fn position<M: Mode>(attachments: &[(TypeId, M::Any)], wanted: TypeId) -> Option<usize> {
    attachments.iter().position(|(id, _)| *id == wanted)
}
