//! A dispatch, from the call to the point where `notify` takes over.
//!
//! An action takes one of two routes:
//!
//! - The *direct* route runs the reducer and nothing else. It is open when the action touches just
//!   one slot (see `lone_slot` in `tree/descent.rs`) and nothing tracks that slot (see `slots.rs`).
//!   It follows the action's type to the slice, so the optimiser removes the routing. That is what
//!   makes an unwatched dispatch cost little more than the lock. A scope never takes this route.
//! - The *tracked* route is right for every action. It is the rest of this file, from top to bottom.
//!
//! Debug and release builds take the same routes. `docs/performance.md` has the figures for both.

use super::StoreHandle;
use super::aborts::begin_work;
use super::batch::Batch;
use super::engine::{Engine, Write};
use super::hooks::{commit::Cause, middleware::Middleware};
use super::mode::{Mode, Mutex, StateLock, Word};
use super::panics::Panics;
use super::root::Parcel;
use super::route::Link;
use crate::tree::context::Context;
use crate::{Accepts, Rejection, Slice};
use core::any::Any;

impl<S: Slice, M: Mode> StoreHandle<S, M> {
    /// Sends an action of any slice in the store through the middleware to its reducer. The
    /// reactions to it run next, and then the watchers.
    ///
    /// A rejection goes to the [error handler](super::StoreBuilder::on_error), which logs it by
    /// default. To handle it yourself, use [`try_dispatch`](Self::try_dispatch).
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// store.dispatch(CartAction::add("tea"));
    /// store.dispatch(WalletAction::top_up(500));
    /// assert_eq!(store.select((Cart::count, Wallet::cents)), (1, 500));
    /// ```
    ///
    /// # Panics
    ///
    /// When called from a reducer, a selector, an observer or [`read`](Self::read). Use
    /// [`dispatch_later`](Self::dispatch_later) there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn dispatch<A, UniquePath>(&self, action: A)
    where
        S: Accepts<A, UniquePath>,
    {
        if let Err(rejection) = self.try_dispatch(action) {
            self.engine().report_rejection(rejection);
        }
    }

    /// Sends an action, and returns its rejection instead of giving it to the error handler. Use it
    /// when the caller has to know, as a form that shows the reason does.
    ///
    /// ```
    #[doc = include_str!("../examples/shop.txt")]
    /// let rejection = store.try_dispatch(WalletAction::pay(250)).unwrap_err();
    /// assert_eq!(rejection.reason().to_string(), "not enough money");
    /// ```
    ///
    /// # Errors
    ///
    /// If the reducer or middleware rejects the action. An action that middleware drops gives `Ok`.
    ///
    /// # Panics
    ///
    /// When called from a reducer, a selector, an observer or [`read`](Self::read).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_dispatch<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, UniquePath>,
    {
        // A large action that is passed to a call gets copied, which takes longer than a small
        // reducer does, so a `LocalStore` inlines the routing. A `Store` makes a call: its lock
        // hides the time of the copy, and is too much code to repeat at each dispatch.
        if const { M::THREADED } { self.route(action) } else { self.route_inline(action) }
    }

    /// A call to `route_inline` that the compiler is free to leave out of line.
    #[inline]
    fn route<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, UniquePath>,
    {
        self.route_inline(action)
    }

    /// Takes the direct route if it is open, and otherwise the tracked one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route_inline<A, UniquePath>(&self, action: A) -> Result<(), Rejection>
    where
        S: Accepts<A, UniquePath>,
    {
        let inner = &*self.inner;
        if let Some(slot) = S::__lone_slot::<S>(&action)
            && !inner.parts.slots.is_tracked(slot)
            && let Some(mut core) = inner.lock.write_directly()
        {
            // Another thread may have begun to track the slot before this one had the lock.
            if !(M::THREADED && inner.parts.slots.is_tracked(slot)) {
                let result = core.root.shown.__apply_alone(action);
                drop(core);
                if inner.parts.has_deferred.get() != 0 {
                    self.engine().run_deferred();
                }
                return result;
            }
        }
        self.dispatch_tracked(Parcel::new(S::wrap_action(action)))
    }

    /// The start of the tracked route. An optimised build inlines a copy of `commit` here for each
    /// root. The compiler then sees the state's type through the engine, and turns the virtual
    /// calls on the root into plain code.
    #[inline(never)]
    fn dispatch_tracked(&self, mut parcel: Parcel<S::Action>) -> Result<(), Rejection> {
        let engine = self.engine();
        if engine.goes_straight_to_commit() {
            return engine.commit_inline(&mut parcel);
        }
        self.engine().start_middleware(&mut parcel)
    }
}

impl<M: Mode> Engine<'_, M> {
    /// Dispatches an action of the slice at the end of the route.
    pub(crate) fn send<A: 'static>(&self, action: A) -> Result<(), Rejection> {
        self.send_parcel(&mut Parcel::new(action))
    }

    pub(crate) fn send_parcel(&self, parcel: &mut dyn Any) -> Result<(), Rejection> {
        self.send_through(self.route.links(), parcel)
    }

    /// Dispatches the action in `parcel`, and returns whether it was accepted. A rejection goes to
    /// the error handler.
    #[cfg(feature = "effects")]
    pub(crate) fn send_or_report(&self, parcel: &mut dyn Any) -> bool {
        self.send_parcel(parcel).map_err(|rejection| self.report_rejection(rejection)).is_ok()
    }

    /// Has each place in `links`, from the last to the first, wrap the action in that of its outer
    /// slice, and then dispatches the root's action.
    fn send_through(&self, links: &[Link<M>], parcel: &mut dyn Any) -> Result<(), Rejection> {
        match links.split_last() {
            Some((last, outer)) => {
                last.send(parcel, &mut |parcel| self.send_through(outer, parcel))
            }
            None if self.goes_straight_to_commit() => self.commit(parcel),
            None => self.start_middleware(parcel),
        }
    }

    /// Counts the dispatch as part of this thread's cascade, and returns whether it can skip
    /// `start_middleware`: there is no middleware, and no endless loop has to be stopped.
    #[inline]
    fn goes_straight_to_commit(&self) -> bool {
        self.parts.cascade.admits() && self.parts.has_middleware.get() == 0
    }

    /// Sends the action through the middleware chain, unless an endless loop is being stopped.
    #[inline(never)]
    fn start_middleware(&self, parcel: &mut dyn Any) -> Result<(), Rejection> {
        if self.parts.cascade.is_broken() {
            self.parts.cascade.stop_if_broken();
            return Ok(());
        }
        let chain = self.parts.hooks.lock().middleware.clone();
        let _level = self.parts.cascade.enter();
        let result = self.pass_on(&chain, parcel);
        self.parts.cascade.stop_if_broken();
        result
    }

    /// Gives the action to the first active middleware of `chain`, whose `Next` calls this again
    /// with the rest. At the end of the chain, it commits the action.
    pub(super) fn pass_on(
        &self,
        mut chain: &[Middleware<M>],
        parcel: &mut dyn Any,
    ) -> Result<(), Rejection> {
        while let [first, rest @ ..] = chain {
            if first.ticket.is_active() {
                return first.call(self, parcel, rest);
            }
            chain = rest;
        }
        self.commit(parcel)
    }

    /// The shared copy of `commit_inline`, for actions that come from middleware or from a scope.
    #[inline(never)]
    fn commit(&self, parcel: &mut dyn Any) -> Result<(), Rejection> {
        self.commit_inline(parcel)
    }

    /// Locks the state, runs the reducer and the reactions, and then tells the observers, the
    /// followers and the watchers. A panic in any step is held back until all the other steps have
    /// run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn commit_inline(&self, parcel: &mut dyn Any) -> Result<(), Rejection> {
        let _work = begin_work(&self.parts.unfinished);
        let mut panics = Panics::default();

        // Followers are part of the action's step, so they need the other threads kept out and the
        // watchers held back until they are done.
        let mut guard = self.lock.write();
        let mut followed = None;
        if !guard.records.followers.is_empty() {
            drop(guard);
            let batch = Batch::exclusive(self);
            guard = self.lock.write();
            followed = Some((batch, self.matching_followers(&mut guard, parcel, &mut panics)));
        }

        let core = &mut *guard;
        self.leave_preview(core, &mut panics);

        // Run the reducer and the reactions.
        let before = core.records.touched.clock();
        let result = panics.catch(|| {
            core.records.observers.keep_copy(parcel);
            if core.records.is_in_transaction {
                core.back_up(Some(parcel));
            }
            core.root.reduce(parcel, Context::new(&mut core.records.touched))
        });

        // Tell the commit observers. A reducer that panics keeps what it wrote, so they hear of
        // that too.
        match &result {
            Some(Ok(())) => core.record(Cause::Action(parcel), &mut panics),
            None if core.records.touched.clock() != before => {
                core.record(Cause::Panicked, &mut panics);
            }
            _ => {}
        }

        let may_have_removed = core.records.touched.rebuilt;
        let skipped = (!core.records.touched.skipped.is_empty())
            .then(|| core::mem::take(&mut core.records.touched.skipped));
        self.finish(guard, &mut panics);

        if let Some((batch, due)) = followed {
            if !matches!(result, Some(Err(_))) {
                self.run_followers(due, may_have_removed, &mut panics);
            }
            batch.end(&mut panics);
        }
        if let Some(skipped) = skipped {
            panics.catch(|| self.report_skipped(skipped));
        }
        panics.resume_or(result).or_else(Rejection::for_sender)
    }

    /// Ends any write: tells the observers of changes, unlocks, notifies the watchers, and runs the
    /// work that was deferred. Inside a transaction it only unlocks, and the rest waits until the
    /// transaction ends.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn finish<'a>(&'a self, mut guard: Write<'a, M>, panics: &mut Panics) {
        let mut round = None;
        if !guard.records.is_in_transaction {
            let was_stamped = guard.tell_change_observers(&self.parts.slots, None, panics);
            round = self.announce(&mut guard.records, was_stamped);
        }
        match round {
            Some(table) => self.notify(table, self.lock.downgrade(guard), panics),
            None => drop(guard),
        }
        panics.catch(|| self.run_deferred());
    }
}
