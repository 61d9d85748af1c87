//! Optimistic edits. A layer is a mutation's function with its arguments, so it can be run again on
//! whatever data an entry has by then.

use crate::erased::{AnyMutation, Endpoints, Key, Value, borrowed, make_mut};
use crate::{Api, Query, QueryEndpoint};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{any::Any, collections::HashSet, fmt, marker::PhantomData};

/// Which data a [`Draft`] edits, with the cache that holds it.
pub enum Access<'a> {
    /// Edits what is shown: of every entry, or only of the one with this key.
    Shown(&'a mut dyn Any, Option<&'a Key>),
    /// Edits the confirmed data, once the server has accepted the call.
    Confirmed(&'a mut dyn Any),
    /// Edits only this value, which is a reply for the entry with this key and is not yet in the cache.
    Reply(&'a dyn Any, &'a Key, &'a mut Value),
    /// Edits nothing, and lists the keys of the entries that would be edited.
    List(&'a dyn Any, &'a mut Vec<Key>),
}

/// What a mutation's `optimistic` function edits.
///
/// That function runs inside reducers, and again whenever an entry gets newer data, which may already
/// have the change. So keep it pure, and make it set a value rather than add to one.
///
/// ```
/// use slice_query::{Client, Draft, api, testing::Simulation};
///
/// struct Blog;
///
/// #[api]
/// impl Blog {
///     #[query]
///     async fn title(&self, id: u32) -> Result<String, String> { Ok(format!("Post {id}")) }
///
///     #[mutation(optimistic = show_title)]
///     async fn retitle(&self, _id: u32, _title: &str) -> Result<(), String> { Err("read-only".into()) }
/// }
///
/// fn show_title(draft: &mut Draft<'_, Blog>, id: &u32, title: &str) {
///     draft.edit(BlogQuery::title(*id), |shown| *shown = title.into());
/// }
///
/// # let (store, simulation) = (slice_runtime::Store::new(BlogCache::default()), Simulation::default());
/// # let client = Client::new(store.scope(), Blog, simulation.config());
/// let title = client.subscribe(BlogQuery::title(1));
/// simulation.run();
/// client.mutate(BlogMutation::retitle(1, "Tea"));
/// assert_eq!(*title.state().data.unwrap(), "Tea");
/// simulation.run(); // The server refuses.
/// assert_eq!(*title.state().data.unwrap(), "Post 1");
/// ```
pub struct Draft<'a, A: Api>(pub(crate) Access<'a>, pub(crate) PhantomData<fn() -> A>);

impl<A: Api> Draft<'_, A> {
    /// The whole cache, for finding the entries to edit when their arguments are not known.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// fn make_all_free(draft: &mut slice_query::Draft<'_, Shop>) {
    ///     let items = Vec::from_iter(draft.cache().price.iter().map(|(item, _)| *item));
    ///     for item in items {
    ///         draft.edit(ShopQuery::price(item), |price| *price = 0);
    ///     }
    /// }
    /// ```
    pub fn cache(&self) -> &A::Cache {
        match &self.0 {
            Access::Shown(cache, _) | Access::Confirmed(cache) => borrowed(&**cache),
            Access::Reply(cache, ..) | Access::List(cache, _) => borrowed(*cache),
        }
    }

    /// Edits the data of `query`, now or once it has some.
    ///
    /// ```
    #[doc = include_str!("../client/example.txt")]
    /// fn show_price(draft: &mut slice_query::Draft<'_, Shop>, item: &u32, price: &u32) {
    ///     draft.edit(ShopQuery::price(*item), |shown| *shown = *price);
    /// }
    /// ```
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
            Self::Reply(_, only, data) if **only == key => return edit(data),
            Self::Reply(..) => return,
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
            match data {
                // Edit a copy, so that a panic leaves the server's data whole.
                Some(confirmed) if is_confirmed => {
                    let mut copy = confirmed.clone();
                    edit(&mut copy);
                    *confirmed = copy;
                }
                Some(shown) => edit(shown),
                None => {}
            }
        });
    }
}

/// Runs the layers again on the confirmed data: for the entry with the `only` key, or else for every
/// entry. A layer that panics is removed.
pub(super) fn replay(cache: &mut dyn Any, endpoints: &Endpoints, only: Option<&Key>) {
    let keys = only.map_or_else(|| endpoints.edited(cache), |key| vec![key.clone()]);
    for key in keys {
        let entries = key.query.entries_mut(cache);
        if entries.edited.contains(&key.args) {
            entries.by_args.edit_one(&key.args, |entry| entry.optimistic = None);
            entries.set_edited(&key.args, false);
        }
    }
    for layer in layers(cache, endpoints) {
        if !layer.run(Access::Shown(cache, only)) {
            layer.remove(cache);
            return replay(cache, endpoints, None);
        }
    }
}

/// Makes each accepted edit part of the confirmed data, unless an earlier layer edits one of the same
/// entries. Such an edit stays a layer, since otherwise the older edit would be shown on top of it.
pub(super) fn confirm_in_order(cache: &mut dyn Any, endpoints: &Endpoints) {
    let mut layers = layers(cache, endpoints);
    layers.truncate(layers.iter().rposition(|layer| layer.is_accepted).map_or(0, |last| last + 1));
    let (mut beneath, is_alone) = (HashSet::new(), layers.len() == 1);
    for layer in layers {
        let mut keys = Vec::new();
        if !is_alone {
            layer.run(Access::List(cache, &mut keys));
        }
        if layer.is_accepted && !keys.iter().any(|key| beneath.contains(key)) {
            layer.remove(cache);
            layer.run(Access::Confirmed(cache));
        } else {
            beneath.extend(keys);
        }
    }
}

struct Layer {
    id: u64,
    mutation: &'static dyn AnyMutation,
    args: Value,
    is_accepted: bool,
}

impl Layer {
    /// Runs the mutation's `optimistic` function, and returns `false` if it panicked. A panic on newer
    /// data must not fail the request that brought that data.
    fn run(&self, access: Access<'_>) -> bool {
        catch_unwind(AssertUnwindSafe(|| self.mutation.edit(access, &self.args))).is_ok()
    }

    fn remove(&self, cache: &mut dyn Any) {
        let calls = self.mutation.calls_mut(cache);
        if self.is_accepted {
            calls.accepted.retain(|(id, _)| *id != self.id);
        } else {
            calls.by_id.edit_one(&self.id, |call| call.layer = None);
        }
    }
}

/// Whether there may be any layer. If not, no entry shows an edit.
pub(super) fn has_layers(cache: &dyn Any, endpoints: &Endpoints) -> bool {
    endpoints.mutations.iter().any(|mutation| {
        let calls = mutation.calls(cache);
        mutation.is_optimistic() && !(calls.by_id.is_empty() && calls.accepted.is_empty())
    })
}

/// All the layers, from the bottom up.
fn layers(cache: &dyn Any, endpoints: &Endpoints) -> Vec<Layer> {
    let mut layers = Vec::new();
    for &mutation in endpoints.mutations.iter().filter(|mutation| mutation.is_optimistic()) {
        let calls = mutation.calls(cache);
        for call in calls.by_id.iter() {
            let layer = |args| Layer { id: call.id, mutation, args, is_accepted: false };
            layers.extend(call.layer.clone().map(layer));
        }
        for (id, args) in calls.accepted.iter().cloned() {
            layers.push(Layer { id, mutation, args, is_accepted: true });
        }
    }
    layers.sort_unstable_by_key(|layer| layer.id);
    layers
}
