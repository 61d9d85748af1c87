//! Carries the state of one query hook from the server to the browser, in Dioxus's hydration data.

use super::coming::Coming;
use crate::app::Entry;
use dioxus_core::{Runtime, ScopeId, schedule_update, spawn_isomorphic};
use slice_query::hooks::{self, StateOf};
use slice_query::{Api, Client, Query, QueryEndpoint};
use slice_runtime::StoreError;
use std::rc::Rc;

/// One hook's entry in the hydration data. The state travels as a cache that holds only that query.
pub(super) struct Carrier<E: QueryEndpoint> {
    entry: Entry,
    written: Option<(Query<E>, StateOf<E>)>,
    coming: Option<Rc<Coming>>,
}

impl<E: QueryEndpoint> Carrier<E> {
    /// Makes the hook's carrier. If the component is hydrating, it also returns what the server
    /// showed.
    pub(super) fn new(
        client: &Client<E::Api>,
        query: Option<&Query<E>>,
        suspends: bool,
    ) -> (Self, Option<StateOf<E>>) {
        let mut carrier = Self { entry: Entry::new(), written: None, coming: None };
        let Some(query) = query else { return (carrier, None) };
        let Some((query, rendered)) = carrier.read(client, query) else { return (carrier, None) };
        if hooks::has_answer(&rendered) {
            // The answer goes into the cache in a task of the root. That runs before any hook
            // subscribes, so no hook sends a request for it.
            let (client, answer) = (client.clone(), rendered.clone());
            let take_in = async move { hooks::take_in(&client, query, answer) };
            Runtime::current().in_scope(ScopeId::ROOT, || spawn_isomorphic(take_in));
        } else if suspends {
            carrier.coming = Some(Coming::expect(&query));
        }
        (carrier, Some(rendered))
    }

    /// Returns whether a later part of the streamed page will bring the answer. If so, it also has
    /// the component render again when that part arrives.
    pub(super) fn waits_for_the_server(&self, query: &Query<E>, rendered: &StateOf<E>) -> bool {
        if hooks::has_answer(rendered) {
            return false;
        }
        let Some(coming) = Coming::find(query) else { return false };
        let render = schedule_update();
        coming.then(move || render());
        true
    }

    pub(super) fn stop_waiting(&mut self) {
        self.coming = None;
    }

    pub(super) fn write(&mut self, client: &Client<E::Api>, query: &Query<E>, state: StateOf<E>) {
        let (Some(json), shown) = (E::Api::__JSON, (query.clone(), state)) else { return };
        if self.written.as_ref() != Some(&shown) {
            let mut cache = (json.empty)();
            hooks::record(&mut cache, query, &shown.1);
            match (json.write)(&cache) {
                Ok(json) => self.entry.write(json),
                Err(error) => report(client, error),
            }
            self.written = Some(shown);
        }
    }

    /// Reads the query that the server rendered, and its state. That query may differ from `query`,
    /// if the component's props changed on the server after its parent was sent. Hydration has to
    /// match the HTML, so the server's is used even then.
    fn read(&self, client: &Client<E::Api>, query: &Query<E>) -> Option<(Query<E>, StateOf<E>)> {
        let cache = (E::Api::__JSON?.read)(&self.entry.read()?);
        hooks::first_recorded(&cache.map_err(|error| report(client, error)).ok()?, query)
    }
}

fn report<A: Api>(client: &Client<A>, error: Box<dyn std::error::Error + Send + Sync>) {
    let task = "carrying a query to the browser";
    super::scope_of(client).report(StoreError::Background { task, error });
}
