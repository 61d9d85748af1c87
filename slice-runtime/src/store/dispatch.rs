use super::handle::Core;
use super::mode::{Mode, Mutex, StateLock, Word};
use super::observer::Cause;
use super::panics::Panics;
use super::{StoreError, StoreHandle};
use crate::slice::{copy_for_reactions, reduce_copied};
use crate::touch::Touch;
use crate::{Accepts, Rejection, Slice};
use core::ops::DerefMut;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends an action of any slice in the store. A rejection goes to the error handler.
    ///
    /// # Panics
    ///
    /// When called from a reducer, a selector, an observer or [`read`](Self::read).
    #[inline(always)]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        S: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.report(StoreError::Rejected(rejection));
        }
    }

    /// Sends an action, and returns its rejection instead of reporting it.
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action. One that middleware drops is `Ok`.
    #[inline]
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, UniquePath>,
    {
        // Instantiated per action type, so the optimiser knows the route and folds the walks.
        let action = S::wrap_action(action);
        let inner = &*self.inner;
        let Some(slot) = S::__slot(&action).filter(|&slot| inner.slots.is_quiet(slot)) else {
            return self.dispatch_in_full(action);
        };
        if let Some(copy) = copy_for_reactions::<S>(&action) {
            return self.commit_copied(action, Some(copy));
        }
        let mut core = inner.core.write();
        // A watcher may have been added while this thread waited for the lock.
        if M::THREADED && !inner.slots.is_quiet(slot) {
            drop(core);
            return self.dispatch_in_full(action);
        }
        let result = core.state.__apply(action, Touch::untracked());
        drop(core);
        self.run_deferred();
        result
    }

    /// Sends several actions with one notification. A rejection goes to the error handler, and
    /// does not stop the rest.
    pub fn dispatch_all<A, UniquePath>(&self, actions: impl IntoIterator<Item = A>)
    where
        S: Accepts<A, UniquePath>,
    {
        self.batch(|| actions.into_iter().for_each(|action| self.dispatch(action)));
    }

    #[inline(never)]
    fn dispatch_in_full(&self, action: S::Action) -> Result<(), Rejection> {
        if self.inner.has_middleware.get() == 0 {
            self.commit(action)
        } else {
            self.run_middleware(action)
        }
    }

    /// Reduces an action that has passed the middleware.
    #[inline]
    pub(super) fn commit(&self, action: S::Action) -> Result<(), Rejection> {
        let copy = copy_for_reactions::<S>(&action);
        self.commit_copied(action, copy)
    }

    fn commit_copied(&self, action: S::Action, copy: Option<S::Action>) -> Result<(), Rejection> {
        let mut panics = Panics::default();
        let mut guard = self.inner.core.write();
        let core = &mut *guard;
        let observed = core.observers.copy(&action);
        self.end_preview(core, &mut panics);
        let before = core.touched.clock();
        let result = panics
            .catch(|| reduce_copied(&mut core.state, action, copy, Touch::new(&mut core.touched)));
        match (&result, &observed) {
            (Some(Ok(())), Some(action)) => core.record(Cause::Action(action), &mut panics),
            (None, _) if core.touched.clock() != before => {
                core.record(Cause::Panicked, &mut panics);
            }
            _ => {}
        }
        self.finish(guard, &mut panics);
        panics.resume_or(result)
    }

    /// Ends a write: announces what it touched, unlocks, and notifies.
    #[inline]
    pub(super) fn finish(&self, mut core: impl DerefMut<Target = Core<S, M>>, panics: &mut Panics) {
        let table = if core.transaction.is_none() {
            self.tell_change_observers(&mut core, None, panics);
            self.publish(&mut core)
        } else {
            None
        };
        drop(core);
        if let Some(table) = table {
            self.notify(table, panics);
        }
        panics.catch(|| self.run_deferred());
    }

    /// Runs `body`, and holds back the notifications of this thread until it ends.
    pub(super) fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        let mut panics = Panics::default();
        self.inner.hub.lock().hold();
        let result = panics.catch(body);
        let table = self.inner.hub.lock().release();
        if let Some(table) = table {
            self.notify(table, &mut panics);
        }
        panics.catch(|| self.run_deferred());
        panics.resume_or(result)
    }
}
