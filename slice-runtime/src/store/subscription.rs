use super::mode::Mode;
use super::mode::boxed::{Call, MaybeSync, SharedFn, Signature};
use super::ticket::Ticket;
use super::{StoreHandle, WeakHandle};
use crate::Slice;
use core::{fmt, marker::PhantomData};

struct Cancel<M>(PhantomData<M>);

impl<M: Mode> Signature for Cancel<M> {
    type Args<'a> = &'a Ticket<M>;
    type Output = ();
}

/// Keeps a callback registered. Dropping it unregisters the callback, and it does not keep the
/// store alive. Name it as `Subscription` or [`LocalSubscription`](super::LocalSubscription).
#[must_use = "dropping a subscription unsubscribes; keep it, or call `detach`"]
pub struct SubscriptionHandle<M: Mode> {
    ticket: Ticket<M>,
    /// Removes the callback, unless that is left to whoever finds its ticket cancelled.
    remove: Option<SharedFn<M, Cancel<M>>>,
    is_detached: bool,
}

impl<M: Mode> SubscriptionHandle<M> {
    pub(super) fn new<S: Slice>(
        store: &StoreHandle<S, M>,
        ticket: Ticket<M>,
        remove: fn(&StoreHandle<S, M>, &Ticket<M>),
    ) -> Self
    where
        WeakHandle<S, M>: MaybeSync<M>,
    {
        let cancel = store.downgrade().__bind::<Cancel<M>>(move |store, ticket| {
            if let Some(store) = store.upgrade() {
                remove(&store, ticket);
            }
        });
        Self { ticket, remove: Some(cancel), is_detached: false }
    }

    pub(super) fn of_ticket(ticket: Ticket<M>) -> Self {
        Self { ticket, remove: None, is_detached: false }
    }

    /// Keeps the callback for as long as the store lives.
    pub fn detach(mut self) {
        self.is_detached = true;
    }
}

impl<M: Mode> Drop for SubscriptionHandle<M> {
    fn drop(&mut self) {
        if !self.is_detached {
            self.ticket.cancel();
            self.remove.iter().for_each(|remove| remove.call(&self.ticket));
        }
    }
}

impl<M: Mode> fmt::Debug for SubscriptionHandle<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}
