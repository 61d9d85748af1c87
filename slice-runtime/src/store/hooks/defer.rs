//! Work that waits until this thread has let go of the state.

use super::hooks::{Deferred, Work};
use crate::Slice;
use crate::store::StoreHandle;
use crate::store::mode::boxed::{CallMut, MaybeSend};
use crate::store::mode::{Mode, Mutex, OnDrop, StateLock, Word};
use crate::store::panics::Panics;
use alloc::vec::Vec;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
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
        self.defer_with(Some(work), |work, store| work.into_iter().for_each(|work| work(store)));
    }

    /// [`defer`](Self::defer), for [generic code](crate::store#code-that-is-generic-over-the-mode).
    pub fn defer_with<T: MaybeSend<M>>(
        &self,
        data: T,
        logic: impl FnOnce(T, &Self) + Send + 'static,
    ) {
        self.defer_work(Deferred::Closure(data.__bind_once::<Work<Self>>(logic)));
    }

    pub(super) fn defer_fn(&self, work: fn(&Self)) {
        self.defer_work(Deferred::Function(work));
    }

    fn defer_work(&self, work: Deferred<Self, M>) {
        if self.is_held() {
            let mut hooks = self.inner.hooks.lock();
            hooks.deferred.push((Some(M::thread()), work));
            self.inner.has_deferred.set(1);
        } else {
            self.run_work(work);
        }
    }

    fn run_work(&self, work: Deferred<Self, M>) {
        match work {
            Deferred::Function(work) => work(self),
            Deferred::Closure(mut work) => work.call(self),
        }
    }

    /// Runs `locked`, which takes the state's lock, and then the work that it has deferred.
    #[inline(always)]
    pub(in crate::store) fn then_run_deferred<R>(&self, locked: impl FnOnce() -> R) -> R {
        let on_panic = OnDrop(|| self.disown_deferred());
        let result = locked();
        core::mem::forget(on_panic);
        self.run_deferred();
        result
    }

    /// A thread that panics may never come back for its work.
    #[cold]
    fn disown_deferred(&self) {
        if !self.is_held() {
            for (thread, _) in &mut self.inner.hooks.lock().deferred {
                thread.take_if(|id| *id == M::thread());
            }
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
        let mut hooks = self.inner.hooks.lock();
        // Another thread's work has to be done before that thread goes on, so it is left to it.
        let is_own =
            |(thread, _): &mut (Option<usize>, _)| thread.is_none_or(|id| id == M::thread());
        let queue = Vec::from_iter(hooks.deferred.extract_if(.., is_own));
        self.inner.has_deferred.set(usize::from(!hooks.deferred.is_empty()));
        drop(hooks);
        let mut panics = Panics::default();
        for (_, work) in queue {
            panics.catch(|| self.run_work(work));
        }
        panics.resume();
    }
}
