use super::QueryState;
use crate::endpoint::StateOf;
use crate::{QueryEndpoint, QueryError};
use slice_runtime::entities::{CowEntities, Entity};
use std::{collections::HashSet, fmt, sync::Arc};

/// The entries of one query, as a field of the cache.
pub struct Entries<E: QueryEndpoint>(
    pub(crate) CowEntities<Entry<E>>,
    /// The arguments of those that show an optimistic edit.
    pub(crate) Arc<HashSet<E::Args>>,
);

impl<E: QueryEndpoint> Entries<E> {
    pub(crate) fn remove(&mut self, args: &E::Args) {
        self.0.remove_one(args);
        self.set_edited(args, false);
    }

    pub(crate) fn set_edited(&mut self, args: &E::Args, is_edited: bool) {
        match (self.1.contains(args), is_edited) {
            (false, true) => _ = Arc::make_mut(&mut self.1).insert(args.clone()),
            (true, false) => _ = Arc::make_mut(&mut self.1).remove(args),
            _ => {}
        }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The data of the entry with these arguments, with its optimistic edits.
    pub fn data(&self, args: &E::Args) -> Option<&E::Data> {
        self.0.get(args)?.shown().map(|data| &**data)
    }

    /// Each one's arguments and state, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (&E::Args, StateOf<E>)> {
        self.0.iter().map(|entry| (&entry.args, QueryState::of(Some(entry))))
    }
}

impl<E: QueryEndpoint> Default for Entries<E> {
    fn default() -> Self {
        Self(CowEntities::new(), Arc::default())
    }
}

impl<E: QueryEndpoint> Clone for Entries<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

impl<E: QueryEndpoint<Data: PartialEq>> PartialEq for Entries<E> {
    fn eq(&self, other: &Self) -> bool {
        let fields = |entry: &Entry<E>| {
            let Entry { args, confirmed, optimistic, error, is_fetching, is_stale, updated_at } =
                entry.clone();
            (args, confirmed, optimistic, error, is_fetching, is_stale, updated_at)
        };
        self.0.iter().map(fields).eq(other.0.iter().map(fields))
    }
}

impl<E: QueryEndpoint> fmt::Debug for Entries<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.ids()).finish()
    }
}

pub struct Entry<E: QueryEndpoint> {
    pub(crate) args: E::Args,
    /// What the server said, with the edits that it has accepted since.
    pub(crate) confirmed: Option<Arc<E::Data>>,
    /// The same under the layers of the open mutations, if any of them edits it.
    pub(crate) optimistic: Option<Arc<E::Data>>,
    pub(crate) error: Option<QueryError<E::Error>>,
    pub(crate) is_fetching: bool,
    /// The last request was cut short.
    pub(crate) is_stale: bool,
    /// When the data came, in milliseconds since 1970.
    pub(crate) updated_at: u64,
}

impl<E: QueryEndpoint> Entry<E> {
    pub(crate) fn new(args: E::Args) -> Self {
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

    pub(crate) fn shown(&self) -> Option<&Arc<E::Data>> {
        self.optimistic.as_ref().or(self.confirmed.as_ref())
    }
}

impl<E: QueryEndpoint> Entity for Entry<E> {
    type Id = E::Args;

    fn id(&self) -> E::Args {
        self.args.clone()
    }
}

impl<E: QueryEndpoint> Clone for Entry<E> {
    fn clone(&self) -> Self {
        Self {
            args: self.args.clone(),
            confirmed: self.confirmed.clone(),
            optimistic: self.optimistic.clone(),
            error: self.error.clone(),
            ..*self
        }
    }
}
