//! The action of an `Option` of a slice, which is written as the slice's own is.

use super::{Incoming, Names, Outgoing, WireAction};
use crate::OptionAction;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::MapAccess};

impl<A: WireAction> WireAction for OptionAction<A> {
    const NAMES: Names = A::NAMES;
    const ALIASES: &'static [&'static str] = A::ALIASES;

    fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error> {
        self.0.write(out)
    }

    fn read<'de, R: MapAccess<'de>>(
        action_type: &str,
        input: &mut Incoming<R>,
    ) -> Option<Result<Self, R::Error>> {
        Some(A::read(action_type, input)?.map(Self))
    }
}

impl<A: WireAction> Serialize for OptionAction<A> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        super::serialize(self, serializer)
    }
}

impl<'de, A: WireAction> Deserialize<'de> for OptionAction<A> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        super::deserialize(deserializer)
    }
}
