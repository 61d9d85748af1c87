//! Records what the query hooks of one API showed on the server, so that the browser shows the
//! same.
//!
//! The first answer that a hook sees for a query is fixed for the whole page, so every part of the
//! page shows the same one. A hook that does not wait may have been rendered before that came, and
//! its site is noted as one that showed the query loading.

use super::caches::{CacheIndex, CachesIn, CachesOut};
use super::{Failure, Site, page_error};
use crate::lock;
use serde::{Deserialize, Serialize};
use slice_query::hooks::{self, Readiness, StateOf};
use slice_query::{Api, Client, Query, QueryEndpoint};
use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

#[derive(Serialize, Deserialize)]
pub(crate) struct WrittenQueries {
    /// A cache with an entry for each answer.
    answers: CacheIndex,
    /// For each site, a cache with an entry for each query that it showed before its answer came.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    loading: BTreeMap<Site, CacheIndex>,
}

/// A [`PageApi`] with its API's type erased, so that a page can list several.
pub(crate) trait AnyApi: Any + Send + Sync {
    fn write(&self, caches: &mut CachesOut) -> Option<WrittenQueries>;
    fn read(&self, written: WrittenQueries, caches: &CachesIn<'_>);
    fn cancel_queries(&self);
    fn report(&self, error: Failure);
}

/// A page's client for one API, and what its hooks have rendered.
pub struct PageApi<A: Api> {
    client: Client<A>,
    /// `None` for an API without serde, of which nothing goes to the browser.
    rendered: Option<Mutex<Rendered<A>>>,
}

struct Rendered<A: Api> {
    answers: A::Cache,
    /// On a server, the [`Glances`] at each endpoint type.
    glances: HashMap<TypeId, Box<dyn AnyGlances<A>>>,
    /// In a browser, the queries that each site showed as loading on the server.
    loading: BTreeMap<Site, A::Cache>,
    has_arrived: bool,
}

/// The reads of one endpoint by hooks that do not wait for the answer. Such a read is a *glance*.
struct Glances<E: QueryEndpoint>(HashMap<(Site, Query<E>), Glance>);

struct Glance {
    /// The part of the page that has read this query at this site, as long as only one has. That
    /// part may render again and see a newer state.
    only_reader: Option<usize>,
    was_loading: bool,
}

/// Writes one entry into a cache.
type Record<'a, A> = &'a dyn Fn(&mut <A as Api>::Cache);

trait AnyGlances<A: Api>: Any + Send {
    /// Calls `add` for each site that showed a query as loading whose answer came later.
    fn too_early(&self, answers: &A::Cache, add: &mut dyn FnMut(Site, Record<'_, A>));
}

impl<E: QueryEndpoint> AnyGlances<E::Api> for Glances<E> {
    fn too_early(
        &self,
        answers: &<E::Api as Api>::Cache,
        add: &mut dyn FnMut(Site, Record<'_, E::Api>),
    ) {
        for ((site, query), glance) in &self.0 {
            if glance.was_loading && hooks::recorded(answers, query).is_some() {
                add(*site, &|cache| hooks::record(cache, query, &hooks::loading()));
            }
        }
    }
}

impl<A: Api> Rendered<A> {
    /// Returns the page's answer for `query`. If there is none yet and `live` has an outcome, that
    /// becomes the answer for the rest of the page.
    fn answer<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: &Query<E>,
        live: &StateOf<E>,
    ) -> Option<StateOf<E>> {
        if hooks::recorded(&self.answers, query).is_none() {
            // A query that is still loading has no answer to fix.
            _ = Readiness::default().outcome(query, live)?;
            hooks::record(&mut self.answers, query, live);
        }
        hooks::recorded(&self.answers, query)
    }

    fn glances<E: QueryEndpoint<Api = A>>(&mut self) -> &mut Glances<E> {
        let glances = self.glances.entry(TypeId::of::<E>());
        let glances: &mut dyn Any =
            &mut **glances.or_insert_with(|| Box::new(Glances::<E>(HashMap::new())));
        glances.downcast_mut().expect("they are filed under their type")
    }
}

impl<A: Api> PageApi<A> {
    pub(crate) fn new(client: Client<A>) -> Self {
        let rendered = A::__JSON.map(|json| {
            Mutex::new(Rendered {
                answers: (json.empty)(),
                glances: HashMap::new(),
                loading: BTreeMap::new(),
                has_arrived: false,
            })
        });
        Self { client, rendered }
    }

    /// Returns the query client of this API.
    pub fn client(&self) -> &Client<A> {
        &self.client
    }

    /// On a server, the answer for `query` that the page has fixed, if it has.
    pub fn answer<E: QueryEndpoint<Api = A>>(&self, query: &Query<E>) -> Option<StateOf<E>> {
        hooks::recorded(&lock(self.rendered.as_ref()?).answers, query)
    }

    /// On a server, what a hook that waits is to show for `query`, whose state in the cache is
    /// `live`.
    pub fn show_awaited<E: QueryEndpoint<Api = A>>(
        &self,
        query: &Query<E>,
        live: StateOf<E>,
    ) -> StateOf<E> {
        let Some(rendered) = &self.rendered else { return live };
        lock(rendered).answer(query, &live).unwrap_or(live)
    }

    /// On a server, returns the state that a hook which does not wait should show, and records it.
    ///
    /// `reader` identifies a part of the page that may render more than once. While only that part
    /// has read at `site`, a later render may show a newer state. Once a second part has read
    /// there, the state is fixed, since the browser can tell reads apart only by their site.
    pub fn show<E: QueryEndpoint<Api = A>>(
        &self,
        site: Site,
        reader: Option<usize>,
        query: &Query<E>,
        live: StateOf<E>,
    ) -> StateOf<E> {
        let Some(rendered) = &self.rendered else { return live };
        let (mut rendered, key) = (lock(rendered), (site, query.clone()));
        if let Some(glance) = rendered.glances().0.get_mut(&key)
            && (reader.is_none() || glance.only_reader != reader)
        {
            glance.only_reader = None;
            if glance.was_loading {
                return hooks::loading();
            }
        }
        let answer = rendered.answer(query, &live);
        let first = Glance { only_reader: reader, was_loading: true };
        rendered.glances().0.entry(key).or_insert(first).was_loading = answer.is_none();
        answer.unwrap_or_else(hooks::loading)
    }

    /// In a browser, what a hook that waits showed on the server. `None` if the server sent
    /// nothing.
    pub fn shown<E: QueryEndpoint<Api = A>>(&self, query: &Query<E>) -> Option<StateOf<E>> {
        let rendered = lock(self.rendered.as_ref()?);
        let answer = || hooks::recorded(&rendered.answers, query).unwrap_or_else(hooks::loading);
        rendered.has_arrived.then(answer)
    }

    /// In a browser, whether `site` showed `query` as loading on the server, before its answer
    /// came.
    pub fn was_early<E: QueryEndpoint<Api = A>>(&self, site: Site, query: &Query<E>) -> bool {
        let Some(rendered) = &self.rendered else { return false };
        lock(rendered)
            .loading
            .get(&site)
            .is_some_and(|cache| hooks::recorded(cache, query).is_some())
    }

    fn try_write(&self, caches: &mut CachesOut) -> Result<Option<WrittenQueries>, Failure> {
        let (Some(json), Some(rendered)) = (A::__JSON, &self.rendered) else { return Ok(None) };
        let (rendered, mut early) = (lock(rendered), BTreeMap::new());
        for glances in rendered.glances.values() {
            glances.too_early(&rendered.answers, &mut |site, record| {
                record(early.entry(site).or_insert_with(json.empty));
            });
        }
        let mut write = |cache| (json.write)(cache).map(|json| caches.add(json));
        let mut loading = BTreeMap::new();
        for (&site, cache) in &early {
            loading.insert(site, write(cache)?);
        }
        Ok(Some(WrittenQueries { answers: write(&rendered.answers)?, loading }))
    }

    fn try_read(&self, written: WrittenQueries, caches: &CachesIn<'_>) -> Result<(), Failure> {
        let (Some(json), Some(rendered)) = (A::__JSON, &self.rendered) else { return Ok(()) };
        let answers = (json.read)(caches.get(written.answers)?)?;
        // The answers go into the cache before any hook subscribes, so that a component's
        // `prefetch`, or its selector of the cache, finds them too.
        hooks::take_in_all(&self.client, &answers);
        let mut rendered = lock(rendered);
        rendered.answers = answers;
        rendered.has_arrived = true;
        for (site, cache) in written.loading {
            rendered.loading.insert(site, (json.read)(caches.get(cache)?)?);
        }
        Ok(())
    }
}

impl<A: Api> AnyApi for PageApi<A> {
    fn write(&self, caches: &mut CachesOut) -> Option<WrittenQueries> {
        self.try_write(caches).map_err(|error| self.report(error)).ok()?
    }

    fn read(&self, written: WrittenQueries, caches: &CachesIn<'_>) {
        if let Err(error) = self.try_read(written, caches) {
            self.report(error);
        }
    }

    fn cancel_queries(&self) {
        hooks::cancel_queries(&self.client);
    }

    fn report(&self, error: Failure) {
        if let Some(cache) = self.client.scope() {
            let api = std::any::type_name::<A>();
            cache.report(page_error(format!("in the queries of `{api}`: {error}").into()));
        }
    }
}
