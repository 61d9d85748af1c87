//! A normalised collection, like Redux Toolkit's `createEntityAdapter` (feature `entities`).

#[cfg(feature = "serde")]
mod json;
mod traits;

pub use traits::Iter;

use alloc::{collections::BTreeMap, vec::Vec};
use core::{borrow::Borrow, error::Error, fmt, hash::Hash};
use hashbrown::HashMap;

/// A value with an id.
pub trait Entity: Sized {
    /// What tells it from the others.
    type Id: Clone + Eq + Hash + fmt::Debug;

    /// Its id.
    fn id(&self) -> Self::Id;

    /// What an upsert does to an entity that is there already. It must keep the id. By default the
    /// newer value replaces the old one.
    fn merge(&mut self, newer: Self) {
        *self = newer;
    }
}

/// A way to sort [`Entities`]. Those with equal keys stay in the order in which they got that key.
pub trait Order<T> {
    /// What to compare: a tuple for several fields, `Reverse` for descending order.
    type Key: Ord + Clone;

    /// The entity's key.
    fn key(entity: &T) -> Self::Key;
}

/// The [`Order`] in which entities were added.
#[derive(Debug)]
pub enum Insertion {}

impl<T> Order<T> for Insertion {
    type Key = ();

    fn key(_: &T) {}
}

/// Entities by id, in an [`Order`].
///
/// Lookup is O(1), and a change is O(log n). Nothing lends out `&mut T`, so the index and the order
/// cannot go stale. A `_many` method does what the single operations would, in order.
///
/// ```
/// use slice_runtime::entities::{Entities, Entity, Order};
///
/// #[derive(Clone)]
/// struct Book { id: u32, year: i32 }
///
/// impl Entity for Book {
///     type Id = u32;
///     fn id(&self) -> u32 { self.id }
/// }
///
/// enum ByYear {}
///
/// impl Order<Book> for ByYear {
///     type Key = i32;
///     fn key(book: &Book) -> i32 { book.year }
/// }
///
/// let mut books = Entities::<Book, ByYear>::new();
/// books.add_many([Book { id: 1, year: 1990 }, Book { id: 2, year: 1980 }]);
/// assert!(books.ids().eq(&[2, 1]));
/// books.edit_one(&2, |book| book.year = 2000);
/// assert!(books.ids().eq(&[1, 2]));
/// ```
pub struct Entities<T: Entity, O: Order<T> = Insertion> {
    records: HashMap<T::Id, Record<T, O::Key>>,
    order: BTreeMap<Rank<O::Key>, T::Id>,
    arrivals: u64,
}

/// A sort key, and when the entity got it.
type Rank<K> = (K, u64);

/// The rank is kept, not recomputed, so that interior mutability cannot break the index.
#[derive(Clone)]
struct Record<T, K> {
    rank: Rank<K>,
    entity: T,
}

/// An update's new id, and the id and record that it replaced.
type Undo<T, O> = (<T as Entity>::Id, <T as Entity>::Id, Record<T, <O as Order<T>>::Key>);

impl<T: Entity, O: Order<T>> Entities<T, O> {
    /// An empty collection.
    pub fn new() -> Self {
        Self { records: HashMap::new(), order: BTreeMap::new(), arrivals: 0 }
    }

    /// How many entities there are.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// The entity with this id.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> Option<&T>
    where
        T::Id: Borrow<Q>,
    {
        self.records.get(id).map(|record| &record.entity)
    }

    /// Whether there is an entity with this id.
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, id: &Q) -> bool
    where
        T::Id: Borrow<Q>,
    {
        self.records.contains_key(id)
    }

    /// The ids, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = &T::Id> + ExactSizeIterator {
        self.order.values()
    }

    /// The entities, in order.
    pub fn iter(&self) -> Iter<'_, T, O> {
        Iter { ids: self.order.values(), entities: self }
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
        let id = entity.id();
        self.put(&id.clone(), id, entity).map(|old| old.entity)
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
        let record = self.records.remove(id)?;
        self.order.remove(&record.rank);
        Some(record.entity)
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

    /// Stores `entity` under `id`, in place of the one under `old_id` if there is one. It keeps
    /// that one's position unless its key differs.
    fn put(&mut self, old_id: &T::Id, id: T::Id, entity: T) -> Option<Record<T, O::Key>> {
        let key = O::key(&entity);
        self.arrivals += 1;
        let rank = match self.records.get_mut(old_id) {
            Some(old) if old.rank.0 == key && *old_id == id => {
                return Some(core::mem::replace(old, Record { rank: (key, old.rank.1), entity }));
            }
            Some(old) if old.rank.0 == key => (key, old.rank.1),
            _ => (key, self.arrivals),
        };
        self.swap(old_id, id, Record { rank, entity })
    }

    fn swap(
        &mut self,
        old_id: &T::Id,
        id: T::Id,
        record: Record<T, O::Key>,
    ) -> Option<Record<T, O::Key>> {
        let old = self.records.remove(old_id).inspect(|old| _ = self.order.remove(&old.rank));
        self.order.insert(record.rank.clone(), id.clone());
        self.records.insert(id, record);
        old
    }
}

/// These edit a clone of the entity, so that a failure or a panic changes nothing.
impl<T: Entity + Clone, O: Order<T>> Entities<T, O> {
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
        Ok(self.update(id.clone(), edit)?.is_some())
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
            .try_for_each(|(id, edit)| self.update(id, edit).map(|undo| done.extend(undo)));
        if result.is_err() {
            done.into_iter().rev().for_each(|(id, old_id, old)| _ = self.swap(&id, old_id, old));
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

    fn update(
        &mut self,
        old_id: T::Id,
        edit: impl FnOnce(&mut T),
    ) -> Result<Option<Undo<T, O>>, IdTaken<T::Id>> {
        let Some(mut entity) = self.get(&old_id).cloned() else {
            return Ok(None);
        };
        edit(&mut entity);
        let id = entity.id();
        if id != old_id && self.contains(&id) {
            return Err(IdTaken(id));
        }
        Ok(self.put(&old_id, id.clone(), entity).map(|old| (id, old_id, old)))
    }
}

/// An update tried to give an entity the id of another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdTaken<Id>(Id);

impl<Id> IdTaken<Id> {
    /// That id.
    pub fn id(&self) -> &Id {
        &self.0
    }
}

impl<Id: fmt::Debug> fmt::Display for IdTaken<Id> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "another entity already has the id {:?}", self.0)
    }
}

impl<Id: fmt::Debug> Error for IdTaken<Id> {}
