//! Reads entries and calls. When a saved cache is restored, its calls, optimistic edits and open
//! requests are left out, since they ended with the program that saved it.
//!
//! This is written by hand because a derive would compile all of it for each endpoint. Here only the few
//! lines that name an endpoint's types are generic.

use super::{ErrorForm, staleness};
use crate::cache::{CallList, CallRecord, Entry, EntryList};
use crate::erased::{AnyArgs, AnyError, Args, Value, borrowed};
use crate::{Calls, Endpoint, Entries, QueryEndpoint};
use serde::Serialize;
use serde::de::{Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, Error, IgnoredAny};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use slice_runtime::wire::is_restoring;
use std::{any::type_name, fmt, marker::PhantomData, mem, sync::Arc};

pub(super) fn read_entries<'de, E, D: Deserializer<'de>>(
    form: &ErrorForm,
    from: D,
) -> Result<Entries<E>, D::Error>
where
    E: QueryEndpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>,
{
    let mut reader = Reader::new(ENTRY);
    from.deserialize_seq(List::<E>(&mut reader, PhantomData))?;
    Ok(Entries(reader.into_entries(form, as_key::<E>), PhantomData))
}

fn as_key<E: QueryEndpoint>(args: &Value) -> Args {
    borrowed::<E::Args>(&**args).to_shared()
}

/// Whether a saved cache is being restored from JSON text. The endpoint's types may have changed since
/// the save, and only the reader of JSON text lets us skip a value that does not fit and go on.
pub(super) fn is_saved_json<D>() -> bool {
    is_restoring() && type_name::<D>().starts_with("&mut serde_json::de::Deserializer<")
}

/// Reads entries from JSON, and leaves out those that do not fit the endpoint's current types. Unlike
/// the data of other slices, theirs can be fetched again. So can data that fits only in part, which is
/// marked as stale.
pub(super) fn read_saved_entries<'de, E, D: Deserializer<'de>>(
    form: &ErrorForm,
    from: D,
) -> Result<Entries<E>, D::Error>
where
    E: QueryEndpoint<Args: DeserializeOwned, Data: Serialize + DeserializeOwned>,
{
    let read_one = |reader: &mut Reader, json: &str| {
        Object::<E>(reader, PhantomData).deserialize(&mut serde_json::Deserializer::from_str(json))
    };
    let write_data = |data: &Value| serde_json::to_string(borrowed::<E::Data>(&**data));
    let reader = Reader::of_those_that_fit(Vec::deserialize(from)?, read_one, write_data);
    Ok(Entries(reader.into_entries(form, as_key::<E>), PhantomData))
}

/// Skips the saved calls, whatever their types, since no call outlives the program that made it.
pub(super) fn read_saved_calls<'de, E: Endpoint, D: Deserializer<'de>>(
    _: &ErrorForm,
    from: D,
) -> Result<Calls<E>, D::Error> {
    let saved = Vec::<Box<RawValue>>::deserialize(from)?;
    let was_cut_off = saved.iter().any(|call| staleness::is_pending(call));
    Ok(Calls(CallList { was_cut_off, ..CallList::default() }, PhantomData))
}

pub(super) fn read_calls<'de, E, D: Deserializer<'de>>(
    form: &ErrorForm,
    from: D,
) -> Result<Calls<E>, D::Error>
where
    E: Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>,
{
    let mut reader = Reader::new(CALL);
    from.deserialize_seq(List::<E>(&mut reader, PhantomData))?;
    Ok(Calls(reader.into_calls(form), PhantomData))
}

/// The name and the keys of the JSON object for an entry or for a call.
struct Shape {
    name: &'static str,
    keys: &'static [&'static str],
    required: &'static [&'static str],
}

const ENTRY: &Shape = &Shape {
    name: "Entry",
    keys: &[
        "args",
        "data",
        "optimistic",
        "error",
        "is_fetching",
        "is_stale",
        "updated_at",
        "failure",
    ],
    required: &["args", "is_fetching", "is_stale", "updated_at"],
};

const CALL: &Shape = &Shape {
    name: "CallRecord",
    keys: &["id", "layer", "data", "error", "failure", "is_waiting"],
    required: &["id"],
};

/// The values of one object, of either shape.
#[derive(Default)]
struct Parts {
    id: u64,
    args: Option<Value>,
    data: Option<Value>,
    optimistic: Option<Value>,
    error: Option<AnyError>,
    failure: Option<serde_json::Value>,
    is_fetching: bool,
    is_stale: bool,
    is_waiting: bool,
    updated_at: u64,
}

/// A value that has one of the endpoint's types, and where it goes.
enum Typed<'a> {
    Args(&'a mut Option<Value>),
    Data(&'a mut Option<Value>),
}

/// Collects the objects of one list. It is not generic, so it leaves typed values to [`Object`].
struct Reader {
    shape: &'static Shape,
    done: Vec<Parts>,
    current: Parts,
    seen: Vec<&'static str>,
}

impl Reader {
    fn new(shape: &'static Shape) -> Self {
        Self { shape, done: Vec::new(), current: Parts::default(), seen: Vec::new() }
    }

    /// Reads each of `entries` with `read_one`, and skips those that fail. `write_data` gives the JSON
    /// of data that was read, to compare it with what was saved.
    fn of_those_that_fit(
        entries: Vec<Box<RawValue>>,
        read_one: fn(&mut Self, &str) -> serde_json::Result<()>,
        write_data: fn(&Value) -> serde_json::Result<String>,
    ) -> Self {
        let mut reader = Self::new(ENTRY);
        for entry in entries {
            if read_one(&mut reader, entry.get()).is_err() {
                reader.current = Parts::default();
                reader.seen.clear();
            } else if let Some(Parts { data: Some(data), is_stale, .. }) = reader.done.last_mut() {
                *is_stale |= !write_data(data).is_ok_and(|read| staleness::is_whole(&entry, &read));
            }
        }
        reader
    }

    /// Reads on to the next value that only the caller can read. `None` at the end of the object.
    fn next_typed<'de, M: MapAccess<'de>>(
        &mut self,
        map: &mut M,
    ) -> Result<Option<Typed<'_>>, M::Error> {
        while let Some(key) = map.next_key_seed(self.shape)? {
            let Some(key) = key else {
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            if self.seen.contains(&key) {
                return Err(Error::duplicate_field(key));
            }
            self.seen.push(key);
            match key {
                "args" | "layer" => return Ok(Some(Typed::Args(&mut self.current.args))),
                "data" => return Ok(Some(Typed::Data(&mut self.current.data))),
                "optimistic" => return Ok(Some(Typed::Data(&mut self.current.optimistic))),
                "id" => self.current.id = map.next_value()?,
                "error" => self.current.error = map.next_value()?,
                "is_fetching" => self.current.is_fetching = map.next_value()?,
                "is_stale" => self.current.is_stale = map.next_value()?,
                "is_waiting" => self.current.is_waiting = map.next_value()?,
                "updated_at" => self.current.updated_at = map.next_value()?,
                _ => self.current.failure = Some(map.next_value()?),
            }
        }
        if let Some(missing) = self.shape.required.iter().find(|key| !self.seen.contains(key)) {
            return Err(Error::missing_field(missing));
        }
        self.seen.clear();
        self.done.push(mem::take(&mut self.current));
        Ok(None)
    }

    fn into_entries(self, form: &ErrorForm, as_key: fn(&Value) -> Args) -> EntryList {
        let mut entries = EntryList::default();
        for parts in self.done {
            let mut entry = Entry {
                args: as_key(&parts.args.expect("the key is required")),
                confirmed: parts.data,
                optimistic: parts.optimistic,
                error: form.error(parts.error, parts.failure),
                is_fetching: parts.is_fetching,
                is_stale: parts.is_stale,
                updated_at: parts.updated_at,
            };
            if is_restoring() {
                // The data is stale if a request was open, or if it had an optimistic edit, which the
                // server may have accepted since.
                entry.is_stale |=
                    mem::take(&mut entry.is_fetching) | entry.optimistic.take().is_some();
                if !entry.has_answer() {
                    continue;
                }
            }
            entries.set_edited(&entry.args, entry.optimistic.is_some());
            entries.set(entry);
        }
        entries
    }

    fn into_calls(self, form: &ErrorForm) -> CallList {
        if is_restoring() {
            let is_pending = |call: &Parts| call.data.is_none() && call.error.is_none();
            return CallList {
                was_cut_off: self.done.iter().any(is_pending),
                ..CallList::default()
            };
        }
        let calls = self.done.into_iter().map(|parts| CallRecord {
            id: parts.id,
            layer: parts.args,
            data: parts.data,
            error: form.error(parts.error, parts.failure),
            is_waiting: parts.is_waiting,
        });
        CallList { by_id: calls.collect(), ..CallList::default() }
    }
}

/// Reads a key of the object. A key that the shape does not have is read as `None`.
impl<'de> DeserializeSeed<'de> for &Shape {
    type Value = Option<&'static str>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl Visitor<'_> for &Shape {
    type Value = Option<&'static str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a field")
    }

    fn visit_str<X: Error>(self, key: &str) -> Result<Self::Value, X> {
        self.visit_bytes(key.as_bytes())
    }

    fn visit_bytes<X: Error>(self, key: &[u8]) -> Result<Self::Value, X> {
        Ok(self.keys.iter().copied().find(|known| known.as_bytes() == key))
    }

    fn visit_u64<X: Error>(self, index: u64) -> Result<Self::Value, X> {
        Ok(usize::try_from(index).ok().and_then(|index| self.keys.get(index).copied()))
    }
}

struct List<'a, E>(&'a mut Reader, PhantomData<E>);

impl<'de, E: Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Visitor<'de>
    for List<'_, E>
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut list: S) -> Result<(), S::Error> {
        while list.next_element_seed(Object::<E>(self.0, PhantomData))?.is_some() {}
        Ok(())
    }
}

struct Object<'a, E>(&'a mut Reader, PhantomData<E>);

impl<'de, E: Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> DeserializeSeed<'de>
    for Object<'_, E>
{
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_struct(self.0.shape.name, self.0.shape.keys, self)
    }
}

impl<'de, E: Endpoint<Args: Deserialize<'de>, Data: Deserialize<'de>>> Visitor<'de>
    for Object<'_, E>
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<(), M::Error> {
        loop {
            match self.0.next_typed(&mut map)? {
                Some(Typed::Args(place)) => *place = Some(Arc::new(map.next_value::<E::Args>()?)),
                Some(Typed::Data(place)) => *place = Some(Arc::new(map.next_value::<E::Data>()?)),
                None => return Ok(()),
            }
        }
    }
}
