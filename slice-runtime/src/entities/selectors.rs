//! Selectors for one entity and for the list of ids. Their watchers are not run when the rest of
//! the collection changes.

use super::{CowEntities, Entities, Entity, Order};
use crate::internal::{FindLog, Lendable, Row, RowSet};
use crate::selector::{Comparable, Inputs, View};
use crate::{Contains, Selector, Slice};
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, marker::PhantomData};

type IdOf<C> = <<C as Collection>::Entity as Entity>::Id;

/// Either [`Entities`] or [`CowEntities`], so that [`by_id`] and [`ids`] work on both.
pub trait Collection: 'static {
    /// The type of the entities that the collection holds.
    type Entity: Entity;

    #[doc(hidden)]
    fn __get(&self, id: &IdOf<Self>) -> Option<&Self::Entity>;

    #[doc(hidden)]
    fn __ids(&self) -> Vec<IdOf<Self>>;

    #[doc(hidden)]
    fn __row(&self, id: Option<&IdOf<Self>>) -> Row<'_>;
}

macro_rules! collection {
    ($Collection:ident $(, $bound:ident)?) => {
        impl<T: Entity $(+ $bound)? + 'static, O: Order<T> + 'static> Collection for $Collection<T, O> {
            type Entity = T;

            fn __get(&self, id: &T::Id) -> Option<&T> {
                self.get(id)
            }

            fn __ids(&self) -> Vec<T::Id> {
                self.ids().cloned().collect()
            }

            fn __row(&self, id: Option<&T::Id>) -> Row<'_> {
                self.0.row(id)
            }
        }
    };
}

collection!(Entities);
collection!(CowEntities, Clone);

/// Makes a selector for a clone of the entity with this id, or `None` if there is none. `list`
/// finds the collection in its slice.
///
/// Use it for a component that shows one row: watching it costs nothing when another entity
/// changes.
///
/// ```
/// # use slice_runtime::{Store, slice};
/// use slice_runtime::entities::{CowEntities, Entity, by_id};
/// # #[derive(Clone, PartialEq)] struct Todo(u32);
/// # impl Entity for Todo { type Id = u32; fn id(&self) -> u32 { self.0 } }
/// struct Todos(CowEntities<Todo>);
///
/// #[slice]
/// impl Todos {
///     fn list(&self) -> &CowEntities<Todo> { &self.0 }
/// }
///
/// let store = Store::new(Todos([Todo(7)].into_iter().collect()));
/// assert!(store.select(by_id(Todos::list, 7)).is_some());
/// ```
pub fn by_id<S, C: Collection>(list: fn(&S) -> &C, id: IdOf<C>) -> ById<S, C> {
    ById(ids(list), id)
}

/// Makes a selector for a collection's ids, in order. `list` finds the collection in its slice.
///
/// Use it for a component that shows the list: watching it costs nothing when only an entity's
/// contents change.
///
/// ```
#[doc = include_str!("example.txt")]
/// # use slice_runtime::{Store, slice};
/// use slice_runtime::entities::{Entities, ids};
///
/// #[derive(Default)]
/// struct Shelf(Entities<Book>);
///
/// #[slice]
/// impl Shelf {
///     fn add(&mut self, book: Book) { self.0.add_one(book); }
///     fn books(&self) -> &Entities<Book> { &self.0 }
/// }
///
/// let store = Store::new(Shelf::default());
/// store.dispatch(ShelfAction::add(Book { id: 1, title: "Dune" }));
/// assert_eq!(store.select(ids(Shelf::books)), [1]);
/// ```
pub fn ids<S, C: Collection>(list: fn(&S) -> &C) -> Ids<S, C> {
    Ids(list)
}

/// A selector for one entity of the collection `C` in the slice `S`. [`by_id`] makes it, and has an
/// example.
pub struct ById<S, C: Collection>(Ids<S, C>, IdOf<C>);

/// A selector for the ids of the collection `C` in the slice `S`. [`ids`] makes it, and has an
/// example.
pub struct Ids<S, C>(fn(&S) -> &C);

/// The `Kind` of [`Ids`] and [`ById`] as selectors. `Path` leads to the collection's slice.
pub struct InList<Path>(PhantomData<Path>);

impl<S: Slice, C> Ids<S, C> {
    fn list<'a, Root: Contains<S, Path>, Path>(&self, view: View<'a, Root>) -> &'a C {
        self.0(view.state().slice())
    }
}

#[diagnostic::do_not_recommend]
impl<Root: Contains<S, Path>, S: Slice, C: Collection, Path> Selector<Root, InList<Path>>
    for Ids<S, C>
{
    type Output = Vec<IdOf<C>>;
    type Value = Self::Output;

    fn inputs(&self) -> Inputs {
        Inputs::of::<Root, S, Path>()
    }

    fn select(&self, view: View<'_, Root>) -> Self::Output {
        self.list(view).__ids()
    }

    fn __row_set(&self) -> Option<RowSet> {
        Some(RowSet { inputs: Inputs::of::<Root, S, Path>(), address: self.0 as usize })
    }

    fn __find_log(&self) -> Option<FindLog<Root>>
    where
        Root: 'static,
    {
        let (slice, list): (fn(&Root) -> &S, _) = (Root::slice, self.0);
        Some(Box::new(move |root| list(slice(root)).__row(None).log))
    }

    fn __row<'a>(&self, view: View<'a, Root>) -> Option<Row<'a>> {
        Some(self.list(view).__row(None))
    }
}

#[diagnostic::do_not_recommend]
impl<Root: Contains<S, Path>, S: Slice, C: Collection<Entity: Clone>, Path>
    Selector<Root, InList<Path>> for ById<S, C>
{
    type Output = Option<C::Entity>;
    type Value = Self::Output;

    fn inputs(&self) -> Inputs {
        Inputs::of::<Root, S, Path>()
    }

    fn select(&self, view: View<'_, Root>) -> Self::Output {
        self.0.list(view).__get(&self.1).cloned()
    }

    fn __row_set(&self) -> Option<RowSet> {
        Selector::<Root, InList<Path>>::__row_set(&self.0)
    }

    fn __find_log(&self) -> Option<FindLog<Root>>
    where
        Root: 'static,
    {
        Selector::<Root, InList<Path>>::__find_log(&self.0)
    }

    fn __row<'a>(&self, view: View<'a, Root>) -> Option<Row<'a>> {
        Some(self.0.list(view).__row(Some(&self.1)))
    }
}

impl<S, C> Clone for Ids<S, C> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<S, C: Collection> Clone for ById<S, C> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

/// Compares the addresses of the functions. One function may have two addresses, so two selectors
/// that were made alike may still be unequal.
impl<S, C> PartialEq for Ids<S, C> {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl<S, C: Collection> PartialEq for ById<S, C> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1 == other.1
    }
}

impl<S, C> Comparable for Ids<S, C> {
    fn is_same(&self, other: &Self) -> bool {
        self == other
    }
}

impl<S, C: Collection> Comparable for ById<S, C> {
    fn is_same(&self, other: &Self) -> bool {
        self == other
    }
}

impl<S, C> fmt::Debug for Ids<S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Ids")
    }
}

impl<S, C: Collection> fmt::Debug for ById<S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ById").field(&self.1).finish()
    }
}

impl<S, C> Lendable for Ids<S, C> {}
impl<S, C: Collection> Lendable for ById<S, C> {}
