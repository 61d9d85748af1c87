//! The methods of both collections.

use super::table::{RecordOf, Table};
use super::{CowEntities, CowIter, Entities, Entity, IdTaken, Iter, Order, records::Ordered};
use alloc::vec::Vec;
use core::{borrow::Borrow, hash::Hash};

/// An updated entity's new id, and the record that it has replaced.
type Replaced<T, O> = (<T as Entity>::Id, RecordOf<T, O>);

/// The hidden first lines of an example, in which `Books` is the collection being documented.
macro_rules! set_up {
    ($Collection:ident) => {
        concat!(
            include_str!("example.txt"),
            "\n# type Books = slice_runtime::entities::",
            stringify!($Collection),
            "<Book>;",
        )
    };
}

macro_rules! methods {
    ($Collection:ident, $Iter:ident $(, $bound:ident)?) => {
        impl<T: Entity $(+ $bound)?, O: Order<T>> $Collection<T, O> {
            /// Creates an empty collection.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::new();
            /// assert!(books.is_empty());
            /// ```
            pub fn new() -> Self {
                Self(Table::new())
            }

            /// Returns the number of entities.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// assert_eq!(books.len(), 2);
            /// ```
            pub fn len(&self) -> usize {
                self.0.order.len()
            }

            /// Returns whether the collection has no entities.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.remove_one(&1);
            /// assert!(books.is_empty());
            /// ```
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Returns the entity with this id, if there is one.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// assert_eq!(books.get(&1).unwrap().title, "Dune");
            /// assert_eq!(books.get(&2), None);
            /// ```
            pub fn get<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<&T>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| &self.0.record(at.slot).entity)
            }

            /// Returns whether there is an entity with this id.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// assert!(books.contains(&1));
            /// ```
            pub fn contains<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> bool
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).is_some()
            }

            /// Returns the index of the entity with this id in the collection's order, counted from
            /// 0.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// assert_eq!(books.position(&2), Some(1));
            /// ```
            pub fn position<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<usize>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.position(at))
            }

            /// Iterates over the ids, in order.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// assert!(books.ids().eq(&[1, 2]));
            /// ```
            pub fn ids(&self) -> impl DoubleEndedIterator<Item = &T::Id> + ExactSizeIterator {
                Ordered::new(&self.0).map(|record| &record.id)
            }

            /// Iterates over the entities, in order. Skipping ahead is O(log n), so a page from the
            /// middle of a long list is cheap.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// let second_page = books.iter().skip(1).take(1);
            /// assert!(second_page.map(|book| book.title).eq(["Emma"]));
            /// ```
            pub fn iter(&self) -> $Iter<'_, T, O> {
                $Iter(Ordered::new(&self.0))
            }

            /// Adds an entity, unless one with its id is there already. Returns whether it was
            /// added.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::new();
            /// assert!(books.add_one(Book { id: 1, title: "Dune" }));
            /// assert!(!books.add_one(Book { id: 1, title: "Emma" }));
            /// assert_eq!(books.get(&1).unwrap().title, "Dune");
            /// ```
            pub fn add_one(&mut self, entity: T) -> bool {
                let is_new = !self.contains(&entity.id());
                if is_new {
                    self.set_one(entity);
                }
                is_new
            }

            /// Adds each entity in turn, and skips those whose id is there already.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.add_many([Book { id: 1, title: "Ulysses" }, Book { id: 2, title: "Emma" }]);
            /// assert!(books.iter().map(|book| book.title).eq(["Dune", "Emma"]));
            /// ```
            pub fn add_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| _ = self.add_one(entity));
            }

            /// Adds an entity, or replaces the one with its id. Returns the entity that was
            /// replaced.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// let old = books.set_one(Book { id: 1, title: "Dune Messiah" });
            /// assert_eq!(old.unwrap().title, "Dune");
            /// ```
            pub fn set_one(&mut self, entity: T) -> Option<T> {
                let (id, key) = (entity.id(), O::key(&entity));
                if let Some(at) = self.0.find(&id) {
                    return Some(self.0.replace(at, id, key, entity).entity);
                }
                self.0.add(id, key, entity);
                None
            }

            /// Adds each entity in turn, or replaces the one with its id. The other entities stay.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.set_many([Book { id: 1, title: "Ulysses" }, Book { id: 2, title: "Emma" }]);
            /// assert!(books.iter().map(|book| book.title).eq(["Ulysses", "Emma"]));
            /// ```
            pub fn set_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| _ = self.set_one(entity));
            }

            /// Replaces the whole collection, as [`remove_all`](Self::remove_all) and then
            /// [`set_many`](Self::set_many) would.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.set_all([Book { id: 2, title: "Emma" }]);
            /// assert!(books.ids().eq(&[2]));
            /// ```
            pub fn set_all(&mut self, entities: impl IntoIterator<Item = T>) {
                *self = entities.into_iter().collect();
            }

            /// Removes the entity with this id, and returns it if there was one.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// assert_eq!(books.remove_one(&1).unwrap().title, "Dune");
            /// assert_eq!(books.remove_one(&1), None);
            /// ```
            pub fn remove_one<Q: Hash + Eq + ?Sized>(&mut self, id: &Q) -> Option<T>
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.remove(at).entity)
            }

            /// Removes the entities with these ids, and ignores an id that is not there.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// books.remove_many([1, 404]);
            /// assert!(books.ids().eq(&[2]));
            /// ```
            pub fn remove_many(&mut self, ids: impl IntoIterator<Item = T::Id>) {
                ids.into_iter().for_each(|id| _ = self.remove_one(&id));
            }

            /// Keeps only the entities for which `keep` returns `true`.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// books.retain(|book| book.title.starts_with('E'));
            /// assert!(books.ids().eq(&[2]));
            /// ```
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
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.remove_all();
            /// assert!(books.is_empty());
            /// ```
            pub fn remove_all(&mut self) {
                *self = Self::new();
            }
        }

        impl<T: Entity $(+ $bound)?> $Collection<T> {
            /// Adds an entity before all others, unless one with its id is there already. Returns
            /// whether it was added.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.add_first(Book { id: 2, title: "Emma" });
            /// assert!(books.ids().eq(&[2, 1]));
            /// ```
            pub fn add_first(&mut self, entity: T) -> bool {
                let id = entity.id();
                self.add_one(entity) && self.move_to(&id, 0)
            }

            /// Moves the entity with this id to the index `position`, as a drag and drop does. A
            /// position past the end moves it to the end. Returns whether there was such an entity.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// books.move_to(&2, 0);
            /// assert!(books.ids().eq(&[2, 1]));
            /// ```
            pub fn move_to<Q: Hash + Eq + ?Sized>(&mut self, id: &Q, position: usize) -> bool
            where
                T::Id: Borrow<Q>,
            {
                self.0.find(id).map(|at| self.0.move_to(at, position)).is_some()
            }
        }

        /// These edit a clone of the entity, so that a failure or a panic changes nothing.
        impl<T: Entity + Clone, O: Order<T>> $Collection<T, O> {
            /// Edits the entity with this id, and moves it if its sort key has changed. Returns
            /// whether there was such an entity.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// assert!(books.edit_one(&1, |book| book.title = "Dune Messiah"));
            /// assert_eq!(books.get(&1).unwrap().title, "Dune Messiah");
            /// ```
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

            /// Edits the entity with this id, and lets the edit change that id, as when a server
            /// replaces a temporary one. The entity moves if its sort key has changed. Returns
            /// whether there was such an entity.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// assert_eq!(books.update_one(&1, |book| book.id = 501), Ok(true));
            /// assert!(books.ids().eq(&[501]));
            /// ```
            ///
            /// # Errors
            ///
            /// If the edit gives the entity the id of another. Nothing has changed then.
            pub fn update_one(
                &mut self,
                id: &T::Id,
                edit: impl FnOnce(&mut T),
            ) -> Result<bool, IdTaken<T::Id>> {
                Ok(self.update(id, edit)?.is_some())
            }

            /// Applies each edit to the entity with its id, as [`update_one`](Self::update_one)
            /// does. An id that is not there is skipped.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
            /// let renumber = |book: &mut Book| book.id += 500;
            /// books.update_many([(1, renumber), (2, renumber)]).unwrap();
            /// assert!(books.ids().eq(&[501, 502]));
            /// ```
            ///
            /// # Errors
            ///
            /// At the first edit that gives an entity the id of another. The edits before it are
            /// undone.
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
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.upsert_one(Book { id: 1, title: "Dune Messiah" });
            /// assert!(books.iter().map(|book| book.title).eq(["Dune Messiah"]));
            /// ```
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

            /// Adds each entity in turn, or [merges](Entity::merge) it into the one with its id.
            /// Use it for a server's reply that may overlap with what you have.
            ///
            /// ```
            #[doc = set_up!($Collection)]
            /// let mut books = Books::from_iter([Book { id: 1, title: "Dune" }]);
            /// books.upsert_many([Book { id: 1, title: "Ulysses" }, Book { id: 2, title: "Emma" }]);
            /// assert!(books.iter().map(|book| book.title).eq(["Ulysses", "Emma"]));
            /// ```
            ///
            /// # Panics
            ///
            /// If `merge` changes an id.
            pub fn upsert_many(&mut self, entities: impl IntoIterator<Item = T>) {
                entities.into_iter().for_each(|entity| self.upsert_one(entity));
            }

            /// Edits one entity. Returns its new id and its old record, which `update_many` needs
            /// to undo the edit.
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
