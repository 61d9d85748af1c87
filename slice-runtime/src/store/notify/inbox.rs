//! Decides whose turn it is to notify, and holds the *mail* for that thread: the changes, new
//! watchers and dropped watchers that have come since its round began.
//!
//! A thread that leaves mail sets `has_mail` and then tries the table once more. The notifying thread
//! lets go of the table and then looks at `has_mail`. A fence between the two steps on either side
//! makes sure that one of them delivers the mail.

use super::TableGuard;
use super::table::{WatcherId, WatcherTable};
use super::watcher::{Interest, Watcher};
use crate::store::hooks::leave;
use crate::store::mode::{Mode, Mutex, Word};
use crate::store::slots::Slots;
use crate::tree::rows::Version;
use alloc::{boxed::Box, vec, vec::Vec};

/// A store's watchers. The thread that holds `table` is the one that notifies, and the others leave
/// their mail in `inbox`.
pub(in crate::store) struct Notifier<M: Mode> {
    table: M::Mutex<WatcherTable<M>>,
    inbox: M::Mutex<Inbox<M>>,
    /// Nonzero while the inbox may have mail. This field and the next three are changed under the
    /// inbox's lock, and read without it.
    has_mail: M::Word,
    /// Nonzero while the inbox has dropped watchers that the table has not been told to skip.
    has_removals: M::Word,
    /// Nonzero while any thread is inside a batch.
    has_batches: M::Word,
    /// How many watchers each slot has.
    watcher_counts: Box<[M::Word]>,
    /// The thread that last took the table to notify.
    thread: M::Word,
    /// Goes up when a thread leaves a change to a round that is under way, and when that round
    /// takes it. It is changed under the inbox's lock.
    late_changes: M::Word,
}

/// For a new watcher of a row, the row's key and the version of its collection at which the watcher
/// took its first value.
pub(super) type FirstRow = Option<(u32, Version)>;

struct Inbox<M: Mode> {
    /// A counter that goes up with each new watcher. It orders watchers and changes, so that no
    /// watcher is called for a change that came before it.
    time: u64,
    /// The slots whose watchers are yet to be told of a change.
    changed: Vec<usize>,
    /// For each slot in `changed`, the `time` of its last change. It is zero for the other slots.
    changed_at: Box<[u64]>,
    /// Whether a thread other than the notifying one has made one of the changes in `changed`.
    has_outside_change: bool,
    /// The watchers that are yet to enter the table, oldest first. One that was dropped meanwhile
    /// is `None`.
    added: Vec<(WatcherId, Option<Watcher<M>>, FirstRow)>,
    /// The watchers that are yet to leave the table.
    removed: Vec<WatcherId>,
    /// How many of `removed` the table has already been told to skip.
    silenced: usize,
    /// What each watcher wakes for, by its index.
    interests: Vec<Option<Interest>>,
    /// The indices in `interests` that a new watcher may take.
    free: Vec<u32>,
    /// The threads that are inside a batch, once per level.
    batching: Vec<usize>,
}

impl<M: Mode> Notifier<M> {
    pub(in crate::store) fn new(slots: usize) -> Self {
        let inbox = Inbox {
            time: 1,
            changed: Vec::new(),
            changed_at: vec![0; slots].into(),
            has_outside_change: false,
            added: Vec::new(),
            removed: Vec::new(),
            silenced: 0,
            interests: Vec::new(),
            free: Vec::new(),
            batching: Vec::new(),
        };
        Self {
            table: Mutex::new(WatcherTable::new(slots)),
            inbox: Mutex::new(inbox),
            has_mail: Word::new(0),
            has_removals: Word::new(0),
            has_batches: Word::new(0),
            watcher_counts: (0..slots).map(|_| Word::new(0)).collect(),
            thread: Word::new(0),
            late_changes: Word::new(0),
        }
    }

    /// The inbox's time, which changes only when a watcher is added.
    pub(in crate::store) fn time(&self) -> u64 {
        self.inbox.lock().time
    }

    pub(in crate::store) fn late_changes(&self) -> usize {
        self.late_changes.get()
    }

    /// Whether there is mail, or another thread was the last to notify and may still be at it.
    pub(in crate::store) fn may_be_behind(&self) -> bool {
        self.has_mail.get() != 0 || {
            // A thread takes the table before it reads the mail.
            M::fence();
            ![0, M::thread()].contains(&self.thread.get())
        }
    }

    fn note_late_change(&self) {
        self.late_changes.set(self.late_changes.get().wrapping_add(1));
    }

    #[inline]
    pub(super) fn is_watched(&self, slot: usize) -> bool {
        self.watcher_counts[slot].get() != 0
    }

    /// Stops tracking `slot`, unless it is needed after all. Watchers and middleware are added
    /// without the state's lock, so this checks for them again under the inbox's lock.
    #[inline(never)]
    pub(super) fn untrack(&self, slot: usize, slots: &Slots<M>, has_middleware: &M::Word) {
        if slots.is_tracked(slot) {
            let _inbox = self.inbox.lock();
            slots.set_tracked(slot, self.is_watched(slot) || has_middleware.get() != 0);
        }
    }

    /// Tracks every slot. It takes the inbox's lock, so that it cannot race with `untrack`.
    pub(in crate::store) fn track_all(&self, slots: &Slots<M>) {
        let _inbox = self.inbox.lock();
        slots.track_all();
    }

    /// Tries to take the table, and must be called under the inbox's lock. If it returns `None`,
    /// the thread that has the table is sure to read the mail.
    fn try_table(&self) -> Option<TableGuard<'_, M>> {
        self.table.try_lock().or_else(|| {
            self.has_mail.set(1);
            M::fence();
            self.table.try_lock()
        })
    }

    /// Adds a watcher, and tracks its slots. The watcher waits in the inbox if the table is taken,
    /// or if older watchers are waiting there.
    pub(super) fn add(
        &self,
        watcher: Watcher<M>,
        interest: Interest,
        row: FirstRow,
        slots: &Slots<M>,
    ) -> WatcherId {
        let inbox = &mut *self.inbox.lock();
        inbox.time += 1;
        let index = inbox.free.pop().unwrap_or_else(|| {
            inbox.interests.push(None);
            inbox.interests.len() as u32 - 1
        });
        let id = WatcherId { since: inbox.time, index };
        for slot in interest.inputs().slots() {
            self.watcher_counts[slot].set(self.watcher_counts[slot].get() + 1);
            slots.set_tracked(slot, true);
        }
        match self.try_table() {
            Some(mut table) if inbox.added.is_empty() => table.insert(id, watcher, &interest, row),
            _ => inbox.added.push((id, Some(watcher), row)),
        }
        inbox.interests[index as usize] = Some(interest);
        id
    }

    /// Removes a watcher, or leaves that to the notifying thread. The caller has to drop the result
    /// with no lock held, since a watcher may own other subscriptions.
    #[must_use]
    pub(in crate::store) fn remove(&self, id: WatcherId) -> Option<Watcher<M>> {
        let inbox = &mut *self.inbox.lock();
        if let Ok(position) = inbox.added.binary_search_by_key(&id, |added| added.0) {
            self.forget(inbox, id);
            return inbox.added[position].1.take();
        }
        if let Some(mut table) = self.try_table() {
            return table.remove(id, &self.forget(inbox, id)?);
        }
        inbox.removed.push(id);
        self.has_removals.set(1);
        None
    }

    /// Frees a watcher's index, takes it out of the counts of its slots, and returns its interest.
    fn forget(&self, inbox: &mut Inbox<M>, id: WatcherId) -> Option<Interest> {
        let interest = inbox.interests[id.index as usize].take()?;
        inbox.free.push(id.index);
        for slot in interest.inputs().slots() {
            self.watcher_counts[slot].set(self.watcher_counts[slot].get() - 1);
        }
        Some(interest)
    }

    /// Whether a watcher was dropped during this round. Ask before running each selector and
    /// callback.
    #[inline]
    pub(super) fn has_removals(&self) -> bool {
        self.has_removals.get() != 0
    }

    /// Passes each watcher that was dropped during this round to `silence`, once.
    #[cold]
    pub(super) fn take_removals(&self, silence: &mut dyn FnMut(WatcherId)) {
        let inbox = &mut *self.inbox.lock();
        for &id in &inbox.removed[inbox.silenced..] {
            silence(id);
        }
        inbox.silenced = inbox.removed.len();
        self.has_removals.set(0);
    }

    /// Takes the table and begins a round for the `touched` slots. If another round is under way or
    /// this thread is in a batch, it leaves the slots in the inbox instead, and returns `None`.
    #[inline]
    pub(super) fn announce(&self, touched: &[usize]) -> Option<TableGuard<'_, M>> {
        if self.has_mail.get() == 0
            && self.has_batches.get() == 0
            && let Some(mut table) = self.table.try_lock()
        {
            self.thread.set(M::thread());
            table.begin_round(touched, |_| u64::MAX);
            return Some(table);
        }
        self.announce_by_mail(touched)
    }

    /// Puts the changes in the inbox, and takes the table if this thread is to notify. The round
    /// that it begins is empty, and the following one reads the inbox.
    #[inline(never)]
    fn announce_by_mail(&self, touched: &[usize]) -> Option<TableGuard<'_, M>> {
        let inbox = &mut *self.inbox.lock();
        self.post_in(inbox, touched);
        let mut table = self.claim(inbox)?;
        table.begin_round(&[], |_| 0);
        Some(table)
    }

    /// Puts the changes in the inbox, without trying to notify.
    pub(super) fn post(&self, touched: &[usize]) {
        self.post_in(&mut self.inbox.lock(), touched);
    }

    fn post_in(&self, inbox: &mut Inbox<M>, touched: &[usize]) {
        for &slot in touched {
            if self.is_watched(slot) {
                if core::mem::replace(&mut inbox.changed_at[slot], inbox.time) == 0 {
                    inbox.changed.push(slot);
                }
                inbox.has_outside_change |= self.thread.get() != M::thread();
                self.has_mail.set(1);
            }
        }
    }

    /// Makes this thread the notifying one, if there are changes and no reason to wait.
    fn claim(&self, inbox: &mut Inbox<M>) -> Option<TableGuard<'_, M>> {
        if inbox.changed.is_empty() || inbox.batching.contains(&M::thread()) {
            return None;
        }
        let Some(table) = self.try_table() else {
            self.note_late_change();
            return None;
        };
        self.thread.set(M::thread());
        Some(table)
    }

    /// Lets go of the table after a round. If mail has come, it returns the table instead, and the
    /// caller has to run another round.
    #[inline]
    pub(super) fn release<'a>(&'a self, table: TableGuard<'a, M>) -> Option<TableGuard<'a, M>> {
        if self.has_mail.get() != 0 {
            return Some(table);
        }
        drop(table);
        M::fence();
        if M::THREADED && self.has_mail.get() != 0 { self.take_back() } else { None }
    }

    /// Takes the table again for mail that came just as it was released, unless another thread has
    /// it.
    #[cold]
    fn take_back(&self) -> Option<TableGuard<'_, M>> {
        let _inbox = self.inbox.lock();
        let table = self.try_table()?;
        self.thread.set(M::thread());
        Some(table)
    }

    /// Moves the mail into the table, and begins a round. Returns the watchers that were removed,
    /// for the caller to drop, and whether another thread has caused the round.
    pub(super) fn read_mail(&self, table: &mut WatcherTable<M>) -> (Vec<Watcher<M>>, bool) {
        let inbox = &mut *self.inbox.lock();
        for (id, watcher, row) in core::mem::take(&mut inbox.added) {
            if let (Some(watcher), Some(interest)) = (watcher, &inbox.interests[id.index as usize])
            {
                table.insert(id, watcher, interest, row);
            }
        }
        let mut removed = Vec::new();
        for id in core::mem::take(&mut inbox.removed) {
            if let Some(watcher) = self.forget(inbox, id).and_then(|it| table.remove(id, &it)) {
                removed.push(watcher);
            }
        }
        inbox.silenced = 0;
        self.has_removals.set(0);
        self.has_mail.set(0);
        table.begin_round(&inbox.changed, |slot| core::mem::take(&mut inbox.changed_at[slot]));
        inbox.changed.clear();
        if inbox.has_outside_change {
            self.note_late_change();
        }
        (removed, core::mem::take(&mut inbox.has_outside_change))
    }

    pub(in crate::store) fn begin_batch(&self) {
        let mut inbox = self.inbox.lock();
        inbox.batching.push(M::thread());
        self.has_batches.set(1);
    }

    /// Ends one level of this thread's batch. Returns the table if the thread is now to read the
    /// mail.
    pub(in crate::store) fn end_batch(&self) -> Option<TableGuard<'_, M>> {
        let inbox = &mut *self.inbox.lock();
        leave::<M>(&mut inbox.batching);
        self.has_batches.set(inbox.batching.len());
        self.claim(inbox)
    }
}
