use super::WireAction;
use crate::ActionType;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value};

/// Serializes an action in the wire format.
///
/// # Errors
///
/// The serializer's.
pub fn serialize<A: WireAction, W: Serializer>(
    action: &A,
    serializer: W,
) -> Result<W::Ok, W::Error> {
    let action_type = action.action_type();
    action.write(Outgoing { serializer, action_type, meta: Map::new(), error: None })
}

/// An action that is being written.
pub struct Outgoing<W> {
    serializer: W,
    action_type: ActionType,
    meta: Map<alloc::string::String, Value>,
    error: Option<Value>,
}

impl<W: Serializer> Outgoing<W> {
    /// The entry `key` of the action's `meta`, which starts as `null`.
    pub fn meta(&mut self, key: &str) -> &mut Value {
        self.meta.entry(key).or_insert(Value::Null)
    }

    /// Sets the action's `error`.
    pub fn set_error(&mut self, error: Value) {
        self.error = Some(error);
    }

    /// Ends an action that has no payload.
    ///
    /// # Errors
    ///
    /// The serializer's.
    pub fn without_payload(self) -> Result<W::Ok, W::Error> {
        self.end(None::<&()>)
    }

    /// Ends an action with its payload.
    ///
    /// # Errors
    ///
    /// The serializer's.
    pub fn payload<T: Serialize + ?Sized>(self, payload: &T) -> Result<W::Ok, W::Error> {
        self.end(Some(payload))
    }

    fn end<T: Serialize + ?Sized>(self, payload: Option<&T>) -> Result<W::Ok, W::Error> {
        let optional = [payload.is_some(), !self.meta.is_empty(), self.error.is_some()];
        let len = 1 + optional.into_iter().filter(|&present| present).count();
        let mut map = self.serializer.serialize_map(Some(len))?;
        map.serialize_entry("type", self.action_type.as_str())?;
        if let Some(payload) = payload {
            map.serialize_entry("payload", payload)?;
        }
        if !self.meta.is_empty() {
            map.serialize_entry("meta", &self.meta)?;
        }
        if let Some(error) = &self.error {
            map.serialize_entry("error", error)?;
        }
        map.end()
    }
}
