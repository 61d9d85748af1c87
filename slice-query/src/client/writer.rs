//! How an API's own functions write to the cache.

use crate::engine::Step;
use crate::erased::make_mut;
use crate::{Api, Query, QueryEndpoint};
use std::{fmt, marker::PhantomData, sync::Arc};

/// What an endpoint's `writes` function puts the reply in. Watchers see that and the success as one
/// change. A query's function leaves an entry alone if that may have newer data than the reply.
pub struct Writer<'a, A: Api>(Step<'a>, PhantomData<fn() -> A>);

impl<'a, A: Api> Writer<'a, A> {
    pub(crate) fn new(step: Step<'a>) -> Self {
        Self(step, PhantomData)
    }

    /// As [`Client::write`](crate::Client::write).
    pub fn write<E: QueryEndpoint<Api = A>>(&mut self, query: Query<E>, data: E::Data) {
        self.0.write(&query.into_key(), Arc::new(data));
    }

    /// As [`Client::update`](crate::Client::update).
    pub fn update<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data),
    ) {
        self.0.update(&query.into_key(), Box::new(|data| edit(make_mut(data))));
    }
}

impl<A: Api> fmt::Debug for Writer<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

type TypedEdit<T> = Box<dyn FnOnce(&mut T) + Send>;

/// What a query's `updates` method streams into its entry with.
pub struct Updates<T>(Arc<dyn Fn(TypedEdit<T>) + Send + Sync>);

impl<T> Updates<T> {
    pub(crate) fn new(apply: impl Fn(TypedEdit<T>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(apply))
    }

    /// Edits the entry's data, if it has some. During a request the edit waits, and goes on top of the
    /// reply, which may have it already.
    pub fn update(&self, edit: impl FnOnce(&mut T) + Send + 'static) {
        self.0(Box::new(edit));
    }
}

impl<T> Clone for Updates<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Updates<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Updates").finish_non_exhaustive()
    }
}
