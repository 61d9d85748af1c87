//! Reads the payload of a reducer that once had a single parameter, and has got more with `default`.
//!
//! Its old actions have that one value *bare*, and its new ones have an object. A text format may
//! hold either. A binary one may not describe itself, and so can only hold the new form.

use super::buffered::Part;
use super::captured::{Capture, Node};
use super::format::may_be_json;
use super::incoming::{Incoming, NextPayload};
use super::keys::{Keys, position};
use super::parameters::ReadList;
use super::read::{One, PayloadSeed};
use alloc::{format, string::String};
use core::fmt;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// Whether the list could have grown from a single parameter: it has several, and only one is required.
pub(super) const fn may_be_bare<L: ReadList>() -> bool {
    L::LEN > 1 && L::REQUIRED == 1
}

/// Reads the payload in either form, and returns whether there was one.
pub(super) fn read_payload<'de, R: MapAccess<'de>, L: ReadList>(
    input: &mut Incoming<R>,
    PayloadSeed(found, keys): PayloadSeed<'_, L>,
) -> Result<bool, R::Error> {
    let part = match input.next_payload()? {
        NextPayload::InMap => input.stream_payload(UnlessBare(PayloadSeed::<L>(found, keys)))?,
        NextPayload::Buffered(part) => Some(part),
        NextPayload::Absent => return Ok(false),
    };
    if let Some(part) = part {
        read_part(input, &part, PayloadSeed::<L>(found, keys), "payload")?;
    }
    Ok(true)
}

/// Reads a buffered payload in either form.
pub(super) fn read_part<'de, R: MapAccess<'de>, L: ReadList>(
    input: &Incoming<R>,
    part: &Part,
    list: PayloadSeed<'_, L>,
    context: &str,
) -> Result<(), R::Error> {
    let may_be_missing = || L::finish(L::NONE_FOUND, list.1).is_ok();
    match why_bare(part, list.1, L::FIRST_REQUIRED, &may_be_missing) {
        Some(context) => input.read_part(part, One::<L>(list.0, L::FIRST_REQUIRED), &context),
        None => input.read_part(part, list, context),
    }
}

/// Decides whether `part` is bare, that is, the value of the `required` parameter alone. If so, returns
/// an explanation to put in front of any error from reading it.
fn why_bare(
    part: &Part,
    keys: Keys,
    required: usize,
    may_be_missing: &dyn Fn() -> bool,
) -> Option<String> {
    let found = part.keys();
    let indices = || found.iter().map(|key| position(keys, key));
    // JavaScript leaves out a key whose value is undefined. So an object of known keys is in the new
    // form even without the required key, if that parameter is an `Option`.
    let is_new = matches!(part, Part::Other(captured) if captured.is_binary())
        || indices().any(|index| index == Some(required))
        || (!found.is_empty() && indices().all(|index| index.is_some()) && may_be_missing());
    let key = keys[required];
    (!is_new).then(|| format!("the payload has no key `{key}`, so it was read as `{key}` alone"))
}

/// Reads a payload that is plainly in the new form. Any other is returned as a buffer, for [`read_part`]
/// to decide.
struct UnlessBare<'a, L: ReadList>(PayloadSeed<'a, L>);

impl<'de, L: ReadList> DeserializeSeed<'de> for UnlessBare<'_, L> {
    type Value = Option<Part>;

    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<Option<Part>, D::Error> {
        if !payload.is_human_readable() {
            self.0.deserialize(payload).map(|()| None)
        } else if const { may_be_json::<D::Error>() } {
            Part::deserialize(payload).map(Some)
        } else {
            let capture = Capture::of(&payload);
            let node = payload.deserialize_any(ByFirstKey(self.0, capture))?;
            Ok(node.map(|node| Part::Other(capture.finish(node))))
        }
    }
}

/// Takes an object for the new form if its first key names a parameter. This avoids a buffer, which in
/// RON would lose the variants of enums.
struct ByFirstKey<'a, L: ReadList>(PayloadSeed<'a, L>, Capture);

macro_rules! captured {
    ($($method:ident($($value:ident: $ty:ty)?),)*) => {$(
        fn $method<E: Error>(self $(, $value: $ty)?) -> Result<Option<Node>, E> {
            self.1.$method($($value)?).map(Some)
        }
    )*};
}

impl<'de, L: ReadList> Visitor<'de> for ByFirstKey<'_, L> {
    type Value = Option<Node>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Visitor::expecting(&self.0, f)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Option<Node>, M::Error> {
        let key = map.next_key_seed(self.1)?;
        match key.as_ref().and_then(Node::as_text).and_then(|key| position(self.0.1, key)) {
            Some(index) => self.0.read_entries(Some(index), map).map(|()| None),
            None => self.1.rest_of_map(key, map).map(Some),
        }
    }

    captured! {
        visit_none(),
        visit_unit(),
        visit_bool(value: bool),
        visit_u64(value: u64),
        visit_u128(value: u128),
        visit_i64(value: i64),
        visit_i128(value: i128),
        visit_f64(value: f64),
        visit_str(value: &str),
        visit_bytes(value: &[u8]),
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Option<Node>, D::Error> {
        self.1.visit_some(inner).map(Some)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(
        self,
        inner: D,
    ) -> Result<Option<Node>, D::Error> {
        self.1.visit_newtype_struct(inner).map(Some)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Option<Node>, A::Error> {
        self.1.visit_seq(list).map(Some)
    }
}
