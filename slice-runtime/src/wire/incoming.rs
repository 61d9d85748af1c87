//! Reads an action from the wire format, with its keys in any order.

use super::buffered::{Buffered, Part};
use super::format::is_form;
use super::strict::{Audit, Watched, is_reading, may_be_strict, unknown_key};
use super::{WireAction, nearest::unknown_type};
use alloc::{format, string::String};
use core::{fmt, marker::PhantomData};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor,
};
use serde_json::Value;

/// Deserializes an action from the wire format. Call it from the `Deserialize` impl of an action
/// whose [`WireAction`] impl you have written.
///
/// ```
#[doc = include_str!("example.txt")]
/// let json = serde_json::json!({"type": "counter/add", "payload": 5});
/// let action: CounterAction = slice_runtime::wire::deserialize(json)?;
/// assert_eq!(action, CounterAction::add(5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the type is missing or unknown, or the payload does not fit it.
pub fn deserialize<'de, A: WireAction, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<A, D::Error> {
    ActionVisitor::<A, Lenient>::read(deserializer)
}

pub(super) fn from_json<A: WireAction>(json: &str) -> serde_json::Result<A> {
    ActionVisitor::<A, Lenient>::read_json(json)
}

/// How strictly an action is read. This is a type and not a flag, because with a flag the compiler would
/// instantiate both branches. For an action that contains itself, that would never end.
pub(super) trait Reading {
    fn read<'de, A: WireAction, R: MapAccess<'de>>(map: R) -> Result<A, R::Error>;
}

enum Lenient {}

impl Reading for Lenient {
    fn read<'de, A: WireAction, R: MapAccess<'de>>(map: R) -> Result<A, R::Error> {
        let is_in_strict_payload = const { may_be_strict::<R>() } && is_reading();
        Incoming::new(map, is_in_strict_payload.then(Audit::default)).read_action()
    }
}

pub(super) struct ActionVisitor<A, K>(PhantomData<(A, K)>);

impl<A: WireAction, K: Reading> ActionVisitor<A, K> {
    pub(super) fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<A, D::Error> {
        if is_form::<D::Error>() {
            return deserializer.deserialize_any(FormVisitor(Self(PhantomData)));
        }
        deserializer.deserialize_map(Self(PhantomData))
    }

    fn read_json(json: &str) -> serde_json::Result<A> {
        let mut input = serde_json::Deserializer::from_str(json);
        let action = input.deserialize_map(Self(PhantomData))?;
        input.end()?;
        Ok(action)
    }
}

impl<'de, A: WireAction, K: Reading> Visitor<'de> for ActionVisitor<A, K> {
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an action: an object with a `type`")
    }

    fn visit_map<R: MapAccess<'de>>(self, map: R) -> Result<A, R::Error> {
        K::read(map)
    }
}

/// Takes an action as JSON text, or as the fields of a form whose values are all strings.
struct FormVisitor<A, K>(ActionVisitor<A, K>);

impl<'de, A: WireAction, K: Reading> Visitor<'de> for FormVisitor<A, K> {
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an action as JSON")
    }

    fn visit_str<E: Error>(self, json: &str) -> Result<A, E> {
        ActionVisitor::<A, K>::read_json(json).map_err(E::custom)
    }

    fn visit_map<R: MapAccess<'de>>(self, map: R) -> Result<A, R::Error> {
        self.0.visit_map(map)
    }
}

/// The keys of an action. `next_main_key` buffers `Meta` and `Error` itself, and leaves the values of
/// `Type` and `Payload` to its caller.
#[derive(Clone, Copy)]
enum Main {
    Type,
    Payload,
    Meta,
    Error,
}

pub(super) enum NextPayload {
    /// The payload is the next value of the map.
    InMap,
    Buffered(Part),
    Absent,
}

/// The rest of an action whose type has been read. [`WireAction::read`] takes the payload, `meta`
/// and `error` from it.
///
/// Ask for the payload first if you can, because asking for `meta` before it makes the payload wait
/// in a buffer.
///
/// ```
#[doc = include_str!("by_hand_example.txt")]
/// impl WireAction for SetVolume {
///     const NAMES: Names = Names::one("player");
///
///     fn read<'de, R: MapAccess<'de>>(
///         action_type: &str,
///         input: &mut Incoming<R>,
///     ) -> Option<Result<Self, R::Error>> {
///         (action_type == "player/setVolume").then(|| input.payload().map(SetVolume))
///     }
/// #   fn write<W: Serializer>(&self, out: Outgoing<W>) -> Result<W::Ok, W::Error> { out.payload(&self.0) }
/// }
///
/// let json = serde_json::json!({"type": "player/setVolume", "payload": 7});
/// assert_eq!(wire::deserialize::<SetVolume, _>(json)?, SetVolume(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Incoming<R> {
    map: R,
    /// A payload that came before it was asked for. The usual order streams it instead.
    payload: Option<Part>,
    /// Which keys have come so far, indexed by [`Main`].
    seen: [bool; 4],
    meta: Buffered,
    /// What [`Self::meta`] has lent out, for a wrapper to edit.
    lent_meta: Option<Value>,
    error: Buffered,
    ended: bool,
    /// Which parts have been read. It is `None` unless the action is [`Strict`](super::Strict).
    audit: Option<Audit>,
}

impl<'de, R: MapAccess<'de>> Incoming<R> {
    pub(super) fn new(map: R, audit: Option<Audit>) -> Self {
        let (meta, error) = (Buffered::NULL, Buffered::NULL);
        Self {
            map,
            payload: None,
            seen: [false; 4],
            meta,
            lent_meta: None,
            error,
            ended: false,
            audit,
        }
    }

    pub(super) fn read_action<A: WireAction>(mut self) -> Result<A, R::Error> {
        let action_type: String = loop {
            match self.next_main_key()? {
                Some(Main::Type) => break self.map.next_value()?,
                Some(_) => self.payload = Some(self.map.next_value()?),
                None => return Err(Error::missing_field("type")),
            }
        };
        let unknown = || Err(Error::custom(unknown_type(&action_type, A::NAMES)));
        let action = A::read(&action_type, &mut self).unwrap_or_else(unknown)?;
        self.read_to_end()?;
        if const { may_be_strict::<R>() }
            && let Some(audit) = &self.audit
        {
            audit.finish(
                self.payload.as_ref(),
                &self.meta,
                self.lent_meta.as_ref(),
                &self.error,
            )?;
        }
        Ok(action)
    }

    /// Reads the action's payload as a `T`. A missing payload is read as `null`.
    ///
    /// # Errors
    ///
    /// If it is not a `T`.
    pub fn payload<T: DeserializeOwned>(&mut self) -> Result<T, R::Error> {
        match self.read_payload(PhantomData)? {
            Some(payload) => Ok(payload),
            None => Buffered::NULL.read(PhantomData, "missing payload"),
        }
    }

    /// Returns the action's `meta`, or `null` if it has none.
    ///
    /// # Errors
    ///
    /// If the rest of the action cannot be read.
    pub fn meta(&mut self) -> Result<&mut Value, R::Error> {
        if let Some(audit) = &mut self.audit {
            audit.has_lent_meta = true;
        }
        self.lend_meta()
    }

    fn lend_meta(&mut self) -> Result<&mut Value, R::Error> {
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
        if let Some(audit) = &mut self.audit {
            audit.popped_lists.push(key.into());
        }
        let list = self.lend_meta()?.get_mut(key).and_then(Value::as_array_mut);
        let Some((item, index)) = list.and_then(|list| Some((list.pop()?, list.len()))) else {
            return Err(Error::custom(format_args!("missing field `{context}`")));
        };
        let exact = self.meta.entry(key).and_then(|list| list.item(index));
        self.read_part(&Part::Json(Buffered::unless_edited(exact, &item)), PhantomData, &context)
    }

    /// Returns the action's `error`, or `null` if it has none.
    ///
    /// # Errors
    ///
    /// If the rest of the action cannot be read.
    pub fn error(&mut self) -> Result<Value, R::Error> {
        self.read_to_end()?;
        if let Some(audit) = &mut self.audit {
            audit.has_read_error = true;
        }
        self.error.read(PhantomData, "error")
    }

    /// Gives the payload to `seed`, if there is one.
    pub(super) fn read_payload<T, Seed>(&mut self, seed: Seed) -> Result<Option<T>, R::Error>
    where
        Seed: for<'any> DeserializeSeed<'any, Value = T>,
    {
        match self.next_payload()? {
            NextPayload::InMap => self.map.next_value_seed(seed).map(Some),
            NextPayload::Buffered(payload) => self.read_part(&payload, seed, "payload").map(Some),
            NextPayload::Absent => Ok(None),
        }
    }

    /// Reads a payload that is [`NextPayload::InMap`].
    pub(super) fn stream_payload<Seed: DeserializeSeed<'de>>(
        &mut self,
        seed: Seed,
    ) -> Result<Seed::Value, R::Error> {
        self.map.next_value_seed(seed)
    }

    /// Reads a buffered part, strictly if this action is strict. An error starts with `context`, because
    /// the part's position in the input is lost.
    pub(super) fn read_part<T, Seed>(
        &self,
        part: &Part,
        seed: Seed,
        context: &str,
    ) -> Result<T, R::Error>
    where
        Seed: for<'any> DeserializeSeed<'any, Value = T>,
    {
        if const { may_be_strict::<R>() } && self.audit.is_some() {
            return part.read(Watched(seed), context);
        }
        part.read(seed, context)
    }

    pub(super) fn next_payload(&mut self) -> Result<NextPayload, R::Error> {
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
        self.read_part(&entry, seed, &context).map(Some)
    }

    /// The entry `key` of the `meta`, and its name for an error.
    pub(super) fn meta_entry(&mut self, key: &str) -> Result<Option<(Part, String)>, R::Error> {
        self.read_to_end()?;
        if let Some(audit) = &mut self.audit {
            audit.read_keys.push(key.into());
        }
        let exact = self.meta.entry(key);
        let entry = match &self.lent_meta {
            Some(lent) => lent.get(key).map(|value| Buffered::unless_edited(exact, value)),
            None => exact,
        };
        Ok(entry.map(|entry| (Part::Json(entry), format!("meta.{key}"))))
    }

    fn read_to_end(&mut self) -> Result<(), R::Error> {
        while self.next_main_key()?.is_some() {
            self.payload = Some(self.map.next_value()?);
        }
        Ok(())
    }

    /// Reads on to the next `type` or `payload` key, and buffers any `meta` or `error` on the way.
    /// Returns `None` at the end of the action.
    fn next_main_key(&mut self) -> Result<Option<Main>, R::Error> {
        while !self.ended {
            match self.map.next_key::<String>()?.as_deref() {
                Some("type") => return self.once(Main::Type, "type"),
                Some("payload") => return self.once(Main::Payload, "payload"),
                Some("meta") => self.meta = self.side_value(Main::Meta, "meta")?,
                Some("error") => self.error = self.side_value(Main::Error, "error")?,
                Some(key) if self.audit.is_some() => return Err(unknown_key(&key)),
                Some(_) => _ = self.map.next_value::<IgnoredAny>()?,
                None => self.ended = true,
            }
        }
        Ok(None)
    }

    /// Reads the value of `meta` or `error`. A strict action may not repeat the key. In any other, the
    /// last value counts.
    fn side_value(&mut self, key: Main, name: &'static str) -> Result<Buffered, R::Error> {
        if self.audit.is_some() {
            self.once(key, name)?;
        }
        self.map.next_value()
    }

    fn once(&mut self, key: Main, name: &'static str) -> Result<Option<Main>, R::Error> {
        if core::mem::replace(&mut self.seen[key as usize], true) {
            return Err(Error::duplicate_field(name));
        }
        Ok(Some(key))
    }
}
