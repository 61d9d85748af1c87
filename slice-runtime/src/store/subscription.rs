//! The handle that keeps a watcher or a hook registered, and removes it when dropped.

use super::engine::Engine;
use super::hooks::ticket::Ticket;
use super::mode::Mode;
use super::mode::boxed::{CallRef, MaybeSync, SharedFn, Signature};
use super::notify::{Notifier, table::WatcherId};
use super::{StoreHandle, WeakHandle};
use crate::Slice;
use core::fmt;

/// Keeps a callback registered. Dropping it unregisters the callback, and it does not keep the
/// store alive. Name it as `Subscription` or [`LocalSubscription`](super::LocalSubscription).
///
/// Bind it to a name such as `_watch`, since `let _ =` drops it at once.
///
/// ```
#[doc = include_str!("../examples/shop.txt")]
/// let (sender, badge) = channel();
/// let watch = store.watch(Cart::count, move |count| sender.send(*count).unwrap());
/// store.dispatch(CartAction::add("tea"));
/// drop(watch);
/// store.dispatch(CartAction::add("milk"));
/// assert_eq!(Vec::from_iter(badge.try_iter()), [1]);
/// ```
#[must_use = "dropping a subscription unsubscribes; keep it, or call `detach`"]
pub struct SubscriptionHandle<M: Mode>(Option<Registered<M>>);

/// What a subscription has to remove when it is dropped.
enum Registered<M: Mode> {
    Watcher(M::Weak<Notifier<M>>, WatcherId),
    /// Middleware, an observer or a follower, with the callback that removes it from the store. A
    /// follower has no such callback, since the dispatch that finds its ticket cancelled removes
    /// it.
    Hook(Ticket<M>, Option<SharedFn<M, Remove>>),
}

/// The signature of the callback that removes a hook.
pub(super) struct Remove;

impl Signature for Remove {
    type Args<'a> = ();
    type Output = ();
}

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// A subscription that cancels `ticket`, and then calls `remove` if the store is still there.
    pub(super) fn hook_subscription(
        &self,
        ticket: Ticket<M>,
        remove: fn(&Engine<'_, M>),
    ) -> SubscriptionHandle<M>
    where
        WeakHandle<S, M>: MaybeSync<M>,
    {
        let remove = self.downgrade().__bind::<Remove>(move |store, ()| {
            if let Some(store) = store.upgrade() {
                remove(&store.engine());
            }
        });
        SubscriptionHandle::of_hook(ticket, Some(remove))
    }
}

impl<M: Mode> SubscriptionHandle<M> {
    pub(super) fn of_watcher(notifier: &M::Ptr<Notifier<M>>, id: WatcherId) -> Self {
        Self(Some(Registered::Watcher(M::downgrade(notifier), id)))
    }

    pub(super) fn of_hook(ticket: Ticket<M>, remove: Option<SharedFn<M, Remove>>) -> Self {
        Self(Some(Registered::Hook(ticket, remove)))
    }

    /// Keeps the callback registered for as long as the store lives, so that you need not hold on
    /// to the subscription.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let (sender, badge) = channel();
    /// store.watch(Cart::count, move |count| sender.send(*count).unwrap()).detach();
    /// store.dispatch(CartAction::add("tea"));
    /// assert_eq!(badge.try_recv(), Ok(1));
    /// ```
    pub fn detach(mut self) {
        self.0 = None;
    }
}

impl<M: Mode> Drop for SubscriptionHandle<M> {
    fn drop(&mut self) {
        match &self.0 {
            Some(Registered::Watcher(notifier, id)) => {
                if let Some(notifier) = M::upgrade(notifier) {
                    drop(notifier.remove(*id));
                }
            }
            Some(Registered::Hook(ticket, remove)) => {
                ticket.cancel();
                if let Some(remove) = remove {
                    remove.call(());
                }
            }
            None => {}
        }
    }
}

impl<M: Mode> fmt::Debug for SubscriptionHandle<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}
