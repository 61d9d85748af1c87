//! Writes and reads a collection in Redux Toolkit's form:
//! `{"ids":[2,1],"entities":{"2":{...},"1":{...}}}`.

use super::{CowEntities, Entities, Entity, Order};
use crate::{text::OneLine, wire::any_key};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt::Debug;
use hashbrown::HashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
struct Form<Ids, Map> {
    ids: Ids,
    entities: Map,
}

/// Serialises as a map of the pairs that its function yields, in their order.
struct InOrder<F>(F);

impl<'a, F: Fn() -> I, I: Iterator<Item = (&'a K, V)>, K: Serialize + 'a, V: Serialize> Serialize
    for InOrder<F>
{
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        any_key::serialize(&self.0, serializer)
    }
}

/// The `entities` object as it is read. It refuses a repeated id, or an entity under another id.
struct EntityMap<T: Entity>(HashMap<T::Id, T>);

impl<'de, T: Entity<Id: Deserialize<'de>> + Deserialize<'de>> Deserialize<'de> for EntityMap<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut by_id = HashMap::new();
        any_key::deserialize(deserializer, |id: T::Id, entity: T| {
            if entity.id() != id {
                return Err(format!(
                    "the entity under the id {} has the id {}",
                    shown(&id),
                    shown(&entity.id())
                ));
            }
            match by_id.insert(id, entity) {
                None => Ok(()),
                Some(first) => Err(format!("the id {} is in `entities` twice", shown(&first.id()))),
            }
        })?;
        Ok(Self(by_id))
    }
}

fn shown(id: &dyn Debug) -> String {
    OneLine(&format_args!("{id:?}")).to_string()
}

/// Gives `add` the entities in the order of `ids`.
fn read<'de, T, D>(deserializer: D, mut add: impl FnMut(T)) -> Result<(), D::Error>
where
    T: Entity<Id: Deserialize<'de>> + Deserialize<'de>,
    D: Deserializer<'de>,
{
    let Form { ids, entities: EntityMap(mut unlisted) } =
        Form::<Vec<T::Id>, EntityMap<T>>::deserialize(deserializer)?;
    let refuse = |id: &T::Id, fault| Error::custom(format_args!("the id {} is {fault}", shown(id)));
    for (index, id) in ids.iter().enumerate() {
        let fault = || {
            if ids[..index].contains(id) {
                "in `ids` twice"
            } else {
                "in `ids` but not in `entities`"
            }
        };
        add(unlisted.remove(id).ok_or_else(|| refuse(id, fault()))?);
    }
    unlisted.keys().next().map_or(Ok(()), |id| Err(refuse(id, "in `entities` but not in `ids`")))
}

macro_rules! json {
    ($Collection:ident $(, $bound:ident)?) => {
        impl<T: Entity<Id: Serialize> + Serialize $(+ $bound)?, O: Order<T>> Serialize for $Collection<T, O> {
            fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                let entities = InOrder(|| self.ids().zip(self));
                Form { ids: Vec::from_iter(self.ids()), entities }.serialize(serializer)
            }
        }

        /// Refuses `ids` that repeat or disagree with `entities`, and names the id.
        impl<'de, T: Entity<Id: Deserialize<'de>> + Deserialize<'de> $(+ $bound)?, O: Order<T>> Deserialize<'de>
            for $Collection<T, O>
        {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let mut all = Self::new();
                read(deserializer, |entity| _ = all.set_one(entity)).map(|()| all)
            }
        }
    };
}

json!(Entities);
json!(CowEntities, Clone);
