//! Watchers, filed by the key of their row. Filing and removing take constant time, however many
//! share a key.

use super::table::WatcherId;
use alloc::{vec, vec::Vec};

/// Ends a chain.
const END: u32 = u32::MAX;

/// A watcher in its bucket's chain. `previous` and `next` are indices in the list, or `END`.
struct Member {
    id: WatcherId,
    key: Option<u32>,
    previous: u32,
    next: u32,
}

/// A hash table whose buckets are chains through one list. A member is known by its index there.
#[derive(Default)]
pub(super) struct Members {
    list: Vec<Member>,
    /// The index of the first member of each chain. The number of buckets is a power of two, and no
    /// less than the number of members.
    buckets: Vec<u32>,
}

impl Members {
    pub(super) fn all(&self) -> impl Iterator<Item = WatcherId> {
        self.list.iter().map(|member| member.id)
    }

    /// Adds the watchers that have this key to `found`.
    pub(super) fn list(&self, key: Option<u32>, found: &mut Vec<WatcherId>) {
        let mut index = self.buckets[self.bucket(key)];
        while let Some(member) = self.list.get(index as usize) {
            if member.key == key {
                found.push(member.id);
            }
            index = member.next;
        }
    }

    /// Files a watcher under `key`, and returns its index.
    pub(super) fn add(&mut self, id: WatcherId, key: Option<u32>) -> u32 {
        let index = self.list.len() as u32;
        if self.list.len() == self.buckets.len() {
            self.buckets = vec![END; (self.list.len() * 2).max(2)];
            for earlier in 0..index {
                self.link(earlier);
            }
        }
        self.list.push(Member { id, key, previous: END, next: END });
        self.link(index);
        index
    }

    /// Files the member at `index` under `key` instead of its old key.
    pub(super) fn refile(&mut self, index: u32, key: Option<u32>) {
        if self.list[index as usize].key != key {
            self.unlink(index);
            self.list[index as usize].key = key;
            self.link(index);
        }
    }

    /// Removes the member at `index`. The last member moves into the gap, and is returned so that
    /// the caller can note its new index.
    pub(super) fn remove(&mut self, index: u32) -> Option<WatcherId> {
        let last = self.list.len() as u32 - 1;
        self.unlink(index);
        if index != last {
            self.unlink(last);
        }
        self.list.swap_remove(index as usize);
        let moved = self.list.get(index as usize)?.id;
        self.link(index);
        Some(moved)
    }

    /// Returns the bucket of `key`. A key is a hash or a serial number, so its low bits are spread
    /// well enough.
    fn bucket(&self, key: Option<u32>) -> usize {
        key.unwrap_or(u32::MAX) as usize & (self.buckets.len() - 1)
    }

    /// Puts the member at `index` at the front of its bucket's chain.
    fn link(&mut self, index: u32) {
        let bucket = self.bucket(self.list[index as usize].key);
        let next = core::mem::replace(&mut self.buckets[bucket], index);
        let member = &mut self.list[index as usize];
        member.previous = END;
        member.next = next;
        if let Some(next) = self.list.get_mut(next as usize) {
            next.previous = index;
        }
    }

    fn unlink(&mut self, index: u32) {
        let Member { key, previous, next, .. } = self.list[index as usize];
        let bucket = self.bucket(key);
        match self.list.get_mut(previous as usize) {
            Some(previous) => previous.next = next,
            None => self.buckets[bucket] = next,
        }
        if let Some(next) = self.list.get_mut(next as usize) {
            next.previous = previous;
        }
    }
}
