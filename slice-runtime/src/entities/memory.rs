//! Where a collection keeps its records: all that differs between the two collections.

use super::cow_vec::CowVec;
use crate::sync::Arc;
use alloc::{boxed::Box, vec::Vec};
use core::ops::Deref;
use hashbrown::HashTable;

pub trait Pointers {
    type To<T>: Deref<Target = T>;

    fn new<T>(value: T) -> Self::To<T>;
    fn clone<T: Clone>(pointer: &Self::To<T>) -> Self::To<T>;
    fn make_mut<T: Clone>(pointer: &mut Self::To<T>) -> &mut T;
}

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

    /// Some slots that lie side by side, `slot` among them, and the number of the first.
    fn around(&self, slot: u32) -> (&[Self::Slot], u32);
    fn get_mut(&mut self, slot: u32) -> &mut Self::Slot;
    fn push(&mut self, value: Self::Slot) -> usize;
    fn find(&self, hash: u32, is_match: impl Fn(u32) -> bool) -> Option<Address>;
    fn link(&mut self, address: Address);
    fn unlink(&mut self, address: Address);
}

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
        _ = self
            .index
            .find_entry(widened(address.hash), |other| *other == address)
            .map(|entry| entry.remove());
    }
}

impl<T> Default for Plain<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), index: HashTable::new() }
    }
}

/// A write copies the slots beside the one written, so few lie together.
#[derive(Clone)]
pub struct CopyOnWrite<T> {
    slots: CowVec<T, 16>,
    /// Open addressing with linear probing. Its length is a power of two, and it is at most half full.
    index: CowVec<Option<Address>, 128>,
    linked: usize,
}

impl<T> CopyOnWrite<T> {
    /// The places where `hash` may be, up to the first empty one.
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
        // An entry moves back into the gap if its search passes there.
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
