//! What an extension keeps with a store: data of its own, and work that waits for the lock.

use crate::Slice;
use crate::store::StoreHandle;
use crate::store::mode::callback::{BoxFnMut, CallMut, MaybeSend, Signature};
use crate::store::mode::{Mode, Mutex, StateLock, Word};
use crate::store::panics::Panics;
use alloc::{boxed::Box, collections::BTreeMap};
use core::{any::TypeId, marker::PhantomData};

pub(in crate::store) struct Attachments<M: Mode>(BTreeMap<TypeId, Box<M::Any>>);

impl<M: Mode> Attachments<M> {
    pub(in crate::store) fn new() -> Self {
        Self(BTreeMap::new())
    }
}

pub(in crate::store) struct Work<S, M>(PhantomData<(S, M)>);

impl<S: Slice, M: Mode> Signature for Work<S, M> {
    type Args<'a> = &'a StoreHandle<S, M>;
    type Output = ();
}

pub(in crate::store) enum Deferred<S: Slice, M: Mode> {
    Function(fn(&StoreHandle<S, M>)),
    Closure(BoxFnMut<M, Work<S, M>>),
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A clone of this store's one `T`, which is made on first use and dropped with the store.
    /// An extension keeps its per-store data in such a type, usually around an `Arc`.
    pub fn attachment<T: Default + Clone + MaybeSend<M>>(&self) -> T {
        let mut attachments = self.inner.attachments.lock();
        let value =
            attachments.0.entry(TypeId::of::<T>()).or_insert_with(|| T::default().__into_any());
        M::as_any(value)
            .downcast_ref::<T>()
            .expect("attachments are filed under their type")
            .clone()
    }

    /// Whether this thread is inside a reducer, a read or a transaction of this store. It must not
    /// then wait for another thread that uses the store.
    pub fn is_held(&self) -> bool {
        self.inner.core.is_held()
    }

    /// Runs `work` now, unless this thread is inside a reducer, a read or a transaction. Then it
    /// runs when that ends. This is how a destructor can dispatch safely.
    pub fn defer<F>(&self, work: F)
    where
        F: FnOnce(&Self),
        Option<F>: MaybeSend<M>,
    {
        self.defer_with(work, |work, store| work(store));
    }

    pub(crate) fn defer_with<T>(&self, data: T, logic: impl Fn(T, &Self) + Send + 'static)
    where
        Option<T>: MaybeSend<M>,
    {
        let once = Some(data).__bind_mut::<Work<S, M>>(move |data, store| {
            if let Some(data) = data.take() {
                logic(data, store);
            }
        });
        self.defer_work(Deferred::Closure(once));
    }

    pub(in crate::store) fn defer_fn(&self, work: fn(&Self)) {
        self.defer_work(Deferred::Function(work));
    }

    fn defer_work(&self, work: Deferred<S, M>) {
        if self.is_held() {
            let mut hub = self.inner.hub.lock();
            hub.deferred.push_back(work);
            self.inner.has_deferred.set(1);
        } else {
            self.run_work(work);
        }
    }

    fn run_work(&self, work: Deferred<S, M>) {
        match work {
            Deferred::Function(work) => work(self),
            Deferred::Closure(mut work) => work.call(self),
        }
    }

    /// Called after every release of the state's lock.
    #[inline(always)]
    pub(in crate::store) fn run_deferred(&self) {
        if self.inner.has_deferred.get() != 0 {
            self.drain_deferred();
        }
    }

    #[cold]
    pub(in crate::store) fn drain_deferred(&self) {
        if self.is_held() {
            return;
        }
        let mut hub = self.inner.hub.lock();
        let queue = core::mem::take(&mut hub.deferred);
        self.inner.has_deferred.set(0);
        drop(hub);
        let mut panics = Panics::default();
        for work in queue {
            panics.catch(|| self.run_work(work));
        }
        panics.resume();
    }
}
