//! The methods of both collections.

use super::table::{RecordOf, Table};
use super::{CowEntities, CowIter, Entities, Entity, IdTaken, Iter, Order, records::Ordered};
use alloc::vec::Vec;
use core::{borrow::Borrow, hash::Hash};

type Replaced<T, O> = (<T as Entity>::Id, RecordOf<T, O>);

macro_rules! methods {
    ($Collection:ident, $Iter:ident $(, $bound:ident)?) => {
        impl<T: Entity $(+ $bound)?, O: Order<T>> $Collection<T, O> {
            /// An empty collection.
            pub fn new() -> Self {
                Self(Table::new())
            }

            /// How many entities there are.
            pub fn len(&self) -> usize {
                self.0.order.len()
            }

            /// Whether there are none.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The entity with this id.
            pub fn get<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<&T>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| &self.0.record(at.slot).entity)
            }

            /// Whether there is an entity with this id.
            pub fn contains<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> bool
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).is_some()
            }

            /// How many entities come before the one with this id.
            pub fn position<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<usize>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.position(at))
            }

            /// The ids, in order.
            pub fn ids(&self) -> impl DoubleEndedIterator<Item = &T::Id> + ExactSizeIterator {
                Ordered::new(&self.0).map(|record| &record.id)
            }

            /// The entities, in order. Skipping ahead is O(log n).
            pub fn iter(&self) -> $Iter<'_, T, O> {
                $Iter(Ordered::new(&self.0))
            }

            /// Adds an entity, unless its id is taken. Says whether it did.
            pub fn add_one(&mut self, entity: T) -> bool {
                let is_new = !self.contains(&entity.id());
                if is_new {
                    self.set_one(entity);
                }
                is_new
            }

            /// [`add_one`](Self::add_one) for each.
            pub fn add_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| _ = self.add_one(entity));
            }

            /// Adds an entity, or replaces and returns the one with its id.
            pub fn set_one(&mut self, entity: T) -> Option<T> {
                let (id, key) = (entity.id(), O::key(&entity));
                if let Some(at) = self.0.find(&id) {
                    return Some(self.0.replace(at, id, key, entity).entity);
                }
                self.0.add(id, key, entity);
                None
            }

            /// [`set_one`](Self::set_one) for each.
            pub fn set_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| _ = self.set_one(entity));
            }

            /// Replaces the whole collection, as [`remove_all`](Self::remove_all) and then
            /// [`set_many`](Self::set_many) would.
            pub fn set_all(&mut self, entities: impl IntoIterator<Item = T>) {
                *self = entities.into_iter().collect();
            }

            /// Removes and returns the entity with this id.
            pub fn remove_one<Q: Hash + Eq + ?Sized>(&mut self, id: &Q) -> Option<T>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.remove(at).entity)
            }

            /// [`remove_one`](Self::remove_one) for each.
            pub fn remove_many(&mut self, ids: impl IntoIterator<Item = T::Id>) {
                ids.into_iter().for_each(|id| _ = self.remove_one(&id));
            }

            /// Removes the entities that `keep` refuses.
            pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                let refused = Vec::from_iter(
                    self.ids()
                        .zip(self.iter())
                        .filter(|(_, entity)| !keep(entity))
                        .map(|(id, _)| id.clone()),
                );
                self.remove_many(refused);
            }

            /// Removes every entity.
            pub fn remove_all(&mut self) {
                *self = Self::new();
            }
        }

        impl<T: Entity $(+ $bound)?> $Collection<T> {
            /// Adds an entity before all others, unless its id is taken. Says whether it did.
            pub fn add_first(&mut self, entity: T) -> bool {
                let id = entity.id();
                self.add_one(entity) && self.move_to(&id, 0)
            }

            /// Moves the entity with this id to `position`, or to the end if there are too few. Says
            /// whether there was one.
            pub fn move_to<Q: Hash + Eq + ?Sized>(&mut self, id: &Q, position: usize) -> bool
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.move_to(at, position)).is_some()
            }
        }

        /// These edit a clone of the entity, so that a failure or a panic changes nothing.
        impl<T: Entity + Clone, O: Order<T>> $Collection<T, O> {
            /// Edits the entity with this id, which may change its place. Says whether there was one.
            ///
            /// # Panics
            ///
            /// If the edit changes the id. [`update_one`](Self::update_one) allows that.
            pub fn edit_one(&mut self, id: &T::Id, edit: impl FnOnce(&mut T)) -> bool {
                let updated = self.update_one(id, |entity| {
                    edit(entity);
                    assert!(
                        entity.id() == *id,
                        "an edit or a merge changed the id {id:?}; use `update_one`"
                    );
                });
                updated == Ok(true)
            }

            /// Edits the entity with this id, which may change its id and its place. Says whether there
            /// was one.
            ///
            /// # Errors
            ///
            /// If the edit gives it the id of another. Nothing has changed then.
            pub fn update_one(
                &mut self,
                id: &T::Id,
                edit: impl FnOnce(&mut T),
            ) -> Result<bool, IdTaken<T::Id>> {
                Ok(self.update(id, edit)?.is_some())
            }

            /// [`update_one`](Self::update_one) for each.
            ///
            /// # Errors
            ///
            /// The first one. The updates before it are undone.
            pub fn update_many<F: FnOnce(&mut T)>(
                &mut self,
                updates: impl IntoIterator<Item = (T::Id, F)>,
            ) -> Result<(), IdTaken<T::Id>> {
                let mut done = Vec::new();
                let result = updates
                    .into_iter()
                    .try_for_each(|(id, edit)| self.update(&id, edit).map(|old| done.extend(old)));
                if result.is_err() {
                    for (id, old) in done.into_iter().rev() {
                        self.remove_one(&id);
                        self.0.insert(old);
                    }
                }
                result
            }

            /// Adds an entity, or [merges](Entity::merge) it into the one with its id.
            ///
            /// # Panics
            ///
            /// If `merge` changes the id.
            pub fn upsert_one(&mut self, entity: T) {
                let id = entity.id();
                if self.contains(&id) {
                    self.edit_one(&id, |old| old.merge(entity));
                } else {
                    self.set_one(entity);
                }
            }

            /// [`upsert_one`](Self::upsert_one) for each.
            pub fn upsert_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| self.upsert_one(entity));
            }

            /// Gives the new id, and the record that was replaced.
            fn update(&mut self, old_id: &T::Id, edit: impl FnOnce(&mut T)) -> Result<Option<Replaced<T, O>>, IdTaken<T::Id>> {
                let Some(at) = self.0.find(old_id) else {
                    return Ok(None);
                };
                let mut entity = self.0.record(at.slot).entity.clone();
                edit(&mut entity);
                let id = entity.id();
                if id != *old_id && self.contains(&id) {
                    return Err(IdTaken(id));
                }
                Ok(Some((id.clone(), self.0.replace(at, id, O::key(&entity), entity))))
            }
        }
    };
}

methods!(Entities, Iter);
methods!(CowEntities, CowIter, Clone);
