//! A dispatch, from the call to the point where `notify` takes over.
//!
//! An action takes one of two routes:
//!
//! - The *tracked* route is right for every action. It runs the middleware, the reducer and the
//!   reactions, records which slices they touched, tells the observers, and wakes the watchers.
//! - The *direct* route runs the reducer and nothing else. It is open when no reaction matches the
//!   action and nothing tracks its slice (see `slots.rs`). It follows the action's type to the
//!   slice, so the optimiser removes the routing. That is what makes an unwatched dispatch cost
//!   little more than the lock, where the tracked route costs several times as much.
//!
//! Debug and release builds take the same routes. `docs/performance.md` has the figures for both.

use super::aborts::begin_work;
use super::hooks::commit::Cause;
use super::mode::{Mode, Mutex, StateLock, Word};
use super::panics::Panics;
use super::state::Locked;
use super::{MaybeSend, StoreHandle};
use crate::private::{Direct, Touch};
use crate::slice::{copy_for_reactions, reduce_copied};
use crate::{Accepts, Rejection, Slice};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends an action of any slice in the store. A rejection goes to the error handler.
    ///
    /// # Panics
    ///
    /// When called from a reducer, a selector, an observer or [`read`](Self::read).
    #[inline]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        S: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.report(rejection.into());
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
        let inner = &*self.inner;
        // Middleware tracks every slot. Asking first only saves taking a lock that costs.
        if M::THREADED && inner.has_middleware.get() != 0 {
            return self.run_middleware(S::wrap_action(action));
        }
        let mut core = inner.core.write();
        match core.state.__direct::<S>(action, &inner.slots, 0) {
            Direct::Reduced(result) => {
                drop(core);
                // `run_deferred`, without loading `self.inner` again after the reducer.
                if inner.has_deferred.get() != 0 {
                    self.drain_deferred();
                }
                result
            }
            Direct::Declined(action) => self.commit(core, S::wrap_action(action), true),
        }
    }

    /// Sends an action as soon as this thread is not inside [`read`](Self::read), a selector, a
    /// reducer or a transaction, which may be now. An immediate-mode UI uses it while it draws.
    ///
    /// ```
    /// # use slice_runtime::{Store, slice};
    /// # #[derive(Default)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let store = Store::new(Counter(2));
    /// store.read(|counter| store.dispatch_later(CounterAction::add(counter.0)));
    /// assert_eq!(store.read(|counter| counter.0), 4);
    /// ```
    pub fn dispatch_later<A, UniquePath>(&self, action: A)
    where
        S: Accepts<A, UniquePath>,
        S::Action: MaybeSend<M>,
    {
        self.defer_with(S::wrap_action(action), Self::dispatch_deferred);
    }

    fn dispatch_deferred(action: S::Action, store: &Self) {
        store.dispatch(action);
    }

    /// Sends several actions with one notification. A rejection goes to the error handler, and
    /// does not stop the rest.
    pub fn dispatch_all<A, UniquePath>(&self, actions: impl IntoIterator<Item = A>)
    where
        S: Accepts<A, UniquePath>,
    {
        self.batch(|| actions.into_iter().for_each(|action| self.dispatch(action)));
    }

    /// Runs `body`, and notifies once at its end for all that this thread dispatches in it. It is
    /// [`dispatch_all`](Self::dispatch_all) for the actions of several slices.
    pub fn batch<R>(&self, body: impl FnOnce() -> R) -> R {
        let _work = begin_work(&self.inner.unfinished);
        let mut panics = Panics::default();
        self.inner.queue.lock().begin_batch();
        let result = panics.catch(body);
        let table = self.inner.queue.lock().end_batch();
        if let Some(table) = table {
            self.notify(table, &mut panics);
        }
        panics.catch(|| self.run_deferred());
        panics.resume_or(result)
    }

    #[inline]
    pub(super) fn after_middleware(
        &self,
        core: Locked<'_, S, M>,
        action: S::Action,
    ) -> Result<(), Rejection> {
        if core.followers.is_empty() {
            return self.commit(core, action, false);
        }
        drop(core);
        self.commit_and_follow(action)
    }

    /// Runs the reducer, the reactions and the observers. An action that `is_new` first goes to the
    /// middleware and the followers, if there are any, and comes back here from them.
    #[inline(never)]
    pub(super) fn commit(
        &self,
        mut guard: Locked<'_, S, M>,
        action: S::Action,
        is_new: bool,
    ) -> Result<(), Rejection> {
        if is_new && (self.inner.has_middleware.get() != 0 || !guard.followers.is_empty()) {
            drop(guard);
            return self.run_middleware(action);
        }
        let _work = begin_work(&self.inner.unfinished);
        let mut panics = Panics::default();
        let core = &mut *guard;
        let copy = copy_for_reactions::<S>(&action);
        let observed = core.observers.copy(&action);
        self.leave_preview(core, &mut panics);
        let before = core.touched.clock();
        let result = panics.catch(|| {
            if let Some(transaction) = &mut core.transaction {
                transaction.back_up(&core.state, Some(&action));
            }
            reduce_copied(&mut core.state, action, copy, Touch::new(&mut core.touched))
        });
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
    pub(super) fn finish(&self, mut core: Locked<'_, S, M>, panics: &mut Panics) {
        let table = if core.transaction.is_none() {
            let stamped = core.tell_change_observers(&self.inner.slots, None, panics);
            self.queue_changes(&mut core, stamped)
        } else {
            None
        };
        drop(core);
        if let Some(table) = table {
            self.notify(table, panics);
        }
        panics.catch(|| self.run_deferred());
    }
}
