use super::WireAction;
use alloc::string::String;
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
    deserializer.deserialize_map(ActionVisitor(PhantomData))
}

struct ActionVisitor<A>(PhantomData<A>);

impl<'de, A: WireAction> Visitor<'de> for ActionVisitor<A> {
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an action: an object with a `type`")
    }

    fn visit_map<R: MapAccess<'de>>(self, map: R) -> Result<A, R::Error> {
        let mut input =
            Incoming { map, payload: None, seen: [false; 2], meta: Value::Null, ended: false };
        let action_type: String = loop {
            match input.next_main_key()? {
                Some(Main::Type) => break input.map.next_value()?,
                Some(Main::Payload) => input.payload = Some(input.map.next_value()?),
                None => return Err(Error::missing_field("type")),
            }
        };
        let unknown = || Err(Error::custom(format_args!("unknown action type {action_type:?}")));
        let action = A::read(&action_type, &mut input).unwrap_or_else(unknown)?;
        input.read_to_end()?;
        Ok(action)
    }
}

/// The keys whose values the caller reads.
#[derive(Clone, Copy)]
enum Main {
    Type,
    Payload,
}

/// An action that is being read. Asking for its `meta` before its payload buffers the payload.
pub struct Incoming<R> {
    map: R,
    /// A payload that came before it was asked for. The usual order streams it instead.
    payload: Option<Value>,
    seen: [bool; 2],
    meta: Value,
    ended: bool,
}

impl<'de, R: MapAccess<'de>> Incoming<R> {
    /// Reads the payload. A missing one is `null`.
    ///
    /// # Errors
    ///
    /// If it is not a `T`.
    pub fn payload<T: DeserializeOwned>(&mut self) -> Result<T, R::Error> {
        self.payload_with(PhantomData)
    }

    /// The action's `meta`; `null` if it has none.
    ///
    /// # Errors
    ///
    /// If the rest of the action cannot be read.
    pub fn meta(&mut self) -> Result<&mut Value, R::Error> {
        self.read_to_end().map(|()| &mut self.meta)
    }

    pub(super) fn payload_with<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<T::Value, R::Error> {
        if self.payload.is_none() && self.next_main_key()?.is_some() {
            return self.map.next_value_seed(seed);
        }
        let (payload, context) = match self.payload.take() {
            Some(payload) => (payload, "payload"),
            None => (Value::Null, "missing payload"),
        };
        seed.deserialize(payload).map_err(|error| Error::custom(format_args!("{context}: {error}")))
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
