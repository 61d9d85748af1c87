use super::MutationState;
use crate::{Endpoint, QueryError};
use slice_runtime::entities::{CowEntities, Entity};
use std::{fmt, sync::Arc};

/// The calls of one mutation that are open, or whose [`Call`](crate::Call) is still held, as a field of
/// the cache.
pub struct Calls<E: Endpoint>(pub(crate) CowEntities<CallRecord<E>>);

impl<E: Endpoint> Calls<E> {
    /// Whether any is open.
    pub fn is_pending(&self) -> bool {
        self.0.iter().any(CallRecord::is_pending)
    }

    /// The state of each, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = MutationState<E::Data, E::Error>> {
        self.0.iter().map(|call| MutationState::of(Some(call)))
    }
}

impl<E: Endpoint> Default for Calls<E> {
    fn default() -> Self {
        Self(CowEntities::new())
    }
}

impl<E: Endpoint> Clone for Calls<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: Endpoint<Data: PartialEq>> PartialEq for Calls<E> {
    fn eq(&self, other: &Self) -> bool {
        let fields = |call: &CallRecord<E>| (call.id, call.data.clone(), call.error.clone());
        self.0.iter().map(fields).eq(other.0.iter().map(fields))
    }
}

impl<E: Endpoint> fmt::Debug for Calls<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.ids()).finish()
    }
}

pub struct CallRecord<E: Endpoint> {
    /// It rises from call to call, whatever the mutation.
    pub(crate) id: u64,
    /// The arguments, for as long as an optimistic edit needs them.
    pub(crate) layer: Option<E::Args>,
    pub(crate) data: Option<Arc<E::Data>>,
    pub(crate) error: Option<QueryError<E::Error>>,
}

impl<E: Endpoint> CallRecord<E> {
    pub(crate) fn is_pending(&self) -> bool {
        self.data.is_none() && self.error.is_none()
    }
}

impl<E: Endpoint> Entity for CallRecord<E> {
    type Id = u64;

    fn id(&self) -> u64 {
        self.id
    }
}

impl<E: Endpoint> Clone for CallRecord<E> {
    fn clone(&self) -> Self {
        Self {
            id: self.id,
            layer: self.layer.clone(),
            data: self.data.clone(),
            error: self.error.clone(),
        }
    }
}
