use super::WireAction;
use super::buffered::{Buffered, is_form};
use crate::text::OneLine;
use alloc::{format, string::String};
use core::{fmt, marker::PhantomData};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor,
};
use serde_json::Value;

/// Deserializes an action from the wire format.
///
/// # Errors
///
/// If the type is missing or unknown, or the payload does not fit it.
pub fn deserialize<'de, A: WireAction, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<A, D::Error> {
    if is_form::<D::Error>() {
        return deserializer.deserialize_any(FormVisitor(PhantomData));
    }
    deserializer.deserialize_map(ActionVisitor(PhantomData))
}

/// Takes an action as JSON text, or as the fields of a form whose values are all strings.
struct FormVisitor<A>(PhantomData<A>);

impl<'de, A: WireAction> Visitor<'de> for FormVisitor<A> {
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an action as JSON")
    }

    fn visit_str<E: Error>(self, json: &str) -> Result<A, E> {
        let mut input = serde_json::Deserializer::from_str(json);
        let action = input.deserialize_map(ActionVisitor(PhantomData)).map_err(E::custom)?;
        input.end().map_err(E::custom)?;
        Ok(action)
    }

    fn visit_map<R: MapAccess<'de>>(self, map: R) -> Result<A, R::Error> {
        ActionVisitor(PhantomData).visit_map(map)
    }
}

struct ActionVisitor<A>(PhantomData<A>);

impl<'de, A: WireAction> Visitor<'de> for ActionVisitor<A> {
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an action: an object with a `type`")
    }

    fn visit_map<R: MapAccess<'de>>(self, map: R) -> Result<A, R::Error> {
        let mut input = Incoming {
            map,
            payload: None,
            seen: [false; 2],
            meta: Buffered::NULL,
            lent_meta: None,
            error: Buffered::NULL,
            ended: false,
        };
        let action_type: String = loop {
            match input.next_main_key()? {
                Some(Main::Type) => break input.map.next_value()?,
                Some(Main::Payload) => input.payload = Some(input.map.next_value()?),
                None => return Err(Error::missing_field("type")),
            }
        };
        let unknown = || Err(unknown_type(&action_type));
        let action = A::read(&action_type, &mut input).unwrap_or_else(unknown)?;
        input.read_to_end()?;
        Ok(action)
    }
}

fn unknown_type<E: Error>(action_type: &str) -> E {
    E::custom(format_args!("unknown action type {}", OneLine(&format_args!("{action_type:?}"))))
}

/// The keys whose values the caller reads.
#[derive(Clone, Copy)]
enum Main {
    Type,
    Payload,
}

enum NextPayload {
    /// It is the next value of the map.
    InMap,
    Buffered(Buffered),
    Absent,
}

/// An action that is being read. Asking for its `meta` before its payload buffers the payload.
pub struct Incoming<R> {
    map: R,
    /// A payload that came before it was asked for. The usual order streams it instead.
    payload: Option<Buffered>,
    seen: [bool; 2],
    meta: Buffered,
    /// What [`Self::meta`] has lent out, for a wrapper to edit.
    lent_meta: Option<Value>,
    error: Buffered,
    ended: bool,
}

impl<'de, R: MapAccess<'de>> Incoming<R> {
    /// Reads the payload. A missing one is `null`.
    ///
    /// # Errors
    ///
    /// If it is not a `T`.
    pub fn payload<T: DeserializeOwned>(&mut self) -> Result<T, R::Error> {
        match self.next_payload()? {
            NextPayload::InMap => self.map.next_value(),
            NextPayload::Buffered(payload) => payload.read(PhantomData, "payload"),
            NextPayload::Absent => Buffered::NULL.read(PhantomData, "missing payload"),
        }
    }

    /// The action's `meta`; `null` if it has none.
    ///
    /// # Errors
    ///
    /// If the rest of the action cannot be read.
    pub fn meta(&mut self) -> Result<&mut Value, R::Error> {
        self.read_to_end()?;
        let meta = self.lent_meta.take().map_or_else(|| self.meta.read(PhantomData, "meta"), Ok)?;
        Ok(self.lent_meta.insert(meta))
    }

    /// Takes the last item off the list `key` in the action's `meta`. It undoes
    /// [`Outgoing::push_meta`](super::Outgoing::push_meta), and is exact where a `Value` is not.
    ///
    /// # Errors
    ///
    /// If there is none, or it is not a `T`.
    pub fn pop_meta<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, R::Error> {
        let context = format!("meta.{key}");
        let list = self.meta()?.get_mut(key).and_then(Value::as_array_mut);
        let Some((item, index)) = list.and_then(|list| Some((list.pop()?, list.len()))) else {
            return Err(Error::custom(format_args!("missing field `{context}`")));
        };
        let exact = self.meta.entry(key).and_then(|list| list.item(index));
        Buffered::unless_edited(exact, &item).read(PhantomData, &context)
    }

    /// The action's `error`; `null` if it has none.
    ///
    /// # Errors
    ///
    /// If the rest of the action cannot be read.
    pub fn error(&mut self) -> Result<Value, R::Error> {
        self.read_to_end()?;
        self.error.read(PhantomData, "error")
    }

    /// Gives the payload to `seed`, and says whether there was one.
    pub(super) fn read_payload<Seed>(&mut self, seed: Seed) -> Result<bool, R::Error>
    where
        Seed: for<'any> DeserializeSeed<'any, Value = ()>,
    {
        match self.next_payload()? {
            NextPayload::InMap => self.map.next_value_seed(seed)?,
            NextPayload::Buffered(payload) => payload.read(seed, "payload")?,
            NextPayload::Absent => return Ok(false),
        }
        Ok(true)
    }

    fn next_payload(&mut self) -> Result<NextPayload, R::Error> {
        if self.payload.is_none() && self.next_main_key()?.is_some() {
            return Ok(NextPayload::InMap);
        }
        Ok(self.payload.take().map_or(NextPayload::Absent, NextPayload::Buffered))
    }

    /// Reads the entry `key` of the `meta`, if there is one.
    pub(crate) fn meta_with<T, Seed>(
        &mut self,
        key: &str,
        seed: Seed,
    ) -> Result<Option<T>, R::Error>
    where
        Seed: for<'any> DeserializeSeed<'any, Value = T>,
    {
        let Some((entry, context)) = self.meta_entry(key)? else { return Ok(None) };
        Ok(Some(entry.read(seed, &context)?))
    }

    fn meta_entry(&mut self, key: &str) -> Result<Option<(Buffered, String)>, R::Error> {
        self.read_to_end()?;
        let exact = self.meta.entry(key);
        let entry = match &self.lent_meta {
            Some(lent) => lent.get(key).map(|value| Buffered::unless_edited(exact, value)),
            None => exact,
        };
        Ok(entry.map(|entry| (entry, format!("meta.{key}"))))
    }

    fn read_to_end(&mut self) -> Result<(), R::Error> {
        while self.next_main_key()?.is_some() {
            self.payload = Some(self.map.next_value()?);
        }
        Ok(())
    }

    fn next_main_key(&mut self) -> Result<Option<Main>, R::Error> {
        while !self.ended {
            match self.map.next_key::<String>()?.as_deref() {
                Some("type") => return self.once(Main::Type, "type"),
                Some("payload") => return self.once(Main::Payload, "payload"),
                Some("meta") => self.meta = self.map.next_value()?,
                Some("error") => self.error = self.map.next_value()?,
                Some(_) => _ = self.map.next_value::<IgnoredAny>()?,
                None => self.ended = true,
            }
        }
        Ok(None)
    }

    fn once(&mut self, key: Main, name: &'static str) -> Result<Option<Main>, R::Error> {
        if core::mem::replace(&mut self.seen[key as usize], true) {
            return Err(Error::duplicate_field(name));
        }
        Ok(Some(key))
    }
}
