//! Redux Toolkit's form: `{"ids":[2,1],"entities":{"2":{...},"1":{...}}}`.

use super::{Entities, Entity, Order};
use crate::map_key::MapKey;
use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};
use hashbrown::HashMap;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
struct Form<Ids, Map> {
    ids: Ids,
    entities: Map,
}

struct InOrder<'a, T: Entity, O: Order<T>>(&'a Entities<T, O>);

impl<T: Entity<Id: Serialize> + Serialize, O: Order<T>> Serialize for InOrder<'_, T, O> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        serializer.collect_map(self.0.ids().zip(self.0))
    }
}

impl<T: Entity<Id: Serialize> + Serialize, O: Order<T>> Serialize for Entities<T, O> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        Form { ids: Vec::from_iter(self.ids()), entities: InOrder(self) }.serialize(serializer)
    }
}

struct ById<T: Entity>(HashMap<T::Id, T>);

struct ByIdVisitor<T>(PhantomData<T>);

impl<'de, T: Entity<Id: Deserialize<'de>> + Deserialize<'de>> Visitor<'de> for ByIdVisitor<T> {
    type Value = ById<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of entities by id")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<ById<T>, M::Error> {
        let mut by_id = HashMap::new();
        while let Some((MapKey(id), entity)) = map.next_entry::<MapKey<T::Id>, T>()? {
            if entity.id() != id {
                return Err(Error::custom(format_args!(
                    "the entity under the id {id:?} has the id {:?}",
                    entity.id()
                )));
            }
            if let Some(first) = by_id.insert(id, entity) {
                return Err(Error::custom(format_args!(
                    "the id {:?} is in `entities` twice",
                    first.id()
                )));
            }
        }
        Ok(ById(by_id))
    }
}

impl<'de, T: Entity<Id: Deserialize<'de>> + Deserialize<'de>> Deserialize<'de> for ById<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ByIdVisitor(PhantomData))
    }
}

/// Refuses `ids` that repeat or disagree with `entities`, and names the id.
impl<'de, T: Entity<Id: Deserialize<'de>> + Deserialize<'de>, O: Order<T>> Deserialize<'de>
    for Entities<T, O>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Form { ids, entities: ById(mut unlisted) } =
            Form::<Vec<T::Id>, ById<T>>::deserialize(deserializer)?;
        let refuse = |id: &T::Id, fault| Error::custom(format_args!("the id {id:?} is {fault}"));
        let mut all = Self::new();
        for id in ids {
            let fault = || {
                if all.contains(&id) { "in `ids` twice" } else { "in `ids` but not in `entities`" }
            };
            let entity = unlisted.remove(&id).ok_or_else(|| refuse(&id, fault()))?;
            all.set_one(entity);
        }
        unlisted
            .keys()
            .next()
            .map_or(Ok(all), |id| Err(refuse(id, "in `entities` but not in `ids`")))
    }
}
