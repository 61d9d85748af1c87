//! Delivers changes to watchers.
//!
//! The thread that holds the lock of the `table` of watchers is the one that notifies. It works in
//! *rounds*: it runs the selectors of the touched slots' watchers under one read lock, and then,
//! with the state unlocked, the callbacks of those whose value changed.
//!
//! No thread ever waits for the table. One that finds it taken leaves its changes, or its new and
//! dropped watchers, in the `inbox`, and they make the notifying thread's next round.

mod inbox;
mod members;
mod rows;
pub(super) mod table;
pub(super) mod watcher;

pub(super) use inbox::Notifier;

use super::cascade::Rounds;
use super::engine::{Engine, Read, Reading, Records};
use super::mode::{Guard, Mode, StateLock, Word, boxed::BoxFnMut};
use super::{SubscriptionHandle, panics::Panics};
use crate::selector::view::AnyView;
use alloc::{collections::BinaryHeap, vec::Vec};
use table::WatcherTable;
use watcher::{Interest, Watch, Watcher};

type TableGuard<'a, M> = Guard<'a, M, WatcherTable<M>>;

impl<M: Mode> Reading<'_, M> {
    /// Adds a watcher of the slice, which has taken its first value in this read, and ends the read.
    pub(super) fn watch(
        self,
        callback: BoxFnMut<M, Watch>,
        interest: Interest,
    ) -> SubscriptionHandle<M> {
        let subscription = self.engine().add_watcher(callback, interest, Some(&self.any_root()));
        self.end();
        subscription
    }
}

impl<'a, M: Mode> Engine<'a, M> {
    /// Registers a watcher of the slice at the end of the route. For a watcher that holds a value,
    /// `root` is the state from which it took that value, so that its row is found in the same
    /// state.
    pub(super) fn add_watcher(
        &self,
        callback: BoxFnMut<M, Watch>,
        interest: Interest,
        root: Option<&AnyView<'_>>,
    ) -> SubscriptionHandle<M> {
        let mut watcher = Watcher::new(callback, self.route.clone(), &interest);
        let interest = interest.at_the_end_of(self.route);
        let mut row = None;
        if let (Interest::Row(_), Some(root)) = (&interest, root) {
            watcher.locate(root, &mut |found| row = Some((found.key, found.log.version())));
        }
        let notifier = &self.parts.notifier;
        SubscriptionHandle::of_watcher(
            notifier,
            notifier.add(watcher, interest, row, &self.parts.slots),
        )
    }

    /// Tells the notifier which slots a write has touched, and stops tracking those that nothing
    /// needs. With `was_stamped`, an observer has just taken a stamp, so they all stay tracked.
    /// Returns the table, with a round begun, if this thread is to notify.
    #[inline]
    pub(super) fn announce(
        &self,
        records: &mut Records<M>,
        was_stamped: bool,
    ) -> Option<TableGuard<'a, M>> {
        let (notifier, mut is_watched) = (&self.parts.notifier, false);
        for &slot in records.touched.recent() {
            if notifier.is_watched(slot) {
                is_watched = true;
            } else if !was_stamped && !self.needs_every_action(records) {
                notifier.untrack(slot, &self.parts.slots, &self.parts.has_middleware);
            }
        }
        let mut table = None;
        if core::mem::take(&mut records.has_posted) || is_watched {
            table = notifier.announce(records.touched.recent());
        }
        records.touched.clear();
        table
    }

    /// Whether an observer, a follower, a preview or middleware needs every slot to stay tracked.
    #[inline]
    fn needs_every_action(&self, records: &Records<M>) -> bool {
        records.observers.need_every_action()
            || !records.followers.is_empty()
            || records.leave_preview.is_some()
            || self.parts.has_middleware.get() != 0
    }

    /// Puts the slots touched so far in the inbox, in the middle of a write. Their watchers are
    /// notified when the write ends.
    pub(super) fn post_changes(&self, records: &mut Records<M>) {
        self.parts.notifier.post(records.touched.recent());
        records.has_posted = true;
        records.touched.clear();
    }

    /// Runs the round that `table` has begun, and then more until nothing is left to deliver.
    #[inline]
    pub(super) fn notify(
        &self,
        mut table: TableGuard<'a, M>,
        read: Read<'a, M>,
        panics: &mut Panics,
    ) {
        // A watcher may dispatch to another store, whose watchers then run inside this call.
        let _level = self.parts.cascade.enter();
        let count = self.parts.cascade.count();
        self.run_round(&mut table, Some(read), panics);
        if let Some(table) = self.parts.notifier.release(table) {
            self.deliver_mail(table, self.parts.cascade.count() - count, panics);
        }
    }

    /// Runs rounds for what is in the inbox. The round before them made `width` dispatches.
    #[inline(never)]
    pub(super) fn deliver_mail(
        &self,
        mut table: TableGuard<'a, M>,
        mut width: u64,
        panics: &mut Panics,
    ) {
        let (notifier, cascade) = (&self.parts.notifier, &self.parts.cascade);
        let mut rounds = Rounds::new(cascade.enter(), 0);
        loop {
            let (removed, is_from_outside) = notifier.read_mail(&mut table);
            if is_from_outside {
                rounds.restart();
            }
            rounds.next(width);
            let count = cascade.count();
            // A removed watcher is dropped outside the inbox's lock, since it may own other
            // subscriptions, and may dispatch when it is dropped.
            panics.catch(|| drop(removed));
            self.run_round(&mut table, None, panics);
            width = cascade.count() - count;
            match notifier.release(table) {
                Some(again) => table = again,
                None => break,
            }
        }
        panics.catch(|| cascade.stop_if_broken());
    }

    /// Runs the due selectors under the read lock, and then the callbacks with the state unlocked.
    /// `read` is that lock, if the caller already holds it.
    #[inline]
    fn run_round(
        &self,
        table: &mut WatcherTable<M>,
        read: Option<Read<'a, M>>,
        panics: &mut Panics,
    ) {
        let notifier = &*self.parts.notifier;
        if table.has_due_selectors {
            let core = read.unwrap_or_else(|| self.lock.read());
            let clock = self.parts.slots.clock(&core.records.touched);
            let root = AnyView { state: core.root.state(), clock: &clock, offset: 0 };
            table.check(&root, notifier, panics);
        } else {
            drop(read);
        }
        table.call(self.handle, notifier, panics);
    }
}

/// Sorts a list and drops its repeats.
fn sort_unique<T: Ord>(list: &mut Vec<T>) {
    if !cfg!(target_family = "wasm") {
        list.sort_unstable();
    } else if !list.is_sorted() {
        // A heap sort is a tenth of the code, which a page has to download.
        *list = BinaryHeap::from(core::mem::take(list)).into_sorted_vec();
    }
    list.dedup();
}
