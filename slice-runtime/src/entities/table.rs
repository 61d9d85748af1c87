//! The records of a collection, their index and their order, kept in step.

use super::memory::{Address, Memory, Pointers};
use super::{Entity, Order, tree::Tree};
use crate::internal::{Row, RowLog};
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};
use core::{borrow::Borrow, mem, ops::Range};
use hashbrown::DefaultHashBuilder;

/// The key under which the log of changed rows notes any change to the list of ids.
const IDS: u32 = 0;

/// The space between the labels of two entities that were added one after the other.
const GAP: u64 = 1 << 32;

/// An entity with its id and its sort key. The key is stored and not recomputed, so that interior
/// mutability cannot break the order.
#[derive(Clone)]
pub struct Record<T, Id, K> {
    pub(super) id: Id,
    pub(super) entity: T,
    key: K,
    /// Orders the records whose keys are equal.
    label: u64,
}

/// One place in a table's memory.
#[derive(Clone)]
pub enum Slot<R> {
    Full(R),
    /// An unused slot, with the number of the next one in the list of free slots.
    Free(Option<u32>),
}

impl<R> Default for Slot<R> {
    fn default() -> Self {
        Self::Free(None)
    }
}

impl<R> Slot<R> {
    #[inline]
    pub(super) fn record(&self) -> &R {
        self.get().expect("only full slots are linked")
    }

    #[inline]
    pub(super) fn get(&self) -> Option<&R> {
        if let Self::Full(record) = self { Some(record) } else { None }
    }
}

pub(super) type RecordOf<T, O> = Record<T, <T as Entity>::Id, <O as Order<T>>::Key>;

pub(super) type SlotOf<T, O> = Slot<RecordOf<T, O>>;

/// A record's entry in the order: its sort key, its label and its slot. Ranks sort as tuples do.
pub(super) type Rank<K> = (K, u64, u32);

/// A collection's records. `memory` finds one by its id, and `order` by its position.
pub struct Table<K, M, P: Pointers> {
    pub(super) memory: M,
    pub(super) order: Tree<Rank<K>, P>,
    /// The head of the list of free slots.
    first_free: Option<u32>,
    /// An upper bound on the labels in use.
    top_label: u64,
    hasher: DefaultHashBuilder,
    /// The rows that have changed lately. An entity's row is the hash of its id.
    log: RowLog,
}

impl<T, Id, K, M, P> Table<K, M, P>
where
    Id: Eq + Hash,
    K: Ord + Clone,
    M: Memory<Slot = Slot<Record<T, Id, K>>>,
    P: Pointers,
{
    pub(super) fn new() -> Self {
        let (memory, hasher, log) = Default::default();
        Self { memory, order: Tree::new(), first_free: None, top_label: 1 << 63, hasher, log }
    }

    fn hash(&self, id: &(impl Hash + ?Sized)) -> u32 {
        self.hasher.hash_one(id) as u32
    }

    /// The row in the change log for the entity with this `id`, or for the list of ids if it is
    /// `None`.
    pub(super) fn row(&self, id: Option<&Id>) -> Row<'_> {
        Row { log: &self.log, key: id.map_or(IDS, |id| self.hash(id)) }
    }

    #[inline]
    pub(super) fn find<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<Address>
    where
        Id: Borrow<Q>,
    {
        self.memory.find(self.hash(id), |slot| self.record(slot).id.borrow() == id)
    }

    #[inline]
    pub(super) fn record(&self, slot: u32) -> &Record<T, Id, K> {
        let (slots, first) = self.memory.around(slot);
        slots[(slot - first) as usize].record()
    }

    fn rank(&self, slot: u32) -> Rank<K> {
        let record = self.record(slot);
        (record.key.clone(), record.label, slot)
    }

    pub(super) fn position(&self, at: Address) -> usize {
        self.order.position(&self.rank(at.slot))
    }

    /// Adds an entity after all those with its key.
    pub(super) fn add(&mut self, id: Id, key: K, entity: T) -> Address {
        let label = self.next_label();
        self.insert(Record { id, entity, key, label })
    }

    pub(super) fn insert(&mut self, record: Record<T, Id, K>) -> Address {
        let (hash, key, label) = (self.hash(&record.id), record.key.clone(), record.label);
        self.log.fit(self.order.len());
        [hash, IDS].into_iter().for_each(|key| self.log.note(key));
        let slot = match self.first_free {
            Some(slot) => {
                if let Slot::Free(next) =
                    mem::replace(self.memory.get_mut(slot), Slot::Full(record))
                {
                    self.first_free = next;
                }
                slot
            }
            None => self.memory.push(Slot::Full(record)).try_into().expect("too many entities"),
        };
        self.order.insert((key, label, slot));
        self.memory.link(Address { hash, slot });
        Address { hash, slot }
    }

    pub(super) fn remove(&mut self, at: Address) -> Record<T, Id, K> {
        [at.hash, IDS].into_iter().for_each(|key| self.log.note(key));
        let rank = self.rank(at.slot);
        // This comes before any other change, since it may clone a shared entity, which could
        // panic.
        let slot = self.memory.get_mut(at.slot);
        self.order.remove(&rank);
        let Slot::Full(record) = mem::replace(slot, Slot::Free(self.first_free.replace(at.slot)))
        else {
            unreachable!("only full slots are linked")
        };
        self.memory.unlink(at);
        record
    }

    /// Replaces the record at `at`, and returns the old one. The position stays unless the sort key
    /// differs.
    #[inline]
    pub(super) fn replace(&mut self, at: Address, id: Id, key: K, entity: T) -> Record<T, Id, K> {
        let old = self.record(at.slot);
        let (keeps_key, keeps_id, label) = (old.key == key, old.id == id, old.label);
        if keeps_key
            && keeps_id
            && let Slot::Full(old) = self.memory.get_mut(at.slot)
        {
            self.log.note(at.hash);
            return mem::replace(old, Record { id, entity, key, label });
        }
        let label = if keeps_key { label } else { self.next_label() };
        let old = self.remove(at);
        self.insert(Record { id, entity, key, label });
        old
    }

    fn next_label(&mut self) -> u64 {
        if self.top_label >= u64::MAX - GAP {
            self.spread(0..self.order.len(), 1 << 62..1 << 63);
            self.top_label = 1 << 63;
        }
        self.top_label += GAP;
        self.top_label
    }

    /// Relabels the entities at `positions` evenly, with space between them and around them.
    fn spread(&mut self, positions: Range<usize>, labels: Range<u64>) {
        let step = (labels.end - labels.start) / (positions.len() as u64 + 1);
        let ranks =
            Vec::from_iter(positions.filter_map(|position| self.order.get(position).cloned()));
        ranks.iter().for_each(|rank| self.order.remove(rank));
        for (count, (key, _, slot)) in (1..).zip(ranks) {
            self.set_label(key, labels.start + count * step, slot);
        }
    }

    fn set_label(&mut self, key: K, label: u64, slot: u32) {
        if let Slot::Full(record) = self.memory.get_mut(slot) {
            record.label = label;
        }
        self.top_label = self.top_label.max(label);
        self.order.insert((key, label, slot));
    }

    /// Moves a record to `position` by giving it a new label. All keys must be equal, as they are
    /// in insertion order.
    pub(super) fn move_to(&mut self, at: Address, position: usize) {
        let rank = self.rank(at.slot);
        self.log.note(IDS);
        self.order.remove(&rank);
        let position = position.min(self.order.len());
        // If no label is free at that position, the neighbours are relabelled to make room. The
        // stretch of neighbours grows until it has more labels than the square of its length, which
        // keeps the work to O(log n) relabellings on average.
        let mut reach = 0;
        while self.labels_around(position..position).nth(1).is_none() {
            reach = reach * 2 + 1;
            let stretch = position.saturating_sub(reach)..self.order.len().min(position + reach);
            let labels = self.labels_around(stretch.clone());
            if labels.end - labels.start > (stretch.len() as u64 + 2).saturating_pow(2)
                || stretch.len() == self.order.len()
            {
                self.spread(stretch, labels);
            }
        }
        let labels = self.labels_around(position..position);
        let step = GAP.min((labels.end - labels.start) / 2);
        let label = match position {
            0 if self.order.len() > 0 => labels.end - step,
            _ if position == self.order.len() && position > 0 => labels.start + step,
            _ => labels.start.midpoint(labels.end),
        };
        self.set_label(rank.0, label, at.slot);
    }

    /// The range from the label just before `positions` to the label just after them.
    fn labels_around(&self, positions: Range<usize>) -> Range<u64> {
        let before = positions.start.checked_sub(1).and_then(|before| self.order.get(before));
        before.map_or(0, |rank| rank.1)
            ..self.order.get(positions.end).map_or(u64::MAX, |rank| rank.1)
    }
}

impl<K: Clone, M: Clone, P: Pointers> Clone for Table<K, M, P> {
    fn clone(&self) -> Self {
        Self {
            memory: self.memory.clone(),
            order: self.order.clone(),
            hasher: self.hasher.clone(),
            log: self.log.clone(),
            ..*self
        }
    }
}
