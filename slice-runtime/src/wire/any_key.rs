//! Writes and reads a map whatever its keys are.
//!
//! The keys of a JSON object are strings. A map with a key that no string can stand for, such as a
//! tuple, is written to JSON as a list of `[key, value]` pairs instead.

use super::format::is_json;
use super::map_key::MapKey;
use super::walk::{Event, walk};
use alloc::string::String;
use core::{fmt, marker::PhantomData};
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

/// Writes the pairs that `entries` gives.
pub(crate) fn serialize<'a, K: Serialize + 'a, V: Serialize, I, W: Serializer>(
    entries: impl Fn() -> I,
    serializer: W,
) -> Result<W::Ok, W::Error>
where
    I: Iterator<Item = (&'a K, V)>,
{
    if is_json::<W::Error>() && !entries().all(|(key, _)| fits_a_string(key)) {
        serializer.collect_seq(entries())
    } else {
        serializer.collect_map(entries())
    }
}

/// Whether `key` can be the key of a JSON object, and be read back from that string.
fn fits_a_string<K: Serialize>(key: &K) -> bool {
    let mut fits = true;
    let walked = walk(key, 0, &mut |event| {
        // A key whose type is larger than the number that it writes is probably an untagged enum, which
        // could not read the string "5" back as a number.
        fits &= match event {
            Event::Text(_) => true,
            Event::Bool(_) => size_of::<K>() <= size_of::<bool>(),
            Event::Integer { size, .. } => size_of::<K>() <= size,
            Event::Float(_) => size_of::<K>() <= size_of::<f64>(),
            _ => false,
        };
        Ok(())
    });
    fits && walked.is_ok()
}

/// Reads a map or a list of pairs, and calls `add` with each entry. An error from `add` ends the
/// reading.
pub(crate) fn deserialize<'de, K: Deserialize<'de>, V: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
    add: impl FnMut(K, V) -> Result<(), String>,
) -> Result<(), D::Error> {
    let entries = Entries(add, PhantomData);
    if is_json::<D::Error>() {
        deserializer.deserialize_any(entries)
    } else {
        deserializer.deserialize_map(entries)
    }
}

struct Entries<F, K, V>(F, PhantomData<(K, V)>);

impl<'de, F, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Entries<F, K, V>
where
    F: FnMut(K, V) -> Result<(), String>,
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<(), M::Error> {
        while let Some((MapKey(key), value)) = map.next_entry()? {
            self.0(key, value).map_err(Error::custom)?;
        }
        Ok(())
    }

    fn visit_seq<L: SeqAccess<'de>>(mut self, mut pairs: L) -> Result<(), L::Error> {
        while let Some((key, value)) = pairs.next_element()? {
            self.0(key, value).map_err(Error::custom)?;
        }
        Ok(())
    }
}
