use crate::{Client, Query, QueryEndpoint};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

/// The data of a subscription's earlier query. A reset ends it, since it may be a former user's.
pub(super) struct Previous<E: QueryEndpoint> {
    pub(super) query: Query<E>,
    data: Arc<E::Data>,
    resets: Arc<AtomicU64>,
    resets_then: u64,
}

impl<E: QueryEndpoint> Previous<E> {
    /// What `query` has in the cache now.
    pub(super) fn take(client: &Client<E::Api>, query: &Query<E>) -> Option<Self> {
        let resets = client.0.resets.clone();
        let resets_then = resets.load(SeqCst);
        let data = client.0.host.read(|cache| crate::QueryState::of(query.entry(cache)).data)??;
        Some(Self { query: query.clone(), data, resets, resets_then })
    }

    pub(super) fn data(&self) -> Option<Arc<E::Data>> {
        (self.resets.load(SeqCst) == self.resets_then).then(|| self.data.clone())
    }
}
