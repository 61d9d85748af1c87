use crate::app::Entry;
use slice_query::hooks::{self, StateOf};
use slice_query::{Api, Client, Query, QueryEndpoint};
use slice_runtime::StoreError;

/// Carries one hook's state to the browser, as a cache with one entry.
pub(super) struct Carrier<E: QueryEndpoint> {
    entry: Entry,
    written: Option<(Query<E>, StateOf<E>)>,
}

impl<E: QueryEndpoint> Carrier<E> {
    pub(super) fn new() -> Self {
        Self { entry: Entry::new(), written: None }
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

    pub(super) fn read(&self, client: &Client<E::Api>, query: &Query<E>) -> Option<StateOf<E>> {
        let cache = (E::Api::__JSON?.read)(&self.entry.read()?);
        hooks::recorded(&cache.map_err(|error| report(client, error)).ok()?, query)
    }
}

fn report<A: Api>(client: &Client<A>, error: Box<dyn std::error::Error + Send + Sync>) {
    let task = "carrying a query to the browser";
    super::scope_of(client).report(StoreError::Background { task, error });
}
