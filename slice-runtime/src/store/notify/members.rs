//! Watchers, filed by the key of their row. Filing and removing take constant time, however many
//! share a key.

use super::table::Entry;
use alloc::{vec, vec::Vec};

/// Ends a chain.
const END: usize = usize::MAX;

struct Member {
    entry: Entry,
    key: Option<u32>,
    previous: usize,
    next: usize,
}

/// A hash table whose buckets are chains through one list. A member is known by its index there.
#[derive(Default)]
pub(super) struct Members {
    list: Vec<Member>,
    /// The first of each chain. Its length is a power of two, and no less than the list's.
    buckets: Vec<usize>,
}

impl Members {
    pub(super) fn all(&self) -> impl Iterator<Item = Entry> {
        self.list.iter().map(|member| member.entry)
    }

    pub(super) fn with_key(&self, key: Option<u32>) -> impl Iterator<Item = Entry> {
        let first = self.buckets.get(self.bucket(key)).and_then(|&first| self.list.get(first));
        core::iter::successors(first, |member| self.list.get(member.next))
            .filter(move |member| member.key == key)
            .map(|member| member.entry)
    }

    /// Gives the new member's index.
    pub(super) fn add(&mut self, entry: Entry, key: Option<u32>) -> usize {
        let index = self.list.len();
        if index == self.buckets.len() {
            self.buckets = vec![END; (index * 2).max(2)];
            (0..index).for_each(|index| self.link(index));
        }
        self.list.push(Member { entry, key, previous: END, next: END });
        self.link(index);
        index
    }

    pub(super) fn refile(&mut self, index: usize, key: Option<u32>) {
        if self.list[index].key != key {
            self.unlink(index);
            self.list[index].key = key;
            self.link(index);
        }
    }

    /// Gives the member that now has this index.
    pub(super) fn remove(&mut self, index: usize) -> Option<Entry> {
        let last = self.list.len() - 1;
        self.unlink(index);
        if index != last {
            self.unlink(last);
        }
        self.list.swap_remove(index);
        let moved = self.list.get(index)?.entry;
        self.link(index);
        Some(moved)
    }

    /// A key is a hash or a serial number, so its low bits will do.
    fn bucket(&self, key: Option<u32>) -> usize {
        key.map_or(usize::MAX, |key| key as usize) & self.buckets.len().wrapping_sub(1)
    }

    fn link(&mut self, index: usize) {
        let bucket = self.bucket(self.list[index].key);
        let next = core::mem::replace(&mut self.buckets[bucket], index);
        (self.list[index].previous, self.list[index].next) = (END, next);
        if let Some(next) = self.list.get_mut(next) {
            next.previous = index;
        }
    }

    fn unlink(&mut self, index: usize) {
        let Member { key, previous, next, .. } = self.list[index];
        let bucket = self.bucket(key);
        match self.list.get_mut(previous) {
            Some(previous) => previous.next = next,
            None => self.buckets[bucket] = next,
        }
        if let Some(next) = self.list.get_mut(next) {
            next.previous = previous;
        }
    }
}
