//! Optimistic edits. A layer is a mutation's function with its arguments, so it can be run again on
//! whatever data an entry has by then.

use crate::engine::Key;
use crate::{Api, Query, QueryEndpoint};
use std::{any::Any, fmt, sync::Arc};

pub type Layer<A> = Box<dyn Fn(&mut Draft<'_, A>)>;

pub(crate) enum Access<'a, A: Api> {
    /// Edits what is shown: of every entry, or only of the one with this [`Query`].
    Shown(&'a mut A::Cache, Option<&'a dyn Any>),
    Confirmed(&'a mut A::Cache),
    /// Only lists the entries.
    List(&'a A::Cache, &'a mut Vec<Key<A>>),
}

/// What a mutation's `optimistic` function edits.
///
/// That function runs inside reducers, and again whenever an entry gets newer data, which may already
/// have the change. So keep it pure, and make it set a value rather than add to one.
pub struct Draft<'a, A: Api>(pub(crate) Access<'a, A>);

impl<A: Api> Draft<'_, A> {
    /// The cache, for finding the entries to edit.
    pub fn cache(&self) -> &A::Cache {
        match &self.0 {
            Access::Shown(cache, _) | Access::Confirmed(cache) => cache,
            Access::List(cache, _) => cache,
        }
    }

    /// Edits the data of `query`, now or once it has some.
    pub fn edit<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data),
    ) {
        let (cache, is_confirmed) = match &mut self.0 {
            Access::List(_, keys) => return keys.push(Key::new(query)),
            Access::Shown(_, Some(only)) if only.downcast_ref() != Some(&query) => return,
            Access::Shown(cache, _) => (cache, false),
            Access::Confirmed(cache) => (cache, true),
        };
        let entries = (query.def.entries_mut)(cache);
        if !is_confirmed && entries.data(&query.args).is_some() {
            entries.set_edited(&query.args, true);
        }
        entries.0.edit_one(&query.args, |entry| {
            let data = if is_confirmed {
                &mut entry.confirmed
            } else {
                entry.optimistic = entry.shown().cloned();
                &mut entry.optimistic
            };
            if let Some(data) = data {
                edit(Arc::make_mut(data));
            }
        });
    }
}

impl<A: Api> fmt::Debug for Draft<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft").finish_non_exhaustive()
    }
}

/// The entries that `layer` edits.
pub(crate) fn touched_by<A: Api>(
    cache: &A::Cache,
    layer: impl Fn(&mut Draft<'_, A>),
) -> Vec<Key<A>> {
    let mut keys = Vec::new();
    layer(&mut Draft(Access::List(cache, &mut keys)));
    keys
}

/// Works out anew what the entry of `query` shows.
pub(crate) fn replay<E: QueryEndpoint>(cache: &mut <E::Api as Api>::Cache, query: &Query<E>) {
    let entries = (query.def.entries_mut)(cache);
    if entries.1.contains(&query.args) {
        entries.0.edit_one(&query.args, |entry| entry.optimistic = None);
        entries.set_edited(&query.args, false);
    }
    let mut layers = Vec::new();
    E::Api::__ENDPOINTS.iter().for_each(|endpoint| endpoint.layers(cache, &mut layers));
    layers.sort_unstable_by_key(|(id, _)| *id);
    for (_, layer) in layers {
        layer(&mut Draft(Access::Shown(cache, Some(query))));
    }
}
