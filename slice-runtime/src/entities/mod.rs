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

/// A value with an id, which [`Entities`] and [`CowEntities`] can hold.
///
/// ```
/// use slice_runtime::entities::{Entities, Entity};
///
/// struct User { email: String, name: String }
///
/// impl Entity for User {
///     type Id = String;
///     fn id(&self) -> String { self.email.clone() }
/// }
///
/// let mut users = Entities::<User>::new();
/// users.add_one(User { email: "ada@example.com".into(), name: "Ada".into() });
/// assert_eq!(users.get("ada@example.com").unwrap().name, "Ada");
/// ```
pub trait Entity: Sized {
    /// The type of the id, which is unique within a collection.
    type Id: Clone + Eq + Hash + fmt::Debug;

    /// Returns this entity's id.
    fn id(&self) -> Self::Id;

    /// Updates this entity from a `newer` one with the same id, when that is upserted. By default
    /// the newer value replaces this one. Override it to keep some fields, and never change the id.
    ///
    /// ```
    /// # use slice_runtime::entities::{Entities, Entity};
    /// #[derive(Clone)]
    /// struct Mail { id: u32, is_read: bool }
    ///
    /// impl Entity for Mail {
    ///     type Id = u32;
    ///     fn id(&self) -> u32 { self.id }
    ///     fn merge(&mut self, newer: Self) { self.is_read |= newer.is_read }
    /// }
    ///
    /// let mut inbox = Entities::<Mail>::from_iter([Mail { id: 1, is_read: true }]);
    /// inbox.upsert_one(Mail { id: 1, is_read: false });
    /// assert!(inbox.get(&1).unwrap().is_read);
    /// ```
    fn merge(&mut self, newer: Self) {
        *self = newer;
    }
}

/// A way to keep [`Entities`] sorted, given as its second type parameter. Entities with equal keys
/// stay in the order in which they got that key.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::entities::{Entities, Order};
///
/// enum ByTitle {}
///
/// impl Order<Book> for ByTitle {
///     type Key = &'static str;
///     fn key(book: &Book) -> &'static str { book.title }
/// }
///
/// let mut books = Entities::<Book, ByTitle>::new();
/// books.add_many([Book { id: 1, title: "Emma" }, Book { id: 2, title: "Dune" }]);
/// assert!(books.ids().eq(&[2, 1]));
/// ```
pub trait Order<T> {
    /// The value to sort by. Use a tuple for several fields, and `Reverse` for descending order.
    type Key: Ord + Clone;

    /// Returns the value by which `entity` is sorted.
    fn key(entity: &T) -> Self::Key;
}

/// The default [`Order`], which keeps entities in the order in which they were added. It is the
/// only one in which you can rearrange them, with `add_first` and `move_to`.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::entities::{Entities, Insertion};
/// let mut books = Entities::<Book, Insertion>::new();
/// books.add_many([Book { id: 9, title: "Emma" }, Book { id: 2, title: "Dune" }]);
/// assert!(books.ids().eq(&[9, 2]));
/// ```
#[derive(Debug)]
pub enum Insertion {}

impl<T> Order<T> for Insertion {
    type Key = ();

    fn key(_: &T) {}
}

/// A collection that finds entities by id, and keeps them in an [`Order`].
///
/// Lookup is O(1), and a change is O(log n). No method lends out `&mut T`, so the index and the
/// order cannot go stale. A `_many` method does what the single operations would, in order.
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

/// A collection like [`Entities`] whose clone is O(1). Clones share memory, and a write copies only
/// the part near it.
///
/// Choose it for a large collection in a slice that gets cloned: by undo, DevTools, a transaction,
/// or a reducer that can fail. It has the methods, order and JSON of `Entities`, and lookup is
/// O(log n). Clones share their entities, so a write through a `Cell` shows in all of them.
///
/// ```
#[doc = include_str!("example.txt")]
/// use slice_runtime::entities::CowEntities;
///
/// let mut books = CowEntities::<Book>::from_iter([Book { id: 1, title: "Dune" }]);
/// let snapshot = books.clone();
/// books.edit_one(&1, |book| book.title = "Dune Messiah");
/// assert_eq!(snapshot.get(&1).unwrap().title, "Dune");
/// ```
pub struct CowEntities<T: Entity + Clone, O: Order<T> = Insertion>(
    Table<O::Key, CopyOnWrite<SlotOf<T, O>>, Arcs>,
);

/// An iterator over the entities of an [`Entities`], in order. [`Entities::iter`] makes it.
pub struct Iter<'a, T: Entity, O: Order<T>>(Ordered<'a, O::Key, Plain<SlotOf<T, O>>, Boxes>);

/// An iterator over the entities of a [`CowEntities`], in order. [`CowEntities::iter`] makes it.
pub struct CowIter<'a, T: Entity + Clone, O: Order<T>>(
    Ordered<'a, O::Key, CopyOnWrite<SlotOf<T, O>>, Arcs>,
);

/// The error of an update that tried to give an entity the id of another. The collection is
/// unchanged.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::entities::Entities;
/// let mut books = Entities::<Book>::new();
/// books.add_many([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
/// let error = books.update_one(&1, |book| book.id = 2).unwrap_err();
/// assert_eq!(error.to_string(), "another entity already has the id 2");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdTaken<Id>(Id);

impl<Id> IdTaken<Id> {
    /// Returns the id that another entity already has.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use slice_runtime::entities::Entities;
    /// let mut books = Entities::<Book>::new();
    /// books.add_many([Book { id: 1, title: "Dune" }, Book { id: 2, title: "Emma" }]);
    /// let error = books.update_one(&1, |book| book.id = 2).unwrap_err();
    /// assert_eq!(books.get(error.id()).unwrap().title, "Emma");
    /// ```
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
