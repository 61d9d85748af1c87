//! A normalised collection, like Redux Toolkit's `createEntityAdapter` (feature `entities`).

mod cow_vec;
#[cfg(feature = "serde")]
mod json;
mod memory;
mod methods;
mod records;
mod selectors;
mod table;
mod traits;
mod tree;

pub use selectors::{ById, Collection, Ids, by_id, ids};

use core::{error::Error, fmt, hash::Hash};
use memory::{Arcs, Boxes, CopyOnWrite, Plain};
use records::Ordered;
use table::{SlotOf, Table};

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
pub struct Entities<T: Entity, O: Order<T> = Insertion>(Table<O::Key, Plain<SlotOf<T, O>>, Boxes>);

/// [`Entities`] whose clone is O(1), and shares its memory. A write copies only what is near it.
///
/// That makes rollback, undo, snapshots and DevTools cheap. It has the same methods, order and JSON.
/// Lookup is O(log n). Clones share their entities, so a write through a `Cell` shows in all of them.
pub struct CowEntities<T: Entity + Clone, O: Order<T> = Insertion>(
    Table<O::Key, CopyOnWrite<SlotOf<T, O>>, Arcs>,
);

/// The entities of an [`Entities`], in order.
pub struct Iter<'a, T: Entity, O: Order<T>>(Ordered<'a, O::Key, Plain<SlotOf<T, O>>, Boxes>);

/// The entities of a [`CowEntities`], in order.
pub struct CowIter<'a, T: Entity + Clone, O: Order<T>>(
    Ordered<'a, O::Key, CopyOnWrite<SlotOf<T, O>>, Arcs>,
);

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
