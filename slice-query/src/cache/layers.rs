//! Optimistic edits. A layer is a mutation's function with its arguments, so it can be run again on
//! whatever data an entry has by then.

use crate::erased::{Endpoints, Key, Value, borrowed, make_mut};
use crate::{Api, Query, QueryEndpoint};
use std::{any::Any, fmt, marker::PhantomData};

/// What a [`Draft`] does with the edits that it is given, and the cache that it does it to.
pub enum Access<'a> {
    /// Edits what is shown: of every entry, or only of the one with this key.
    Shown(&'a mut dyn Any, Option<&'a Key>),
    Confirmed(&'a mut dyn Any),
    /// Only lists the entries.
    List(&'a dyn Any, &'a mut Vec<Key>),
}

/// What a mutation's `optimistic` function edits.
///
/// That function runs inside reducers, and again whenever an entry gets newer data, which may already
/// have the change. So keep it pure, and make it set a value rather than add to one.
pub struct Draft<'a, A: Api>(pub(crate) Access<'a>, pub(crate) PhantomData<fn() -> A>);

impl<A: Api> Draft<'_, A> {
    /// The cache, for finding the entries to edit.
    pub fn cache(&self) -> &A::Cache {
        match &self.0 {
            Access::Shown(cache, _) | Access::Confirmed(cache) => borrowed(&**cache),
            Access::List(cache, _) => borrowed(*cache),
        }
    }

    /// Edits the data of `query`, now or once it has some.
    pub fn edit<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data),
    ) {
        let mut edit = Some(edit);
        self.0.edit(query.into_key(), &mut |data| {
            if let Some(edit) = edit.take() {
                edit(make_mut(data));
            }
        });
    }
}

impl<A: Api> fmt::Debug for Draft<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft").finish_non_exhaustive()
    }
}

impl Access<'_> {
    fn edit(&mut self, key: Key, edit: &mut dyn FnMut(&mut Value)) {
        let (cache, is_confirmed) = match self {
            Self::List(_, keys) => return keys.push(key),
            Self::Shown(_, Some(only)) if **only != key => return,
            Self::Shown(cache, _) => (cache, false),
            Self::Confirmed(cache) => (cache, true),
        };
        let entries = key.query.entries_mut(*cache);
        if !is_confirmed && entries.shown(key.args()).is_some() {
            entries.set_edited(&key.args, true);
        }
        entries.by_args.edit_one(&key.args, |entry| {
            let data = if is_confirmed {
                &mut entry.confirmed
            } else {
                entry.optimistic = entry.shown().cloned();
                &mut entry.optimistic
            };
            if let Some(data) = data {
                edit(data);
            }
        });
    }
}

/// Works out anew what the entry with the `only` key shows, or else what every entry does.
pub(super) fn replay(cache: &mut dyn Any, endpoints: &Endpoints, only: Option<&Key>) {
    let keys = only.map_or_else(|| endpoints.edited(cache), |key| vec![key.clone()]);
    for key in keys {
        let entries = key.query.entries_mut(cache);
        if entries.edited.contains(&key.args) {
            entries.by_args.edit_one(&key.args, |entry| entry.optimistic = None);
            entries.set_edited(&key.args, false);
        }
    }
    let mut layers = Vec::new();
    for mutation in endpoints.mutations.iter().filter(|mutation| mutation.is_optimistic()) {
        for call in mutation.calls(cache).by_id.iter() {
            layers.extend(call.layer.clone().map(|args| (call.id, mutation, args)));
        }
    }
    layers.sort_unstable_by_key(|(id, ..)| *id);
    for (_, mutation, args) in layers {
        mutation.edit(Access::Shown(cache, only), &args);
    }
}
