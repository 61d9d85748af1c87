//! Writes an action in the wire format.

use super::format::{is_form, is_json};
use super::write::{Fields, Payload, WriteList};
use super::{WireAction, exact, keys::Keys};
use crate::ActionType;
use alloc::string::{String, ToString};
use alloc::{boxed::Box, vec::Vec};
use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value, value::RawValue};

/// Serializes an action in the wire format. Call it from the `Serialize` impl of an action whose
/// [`WireAction`] impl you have written.
///
/// ```
#[doc = include_str!("example.txt")]
/// let json = slice_runtime::wire::serialize(&CounterAction::add(5), serde_json::value::Serializer)?;
/// assert_eq!(json, serde_json::json!({"type": "counter/add", "payload": 5}));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if the serializer does. It also fails where the format would have the action read back as
/// another, as JSON would for an argument `Some(None)`.
pub fn serialize<A: WireAction, W: Serializer>(
    action: &A,
    serializer: W,
) -> Result<W::Ok, W::Error> {
    exact::check::<A, W>(action)?;
    if is_form::<W::Error>() {
        let json = super::to_json(&Written(action)).map_err(Error::custom)?;
        return serializer.serialize_str(&json);
    }
    write(action, serializer)
}

/// Serialises an action as an object in any format, without the check that it would read back the same.
pub(super) struct Written<'a, A>(pub(super) &'a A);

impl<A: WireAction> Serialize for Written<'_, A> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        write(self.0, serializer)
    }
}

fn write<A: WireAction, W: Serializer>(action: &A, serializer: W) -> Result<W::Ok, W::Error> {
    let action_type = action.action_type();
    action.write(Outgoing {
        serializer,
        action_type,
        meta: Map::new(),
        exact_items: Vec::new(),
        error: None,
    })
}

/// Ends a reducer's action with its arguments.
pub fn write_case<W: Serializer>(
    out: Outgoing<W>,
    payload: Fields<impl WriteList>,
    meta: Fields<impl WriteList>,
) -> Result<W::Ok, W::Error> {
    let payload = Payload(payload);
    out.end(if payload.0.0.is_empty() { None } else { Some(&payload) }, meta)
}

/// Ends the action of a `no_serde` field.
pub fn refuse_to_write<W: Serializer>(out: Outgoing<W>) -> Result<W::Ok, W::Error> {
    let action_type = out.action_type;
    Err(Error::custom(format_args!(
        "{action_type} has no wire form, since its field is `no_serde`"
    )))
}

/// An action that is being written, and has its type so far. [`WireAction::write`] gets one.
///
/// Add to its `meta` first. Then finish it with [`payload`](Self::payload) or
/// [`without_payload`](Self::without_payload), or pass it on to an inner action's `write`.
///
/// ```
#[doc = include_str!("by_hand_example.txt")]
/// impl WireAction for SetVolume {
///     const NAMES: Names = Names::one("player");
///
///     fn write<W: Serializer>(&self, mut out: Outgoing<W>) -> Result<W::Ok, W::Error> {
///         *out.meta("source") = "remote".into();
///         out.payload(&self.0)
///     }
/// #   fn read<'de, R: MapAccess<'de>>(_: &str, _: &mut Incoming<R>) -> Option<Result<Self, R::Error>> { None }
/// }
///
/// let json = wire::serialize(&SetVolume(7), serde_json::value::Serializer)?;
/// assert_eq!(json["payload"], 7);
/// assert_eq!(json["meta"]["source"], "remote");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Outgoing<W> {
    serializer: W,
    action_type: ActionType,
    meta: Map<String, Value>,
    /// The text of those items of lists in `meta` that a `Value` would alter, by key and index.
    exact_items: Vec<(String, usize, Box<RawValue>)>,
    error: Option<Value>,
}

impl<W: Serializer> Outgoing<W> {
    /// Returns the entry `key` of the action's `meta` for you to set. A new entry is `null`.
    pub fn meta(&mut self, key: &str) -> &mut Value {
        self.meta.entry(key).or_insert(Value::Null)
    }

    /// Adds `item` to the list `key` in the action's `meta`. In JSON it keeps the order of its keys
    /// and the width of its numbers, which a `Value` would not.
    ///
    /// # Errors
    ///
    /// If `item` cannot be written as JSON.
    pub fn push_meta(&mut self, key: &str, item: &impl Serialize) -> Result<(), W::Error> {
        exact::check_item(item, self.action_type.as_str())?;
        let mut list = self.meta(key).as_array_mut().map(core::mem::take).unwrap_or_default();
        let value = serde_json::to_value(item);
        if is_json::<W::Error>() {
            let text = serde_json::value::to_raw_value(item).map_err(Error::custom)?;
            if !value.as_ref().is_ok_and(|value| text.get().eq(&value.to_string())) {
                self.exact_items.push((key.into(), list.len(), text));
            }
            list.push(value.unwrap_or_default());
        } else {
            list.push(value.map_err(Error::custom)?);
        }
        *self.meta(key) = list.into();
        Ok(())
    }

    /// Sets the action's `error`.
    pub fn set_error(&mut self, error: Value) {
        self.error = Some(error);
    }

    /// Finishes writing an action that has no payload.
    ///
    /// # Errors
    ///
    /// Fails if the serializer does.
    pub fn without_payload(self) -> Result<W::Ok, W::Error> {
        self.end(None::<&()>, Fields(&[], ()))
    }

    /// Finishes writing the action, with `payload` as its payload.
    ///
    /// # Errors
    ///
    /// Fails if the serializer does.
    pub fn payload<T: Serialize + ?Sized>(self, payload: &T) -> Result<W::Ok, W::Error> {
        self.end(Some(payload), Fields(&[], ()))
    }

    /// Ends an action, with the reducer's own entries for its `meta`.
    pub(crate) fn end<T: Serialize + ?Sized>(
        self,
        payload: Option<&T>,
        own: Fields<impl WriteList>,
    ) -> Result<W::Ok, W::Error> {
        let mut open = self.begin(payload.is_some(), own.0)?;
        if let Some(payload) = payload {
            open.map.serialize_entry("payload", payload)?;
        }
        open.end(own)
    }

    /// Opens the action's object and writes its type. This is kept out of [`end`](Self::end), which is
    /// compiled again for each payload type.
    fn begin(self, has_payload: bool, own_keys: Keys) -> Result<Begun<W::SerializeMap>, W::Error> {
        let Self { serializer, action_type, meta, exact_items, error } = self;
        let has_meta = !meta.is_empty() || !own_keys.is_empty();
        let len =
            1 + usize::from(has_payload) + usize::from(has_meta) + usize::from(error.is_some());
        let mut map = serializer.serialize_map(Some(len))?;
        map.serialize_entry("type", action_type.as_str())?;
        Ok(Begun { map, meta, exact_items, error })
    }
}

/// An action whose type has been written.
struct Begun<M> {
    map: M,
    meta: Map<String, Value>,
    exact_items: Vec<(String, usize, Box<RawValue>)>,
    error: Option<Value>,
}

impl<M: SerializeMap> Begun<M> {
    fn end(mut self, own: Fields<impl WriteList>) -> Result<M::Ok, M::Error> {
        let meta = Meta { own, entries: &self.meta, exact_items: &self.exact_items };
        if meta.len() > 0 {
            self.map.serialize_entry("meta", &meta)?;
        }
        if let Some(error) = &self.error {
            self.map.serialize_entry("error", &Plain(error))?;
        }
        self.map.end()
    }
}

/// An action's `meta`: the reducer's `own` arguments, then the `entries` that wrappers have added.
struct Meta<'a, L> {
    own: Fields<L>,
    entries: &'a Map<String, Value>,
    exact_items: &'a [(String, usize, Box<RawValue>)],
}

impl<L> Meta<'_, L> {
    fn len(&self) -> usize {
        self.own.0.len() + self.entries.len()
    }
}

#[derive(serde::Serialize)]
#[serde(untagged)]
enum Item<'a> {
    Exact(&'a RawValue),
    Plain(Plain<'a>),
}

/// Writes a `Value` with numbers that any format can take. With serde_json's feature
/// `arbitrary_precision`, which any crate may turn on, a `Value` would write its numbers as structs with
/// a private name.
struct Plain<'a>(&'a Value);

impl Serialize for Plain<'_> {
    fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
        match self.0 {
            _ if is_json::<W::Error>() => self.0.serialize(out),
            Value::Array(items) => out.collect_seq(items.iter().map(Plain)),
            Value::Object(entries) => {
                out.collect_map(entries.iter().map(|(key, value)| (key, Plain(value))))
            }
            Value::Number(number) => match (number.as_u64(), number.as_i64(), number.as_f64()) {
                (Some(unsigned), ..) => out.serialize_u64(unsigned),
                (_, Some(signed), _) => out.serialize_i64(signed),
                (.., Some(float)) if number.is_f64() => out.serialize_f64(float),
                _ => Err(Error::custom("number out of range")),
            },
            other => other.serialize(out),
        }
    }
}

impl<L: WriteList> Serialize for Meta<'_, L> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let mut map = serializer.serialize_map(Some(self.len()))?;
        if is_json::<W::Error>() {
            self.own.1.write(self.own.0, &mut map)?;
        } else {
            // In any format the `meta` is read back as JSON, so it is written in JSON's shapes.
            let own = serde_json::to_value(&self.own).map_err(Error::custom)?;
            for (key, value) in own.as_object().into_iter().flatten() {
                map.serialize_entry(key, &Plain(value))?;
            }
        }
        for (key, value) in self.entries {
            let item = |(index, value)| {
                let exact =
                    self.exact_items.iter().find(|exact| (&exact.0, exact.1) == (key, index));
                exact.map_or(Item::Plain(Plain(value)), |exact| Item::Exact(&exact.2))
            };
            match value {
                Value::Array(list) => {
                    map.serialize_entry(key, &Vec::from_iter(list.iter().enumerate().map(item)))?
                }
                _ => map.serialize_entry(key, &Plain(value))?,
            }
        }
        map.end()
    }
}
