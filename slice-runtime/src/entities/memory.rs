//! The two kinds of memory for a collection's records. They are all that differs between `Entities`
//! and `CowEntities`.

use super::cow_vec::CowVec;
use crate::sync::Arc;
use alloc::{boxed::Box, vec::Vec};
use core::ops::Deref;
use hashbrown::HashTable;

/// The kind of pointer that links the nodes of a collection's order.
pub trait Pointers {
    type To<T>: Deref<Target = T>;

    fn new<T>(value: T) -> Self::To<T>;
    fn clone<T: Clone>(pointer: &Self::To<T>) -> Self::To<T>;
    fn make_mut<T: Clone>(pointer: &mut Self::To<T>) -> &mut T;
}

/// The pointers of `Entities`. A clone copies every node.
pub enum Boxes {}

impl Pointers for Boxes {
    type To<T> = Box<T>;

    fn new<T>(value: T) -> Box<T> {
        Box::new(value)
    }

    fn clone<T: Clone>(pointer: &Box<T>) -> Box<T> {
        pointer.clone()
    }

    fn make_mut<T: Clone>(pointer: &mut Box<T>) -> &mut T {
        pointer
    }
}

/// The pointers of `CowEntities`. Clones share a node until one of them writes to it.
pub enum Arcs {}

impl Pointers for Arcs {
    type To<T> = Arc<T>;

    fn new<T>(value: T) -> Arc<T> {
        Arc::new(value)
    }

    fn clone<T: Clone>(pointer: &Arc<T>) -> Arc<T> {
        pointer.clone()
    }

    fn make_mut<T: Clone>(pointer: &mut Arc<T>) -> &mut T {
        Arc::make_mut(pointer)
    }
}

/// A record's place in the memory, and the hash of its id.
#[derive(Clone, Copy, PartialEq)]
pub struct Address {
    pub(super) hash: u32,
    pub(super) slot: u32,
}

/// A list of slots, and an index of them by hash.
pub trait Memory: Default {
    type Slot;

    /// Returns a stretch of adjacent slots that includes `slot`, and the number of its first slot.
    fn around(&self, slot: u32) -> (&[Self::Slot], u32);
    fn get_mut(&mut self, slot: u32) -> &mut Self::Slot;
    fn push(&mut self, value: Self::Slot) -> usize;
    fn find(&self, hash: u32, is_match: impl Fn(u32) -> bool) -> Option<Address>;
    /// Adds a slot to the index.
    fn link(&mut self, address: Address);
    /// Removes a slot from the index.
    fn unlink(&mut self, address: Address);
}

/// The memory of `Entities`: a `Vec` and a hash table.
#[derive(Clone)]
pub struct Plain<T> {
    slots: Vec<T>,
    index: HashTable<Address>,
}

/// Spreads a hash over 64 bits, since the hash table uses both its high and its low bits.
fn widened(hash: u32) -> u64 {
    (u64::from(hash) << 32) | u64::from(hash)
}

impl<T> Memory for Plain<T> {
    type Slot = T;

    fn around(&self, _: u32) -> (&[T], u32) {
        (&self.slots, 0)
    }

    fn get_mut(&mut self, slot: u32) -> &mut T {
        &mut self.slots[slot as usize]
    }

    fn push(&mut self, value: T) -> usize {
        self.slots.push(value);
        self.slots.len() - 1
    }

    fn find(&self, hash: u32, is_match: impl Fn(u32) -> bool) -> Option<Address> {
        self.index.find(widened(hash), |address| is_match(address.slot)).copied()
    }

    fn link(&mut self, address: Address) {
        self.index.insert_unique(widened(address.hash), address, |other| widened(other.hash));
    }

    fn unlink(&mut self, address: Address) {
        if let Ok(entry) = self.index.find_entry(widened(address.hash), |other| *other == address) {
            entry.remove();
        }
    }
}

impl<T> Default for Plain<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), index: HashTable::new() }
    }
}

/// The memory of `CowEntities`, which its clones share.
#[derive(Clone)]
pub struct CopyOnWrite<T> {
    /// A write to a shared slot copies its whole leaf, so the leaves are small.
    slots: CowVec<T, 16>,
    /// A hash table with open addressing and linear probing. Its length is a power of two, and it
    /// is at most half full.
    index: CowVec<Option<Address>, 128>,
    /// How many entries the index has.
    linked: usize,
}

impl<T> CopyOnWrite<T> {
    /// Yields every place of the index with its entry, in the order in which a search for `hash`
    /// tries them. A search stops at the first empty place.
    fn probe(&self, hash: u32) -> impl Iterator<Item = (usize, Option<Address>)> {
        let (start, len) = (hash as usize, self.index.len());
        (0..len)
            .map(move |step| start.wrapping_add(step) & (len - 1))
            .map(|place| (place, *self.index.get(place)))
    }

    fn place_of(&self, hash: u32, entry: Option<Address>) -> usize {
        self.probe(hash).find(|(_, other)| *other == entry).expect("the index has it").0
    }
}

impl<T: Clone + Default> Memory for CopyOnWrite<T> {
    type Slot = T;

    fn around(&self, slot: u32) -> (&[T], u32) {
        let (leaf, index) = self.slots.leaf(slot as usize);
        (leaf, slot - index as u32)
    }

    fn get_mut(&mut self, slot: u32) -> &mut T {
        self.slots.get_mut(slot as usize)
    }

    fn push(&mut self, value: T) -> usize {
        self.slots.push(value);
        self.slots.len() - 1
    }

    fn find(&self, hash: u32, is_match: impl Fn(u32) -> bool) -> Option<Address> {
        self.probe(hash)
            .map_while(|(_, entry)| entry)
            .find(|address| address.hash == hash && is_match(address.slot))
    }

    fn link(&mut self, address: Address) {
        self.linked += 1;
        if self.linked * 2 > self.index.len() {
            let mut table = alloc::vec![None; (self.index.len() * 2).max(8)];
            let mask = table.len() - 1;
            for old in (0..self.index.len()).filter_map(|place| *self.index.get(place)) {
                let mut place = old.hash as usize & mask;
                while table[place].is_some() {
                    place = (place + 1) & mask;
                }
                table[place] = Some(old);
            }
            self.index = CowVec::from_slice(&table);
        }
        let place = self.place_of(address.hash, None);
        *self.index.get_mut(place) = Some(address);
    }

    fn unlink(&mut self, address: Address) {
        self.linked -= 1;
        let mask = self.index.len() - 1;
        let mut gap = self.place_of(address.hash, Some(address));
        let mut place = (gap + 1) & mask;
        // A search stops at an empty place. So each later entry whose search passes the gap moves
        // back into it.
        while let Some(later) = *self.index.get(place) {
            if place.wrapping_sub(later.hash as usize) & mask >= place.wrapping_sub(gap) & mask {
                *self.index.get_mut(core::mem::replace(&mut gap, place)) = Some(later);
            }
            place = (place + 1) & mask;
        }
        *self.index.get_mut(gap) = None;
    }
}

impl<T> Default for CopyOnWrite<T> {
    fn default() -> Self {
        Self { slots: CowVec::new(), index: CowVec::new(), linked: 0 }
    }
}
