//! A keyed slice and its actions as JSON.
//!
//! An instance's action keeps its type and payload. The key goes into the list `meta.keys`, after
//! those of any outer `Keyed`.

use super::{BTreeMap, CASES, Instance, KeyedAction};
use crate::wire::{Incoming, Names, Outgoing, WireAction, any_key};
use serde::de::{DeserializeOwned, MapAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(super) fn serialize<K: Serialize, S: Serialize, W: Serializer>(
    instances: &BTreeMap<K, Instance<S>>,
    serializer: W,
) -> Result<W::Ok, W::Error> {
    any_key::serialize(|| instances.iter().map(|(key, one)| (key, &one.slice)), serializer)
}

pub(super) fn deserialize<'de, K, S, D>(
    deserializer: D,
) -> Result<BTreeMap<K, Instance<S>>, D::Error>
where
    K: Ord + Deserialize<'de>,
    S: Deserialize<'de>,
    D: Deserializer<'de>,
{
    let mut instances = BTreeMap::new();
    any_key::deserialize(deserializer, |key, slice| {
        match instances.insert(key, Instance::new(slice)) {
            None => Ok(()),
            Some(_) => Err("this key appears twice; remove one".into()),
        }
    })?;
    Ok(instances)
}

impl<K: Serialize + DeserializeOwned + 'static, A: WireAction> WireAction for KeyedAction<K, A> {
    const NAMES: Names = Names::of_wrapper::<A>(CASES.0);
    const ALIASES: &'static [&'static str] = A::ALIASES;

    fn write<W: Serializer>(&self, mut out: Outgoing<W>) -> Result<W::Ok, W::Error> {
        match self {
            Self::Insert(key) | Self::Remove(key) => out.payload(key),
            Self::To(key, action) => out.push_meta("keys", key).and_then(|()| action.write(out)),
        }
    }

    fn read<'de, R: MapAccess<'de>>(
        action_type: &str,
        input: &mut Incoming<R>,
    ) -> Option<Result<Self, R::Error>> {
        Some(match CASES.parse::<A>(action_type) {
            Ok("insert") => input.payload().map(Self::Insert),
            Ok(_) => input.payload().map(Self::Remove),
            Err(inner) => A::read(inner, input)?
                .and_then(|action| Ok(Self::To(input.pop_meta("keys")?, action))),
        })
    }
}

crate::internal::own_cases::serde_from_wire!(KeyedAction<K, A>);
