//! The standard traits of a collection.

use super::{Entities, Entity, Order, Rank};
use alloc::collections::btree_map;
use core::fmt;

/// The entities of a collection, in order.
pub struct Iter<'a, T: Entity, O: Order<T>> {
    pub(super) ids: btree_map::Values<'a, Rank<O::Key>, T::Id>,
    pub(super) entities: &'a Entities<T, O>,
}

impl<'a, T: Entity, O: Order<T>> Iterator for Iter<'a, T, O> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        self.entities.get(self.ids.next()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl<T: Entity, O: Order<T>> DoubleEndedIterator for Iter<'_, T, O> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.entities.get(self.ids.next_back()?)
    }
}

impl<T: Entity, O: Order<T>> ExactSizeIterator for Iter<'_, T, O> {}

impl<'a, T: Entity, O: Order<T>> IntoIterator for &'a Entities<T, O> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T, O>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Entity, O: Order<T>> FromIterator<T> for Entities<T, O> {
    fn from_iter<I: IntoIterator<Item = T>>(entities: I) -> Self {
        let mut all = Self::new();
        all.set_many(entities);
        all
    }
}

impl<T: Entity, O: Order<T>> Default for Entities<T, O> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Entity + Clone, O: Order<T>> Clone for Entities<T, O> {
    fn clone(&self) -> Self {
        Self { records: self.records.clone(), order: self.order.clone(), arrivals: self.arrivals }
    }
}

/// Equal entities in the same order.
impl<T: Entity + PartialEq, O: Order<T>> PartialEq for Entities<T, O> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<T: Entity + Eq, O: Order<T>> Eq for Entities<T, O> {}

impl<T: Entity + fmt::Debug, O: Order<T>> fmt::Debug for Entities<T, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
