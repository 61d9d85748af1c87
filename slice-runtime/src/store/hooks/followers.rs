//! *Followers*: callbacks that run right after an action, before any watcher or other thread sees
//! the state, so that what they dispatch is part of the same step.

use super::ticket::Ticket;
use crate::store::engine::{Core, Engine};
use crate::store::mode::boxed::{CallRef, SharedFn, Signature};
use crate::store::mode::{Mode, StateLock};
use crate::store::panics::Panics;
use crate::store::route::Route;
use crate::store::{MaybeSync, StoreHandle, SubscriptionHandle};
use crate::{AnyAction, Slice};
use alloc::{boxed::Box, vec::Vec};
use core::{any::Any, marker::PhantomData};

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Calls `then` right after each accepted action for which `matches` returns true, before any
    /// watcher or other thread sees the state. Use it in an extension that answers one action with
    /// another. Both closures are given `data`.
    ///
    /// What `then` dispatches is in the state when the first action's `dispatch` returns, and is
    /// part of the same transaction. `matches` runs under the lock, so it must not read or
    /// dispatch.
    ///
    /// ```
    #[doc = include_str!("../../examples/shop.txt")]
    /// let _empty_after_paying = store.follow_actions(
    ///     (),
    ///     |(), action| matches!(action.get(), Some(WalletAction::Pay { .. })),
    ///     |(), store| store.dispatch(CartAction::clear()),
    /// );
    /// store.dispatch(CartAction::add("tea"));
    /// store.dispatch_all([WalletAction::top_up(500), WalletAction::pay(250)]);
    /// assert_eq!(store.select(Cart::count), 0);
    /// ```
    pub fn follow_actions<T: MaybeSync<M>>(
        &self,
        data: T,
        matches: impl Fn(&T, AnyAction<'_>) -> bool + Send + Sync + 'static,
        then: impl Fn(&T, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.engine().follow_actions(
            data,
            move |data, _, action| matches(data, action).then_some(()),
            move |data, engine, ()| then(data, Self::of(engine)),
        )
    }

    /// Calls `then` right after each action that may have removed a slice, such as an entry of a
    /// `Keyed` or the inside of an `Option`, and before any watcher or other thread sees the state.
    /// Use it to free what you hold for such a slice. The slice may still be there, so check in
    /// `then`.
    ///
    /// ```
    #[doc = include_str!("../../examples/dialog.txt")]
    /// store.dispatch(AppOwnAction::open_dialog());
    /// let (sender, closed) = channel();
    /// let _cleanup = store.follow_removals(sender, |sender, store| {
    ///     if store.read(|app| app.dialog.is_none()) {
    ///         sender.send(()).unwrap();
    ///     }
    /// });
    /// store.dispatch(AppOwnAction::close_dialog());
    /// assert!(closed.try_recv().is_ok());
    /// ```
    pub fn follow_removals<T: MaybeSync<M>>(
        &self,
        data: T,
        then: impl Fn(&T, &Self) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        self.engine().follow_removals(data, move |data, engine| then(data, Self::of(engine)))
    }
}

/// The signature of a follower's callback. It returns a finding only for `Moment::Before`.
struct Follow<M>(PhantomData<M>);

impl<M: Mode> Signature for Follow<M> {
    type Args<'a> = (&'a Engine<'a, M>, Moment<'a>);
    type Output = Option<Finding>;
}

/// What a follower has found in an action that it wants to follow.
type Finding = Box<dyn Any>;

/// When a follower's callback is called. One callback serves both moments, since `matches` and
/// `then` share their data.
enum Moment<'a> {
    /// Before the reducer, with the state locked. The follower says whether it follows this action.
    Before(AnyAction<'a>),
    /// After the reducer, with the state unlocked. The follower gets its finding back, and may
    /// dispatch.
    After(Finding),
}

/// The followers that have matched one action, each with what it has found.
pub(in crate::store) struct Due<M: Mode>(Vec<(M::Ptr<Follower<M>>, Finding)>);

struct Follower<M: Mode> {
    ticket: Ticket<M>,
    route: Route<M>,
    callback: SharedFn<M, Follow<M>>,
}

impl<M: Mode> Follower<M> {
    fn call(&self, engine: &Engine<'_, M>, moment: Moment<'_>) -> Option<Finding> {
        if self.ticket.is_active() {
            self.callback.call((&engine.at(&self.route), moment))
        } else {
            None
        }
    }
}

/// The callbacks of `follow_actions` and `follow_removals`. A cancelled one stays until a dispatch
/// finds it, so that its subscription needs no handle to the store.
pub(in crate::store) struct Followers<M: Mode> {
    of_actions: Vec<M::Ptr<Follower<M>>>,
    of_removals: Vec<M::Ptr<Follower<M>>>,
}

impl<M: Mode> Followers<M> {
    pub(in crate::store) fn new() -> Self {
        Self { of_actions: Vec::new(), of_removals: Vec::new() }
    }

    #[inline]
    pub(in crate::store) fn is_empty(&self) -> bool {
        self.of_actions.is_empty() && self.of_removals.is_empty()
    }

    /// Removes the cancelled followers, which the caller has to drop with no lock held.
    ///
    /// There may be a follower of removals for each row of a table. To keep a dispatch cheap, that
    /// list is swept in full only when it is about to grow. Otherwise only the cancelled followers
    /// at its end are removed.
    fn take_cancelled(&mut self) -> Vec<M::Ptr<Follower<M>>> {
        let is_cancelled = |follower: &mut M::Ptr<Follower<M>>| !follower.ticket.is_active();
        let mut cancelled = Vec::from_iter(self.of_actions.extract_if(.., is_cancelled));
        let removals = &mut self.of_removals;
        if removals.len() == removals.capacity() {
            cancelled.extend(removals.extract_if(.., is_cancelled));
            removals.reserve(removals.len());
        }
        cancelled.extend(core::iter::from_fn(|| removals.pop_if(is_cancelled)));
        cancelled
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Adds a follower. `matches` returns what it has found in an action that it wants to follow,
    /// and `then` is given that value.
    pub(crate) fn follow_actions<T: MaybeSync<M>, Found: 'static>(
        &self,
        data: T,
        matches: impl Fn(&T, &Engine<'_, M>, AnyAction<'_>) -> Option<Found> + Send + Sync + 'static,
        then: impl Fn(&T, &Engine<'_, M>, Found) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let callback = data.__bind::<Follow<M>>(move |data, (engine, moment)| match moment {
            Moment::Before(action) => Some(Box::new(matches(data, engine, action)?)),
            Moment::After(found) => {
                then(data, engine, *found.downcast().ok()?);
                None
            }
        });
        self.add_follower(callback, false)
    }

    pub(crate) fn follow_removals<T: MaybeSync<M>>(
        &self,
        data: T,
        then: impl Fn(&T, &Engine<'_, M>) + Send + Sync + 'static,
    ) -> SubscriptionHandle<M> {
        let callback = data.__bind::<Follow<M>>(move |data, (engine, _)| {
            then(data, engine);
            None
        });
        self.add_follower(callback, true)
    }

    fn add_follower(
        &self,
        callback: SharedFn<M, Follow<M>>,
        is_of_removals: bool,
    ) -> SubscriptionHandle<M> {
        let (ticket, mut core) = (Ticket::new(), self.lock.write());
        let Followers { of_actions, of_removals } = &mut core.records.followers;
        let list = if is_of_removals { of_removals } else { of_actions };
        list.push(M::ptr(Follower { ticket: ticket.clone(), route: self.route.clone(), callback }));
        self.parts.slots.track_all();
        SubscriptionHandle::of_hook(ticket, None)
    }

    /// Asks each follower of actions about the action in `parcel`, before its reducer runs. It also
    /// clears `rebuilt`, so that the flag then speaks of this action alone.
    #[cold]
    pub(in crate::store) fn matching_followers(
        &self,
        core: &mut Core<M>,
        parcel: &dyn Any,
        panics: &mut Panics,
    ) -> Due<M> {
        let mut due = Vec::new();
        core.records.touched.rebuilt = false;
        panics.catch(|| {
            core.root.layers(parcel, &mut |layers| {
                for follower in &core.records.followers.of_actions {
                    if let Some(found) = follower.call(self, Moment::Before(AnyAction(layers))) {
                        due.push((follower.clone(), found));
                    }
                }
            });
        });
        Due(due)
    }

    /// Runs the followers that matched an action, and then the followers of removals if the action
    /// may have removed a slice.
    #[cold]
    pub(in crate::store) fn run_followers(
        &self,
        Due(mut due): Due<M>,
        may_have_removed: bool,
        panics: &mut Panics,
    ) {
        let mut core = self.lock.write();
        let cancelled = core.records.followers.take_cancelled();
        if may_have_removed {
            for follower in &core.records.followers.of_removals {
                due.push((follower.clone(), Box::new(())));
            }
        }
        drop(core);
        panics.catch(|| drop(cancelled));
        let _level = self.parts.cascade.enter();
        for (follower, found) in due {
            panics.catch(move || follower.call(self, Moment::After(found)));
        }
        panics.catch(|| self.parts.cascade.stop_if_broken());
    }
}
