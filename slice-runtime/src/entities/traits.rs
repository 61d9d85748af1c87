//! The standard traits of both collections.

use super::{CowEntities, CowIter, Entities, Entity, Iter, Order};
use core::fmt;

macro_rules! traits {
    ($Collection:ident, $Iter:ident $(, $bound:ident)?) => {
        impl<'a, T: Entity $(+ $bound)?, O: Order<T>> Iterator for $Iter<'a, T, O> {
            type Item = &'a T;

            fn next(&mut self) -> Option<&'a T> {
                self.0.next().map(|record| &record.entity)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn nth(&mut self, count: usize) -> Option<&'a T> {
                self.0.nth(count).map(|record| &record.entity)
            }

            fn fold<B, F: FnMut(B, &'a T) -> B>(self, start: B, mut step: F) -> B {
                self.0.fold(start, |folded, record| step(folded, &record.entity))
            }
        }

        impl<T: Entity $(+ $bound)?, O: Order<T>> DoubleEndedIterator for $Iter<'_, T, O> {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.0.next_back().map(|record| &record.entity)
            }
        }

        impl<T: Entity $(+ $bound)?, O: Order<T>> ExactSizeIterator for $Iter<'_, T, O> {}

        impl<'a, T: Entity $(+ $bound)?, O: Order<T>> IntoIterator for &'a $Collection<T, O> {
            type Item = &'a T;
            type IntoIter = $Iter<'a, T, O>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl<T: Entity $(+ $bound)?, O: Order<T>> FromIterator<T> for $Collection<T, O> {
            fn from_iter<I: IntoIterator<Item = T>>(entities: I) -> Self {
                let mut all = Self::new();
                all.set_many(entities);
                all
            }
        }

        impl<T: Entity $(+ $bound)?, O: Order<T>> Default for $Collection<T, O> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<T: Entity + Clone, O: Order<T>> Clone for $Collection<T, O> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        /// Two collections are equal if they have equal entities in the same order.
        impl<T: Entity + PartialEq $(+ $bound)?, O: Order<T>> PartialEq for $Collection<T, O> {
            fn eq(&self, other: &Self) -> bool {
                self.iter().eq(other)
            }
        }

        impl<T: Entity + Eq $(+ $bound)?, O: Order<T>> Eq for $Collection<T, O> {}

        impl<T: Entity + fmt::Debug $(+ $bound)?, O: Order<T>> fmt::Debug for $Collection<T, O> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self).finish()
            }
        }
    };
}

traits!(Entities, Iter);
traits!(CowEntities, CowIter, Clone);
