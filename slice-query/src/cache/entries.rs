//! The entries of one query, as the cache holds them.

use super::QueryState;
use crate::QueryEndpoint;
use crate::endpoint::StateOf;
use crate::erased::{AnyArgs, AnyError, Args, Value, borrowed, equals, is_same_data};
use slice_runtime::entities::{CowEntities, Entity};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{collections::HashSet, fmt, marker::PhantomData, sync::Arc};

/// The entries of one query. The cache has a field of this type for each query, which a selector or a
/// reaction can read with no client.
///
/// ```
#[doc = include_str!("../client/example.txt")]
/// client.write(ShopQuery::price(7), 75);
/// assert_eq!(store.read(|cache| cache.price.data(&7).copied()), Some(75));
/// ```
pub struct Entries<E: QueryEndpoint>(pub(crate) EntryList, pub(crate) PhantomData<fn() -> E>);

impl<E: QueryEndpoint> Entries<E> {
    /// How many entries the query has, with those that have no data yet.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// client.prefetch(ShopQuery::price(7));
    /// assert_eq!(store.read(|cache| cache.price.len()), 1);
    /// ```
    pub fn len(&self) -> usize {
        self.0.by_args.len()
    }

    /// Whether the query has no entry.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// assert!(store.read(|cache| cache.price.is_empty()));
    /// ```
    pub fn is_empty(&self) -> bool {
        self.0.by_args.is_empty()
    }

    /// The data of the entry with these arguments, with its optimistic edits. Several arguments are a
    /// tuple, and none are `()`.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// assert_eq!(store.read(|cache| cache.price.data(&8).copied()), None);
    /// ```
    pub fn data(&self, args: &E::Args) -> Option<&E::Data> {
        Some(borrowed(&**self.0.shown(args)?))
    }

    /// The arguments and the state of each entry, oldest first.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// client.write(ShopQuery::price(7), 75);
    /// let items = store.read(|cache| Vec::from_iter(cache.price.iter().map(|(item, _state)| *item)));
    /// assert_eq!(items, [7]);
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = (&E::Args, StateOf<E>)> {
        self.0.by_args.iter().map(|entry| (borrowed(&*entry.args), QueryState::of(Some(entry))))
    }
}

impl<E: QueryEndpoint> Default for Entries<E> {
    fn default() -> Self {
        Self(EntryList::default(), PhantomData)
    }
}

impl<E: QueryEndpoint> Clone for Entries<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<E: QueryEndpoint<Data: PartialEq>> PartialEq for Entries<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&other.0, equals::<E::Data>)
    }
}

impl<E: QueryEndpoint> fmt::Debug for Entries<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What [`Entries`] holds, without the endpoint's types.
#[derive(Clone, Default)]
pub struct EntryList {
    pub(crate) by_args: CowEntities<Entry>,
    /// The arguments of the entries that show an optimistic edit.
    pub(crate) edited: Arc<HashSet<Args>>,
    /// How many entries have a request open.
    pub(crate) fetching: usize,
}

impl EntryList {
    pub(crate) fn shown(&self, args: &dyn AnyArgs) -> Option<&Value> {
        self.by_args.get(args)?.shown()
    }

    pub(crate) fn set(&mut self, entry: Entry) {
        self.fetching += usize::from(entry.is_fetching);
        let old = self.by_args.set_one(entry);
        self.fetching -= usize::from(old.is_some_and(|old| old.is_fetching));
    }

    pub(super) fn remove(&mut self, args: &dyn AnyArgs) {
        if let Some(old) = self.by_args.remove_one(args) {
            self.fetching -= usize::from(old.is_fetching);
            self.set_edited(&old.args, false);
        }
    }

    pub(super) fn set_edited(&mut self, args: &Args, is_edited: bool) {
        match (self.edited.contains(args), is_edited) {
            (false, true) => _ = Arc::make_mut(&mut self.edited).insert(args.clone()),
            (true, false) => _ = Arc::make_mut(&mut self.edited).remove(args),
            _ => {}
        }
    }

    fn equals(&self, other: &Self, same: fn(&Value, &Value) -> bool) -> bool {
        let status = |entry: &Entry| (entry.is_fetching, entry.is_stale, entry.updated_at);
        self.by_args.len() == other.by_args.len()
            && self.by_args.iter().zip(other.by_args.iter()).all(|(one, other)| {
                *one.args == *other.args
                    && is_same_data(&one.confirmed, &other.confirmed, same)
                    && is_same_data(&one.optimistic, &other.optimistic, same)
                    && one.error == other.error
                    && status(one) == status(other)
            })
    }
}

impl fmt::Debug for EntryList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.by_args.ids()).finish()
    }
}

/// The data and status of one query with one set of arguments, without the endpoint's types.
#[derive(Clone)]
pub struct Entry {
    pub(crate) args: Args,
    /// What the server said, with the edits that it has accepted since.
    pub(crate) confirmed: Option<Value>,
    /// The confirmed data with the optimistic edits on top, if any mutation edits this entry.
    pub(crate) optimistic: Option<Value>,
    pub(crate) error: Option<AnyError>,
    pub(crate) is_fetching: bool,
    /// The last request was cut short.
    pub(crate) is_stale: bool,
    /// When the data came, in milliseconds since 1970.
    pub(crate) updated_at: u64,
}

impl Entry {
    pub(crate) fn new(args: Args) -> Self {
        Self {
            args,
            confirmed: None,
            optimistic: None,
            error: None,
            is_fetching: false,
            is_stale: false,
            updated_at: 0,
        }
    }

    pub(crate) fn shown(&self) -> Option<&Value> {
        self.optimistic.as_ref().or(self.confirmed.as_ref())
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.shown().is_some() || self.error.is_some()
    }
}

impl Entity for Entry {
    type Id = Args;

    fn id(&self) -> Args {
        self.args.clone()
    }
}

// The `dyn` values inside would opt the list out of both traits, though the app's types usually have
// them.
impl UnwindSafe for EntryList {}
impl RefUnwindSafe for EntryList {}
