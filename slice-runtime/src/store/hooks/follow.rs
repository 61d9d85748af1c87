use super::followers::{Ask, Follow, Follower};
use crate::private::Layers;
use crate::store::mode::boxed::{Call, SharedFn};
use crate::store::mode::{Mode, StateLock};
use crate::store::panics::Panics;
use crate::store::ticket::Ticket;
use crate::store::{MaybeSync, StoreHandle, SubscriptionHandle};
use crate::{AnyAction, Rejection, Slice};
use alloc::vec::Vec;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Calls `then` right after each accepted action that `matches`, before any watcher or other
    /// thread sees the state. What it dispatches is in the state when that action's `dispatch`
    /// returns, and is part of the same transaction. `matches` runs under the lock.
    pub fn follow_actions<T: MaybeSync<M>>(
        &self,
        data: T,
        matches: impl Fn(&T, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&T, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_follower(Self::follower(data, matches, then), false)
    }

    /// The same after each action that may have removed an instance from a wrapper.
    pub fn follow_removals<T: MaybeSync<M>>(
        &self,
        data: T,
        then: impl Fn(&T, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.add_follower(Self::follower(data, |_, _| true, then), true)
    }

    fn follower<T: MaybeSync<M>>(
        data: T,
        matches: impl Fn(&T, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&T, &Self) + Send + Sync + 'static,
    ) -> SharedFn<M, Follow> {
        data.__bind::<Follow>(move |data, ask| match ask {
            Ask::Matches(action) => matches(data, action),
            Ask::Follow(store) => store.downcast_ref().map(|store| then(data, store)).is_some(),
        })
    }

    pub(in crate::store) fn add_follower(
        &self,
        callback: SharedFn<M, Follow>,
        of_removals: bool,
    ) -> SubscriptionHandle<M> {
        let (ticket, mut core) = (Ticket::new(), self.inner.core.write());
        core.followers.add(Follower { ticket: ticket.clone(), callback }, of_removals);
        self.inner.slots.track_all();
        SubscriptionHandle::of_ticket(ticket)
    }

    /// [`commit`](Self::commit), and then the followers, with other threads kept out throughout.
    #[cold]
    pub(in crate::store) fn commit_and_follow(&self, action: S::Action) -> Result<(), Rejection> {
        self.exclusive(|| {
            let (mut due, mut panics) = (Vec::new(), Panics::default());
            let mut core = self.inner.core.write();
            let stage = S::__thunk_stage(&action);
            let stage = stage.as_ref().map(|stage| Layers::new(stage, None));
            S::__layers(&action, stage.as_ref(), &mut |layers| {
                due = core.followers.matching(AnyAction(layers))
            });
            core.touched.rebuilt = false;
            // A reducer that panics keeps what it wrote, so it is followed too.
            let result = panics.catch(|| self.commit(core, action, false));

            let mut core = self.inner.core.write();
            if core.touched.rebuilt {
                due.extend_from_slice(core.followers.of_removals());
            }
            let cancelled = core.followers.take_cancelled();
            drop(core);
            drop(cancelled);
            if !matches!(result, Some(Err(_))) {
                for follower in due.iter().filter(|follower| follower.ticket.is_active()) {
                    panics.catch(|| follower.callback.call(Ask::Follow(self)));
                }
            }
            panics.resume_or(result)
        })
    }
}
