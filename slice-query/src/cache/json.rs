//! A cache as JSON. What another run of the program wrote is read without all that was open.

use super::{CallRecord, Calls, Entries, Entry};
use crate::{Endpoint, QueryEndpoint};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use slice_runtime::wire::is_restoring;

/// An `Option` that is `None` only if its key is absent, since the value may be written as `null`.
pub(super) mod present {
    use super::*;

    pub fn serialize<T: Serialize, W: Serializer>(
        value: &Option<T>,
        to: W,
    ) -> Result<W::Ok, W::Error> {
        match value {
            Some(value) => value.serialize(to),
            None => to.serialize_none(),
        }
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<T>, D::Error> {
        T::deserialize(from).map(Some)
    }
}

impl<E: QueryEndpoint<Args: Serialize, Data: Serialize>> Serialize for Entries<E> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        serializer.collect_seq(self.0.iter())
    }
}

impl<'de, E: QueryEndpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Deserialize<'de>
    for Entries<E>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut entries = Vec::<Entry<E>>::deserialize(deserializer)?;
        if is_restoring() {
            entries.retain_mut(|entry| {
                // The server may yet have accepted an edit.
                entry.is_stale |=
                    std::mem::take(&mut entry.is_fetching) | entry.optimistic.take().is_some();
                entry.confirmed.is_some() || entry.error.is_some()
            });
        }
        let edited = entries.iter().filter(|entry| entry.optimistic.is_some());
        let edited = std::sync::Arc::new(edited.map(|entry| entry.args.clone()).collect());
        Ok(Self(entries.into_iter().collect(), edited))
    }
}

impl<E: Endpoint<Args: Serialize, Data: Serialize>> Serialize for Calls<E> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        serializer.collect_seq(self.0.iter())
    }
}

impl<'de, E: Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Deserialize<'de>
    for Calls<E>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let calls = Vec::<CallRecord<E>>::deserialize(deserializer)?;
        Ok(Self(calls.into_iter().filter(|_| !is_restoring()).collect()))
    }
}
