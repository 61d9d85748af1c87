//! Reads an action that came from outside, and refuses all that plain reading would pass over.

use super::buffered::{Buffered, Part};
use super::incoming::{ActionVisitor, Incoming, Reading};
use super::{WireAction, keys::is_key};
use crate::text::OneLine;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt::Display;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// An action that came from a client or a person. It is written as the action is.
///
/// Plain reading skips the keys that it does not know, since an old journal may have them. Reading
/// a `Strict` refuses them at any depth, so a misspelt key cannot pass for one that was left out.
/// It also refuses a thunk's `pending`, `fulfilled` and `rejected`, which only a run may send.
///
/// ```
/// # use slice_runtime::slice;
/// use slice_runtime::wire::Strict;
///
/// struct Cart(u32);
///
/// #[slice(serde)]
/// impl Cart {
///     fn add(&mut self, count: u32, coupon: Option<String>) { self.0 += count }
/// }
///
/// let body = r#"{"type":"cart/add","payload":{"count":2,"coupon":"SPRING"}}"#;
/// let Strict(action) = serde_json::from_str::<Strict<CartAction>>(body)?;
/// assert_eq!(action, CartAction::add(2, Some("SPRING".into())));
///
/// let misspelt = r#"{"type":"cart/add","payload":{"count":2,"cupon":"SPRING"}}"#;
/// let error = serde_json::from_str::<Strict<CartAction>>(misspelt).unwrap_err();
/// assert!(error.to_string().starts_with(r#"unknown key "cupon""#));
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// A key is unknown if the payload's own `Deserialize` skips it, as it does a field with
/// `skip_deserializing`. Serde hides the keys inside a `flatten` field, and inside an enum that is
/// untagged or has a `tag`, so give such a type `deny_unknown_fields`. An action inside a payload is read
/// strictly too, which needs the feature `std`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Strict<A>(pub A);

impl<A: Serialize> Serialize for Strict<A> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, A: WireAction> Deserialize<'de> for Strict<A> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = || ActionVisitor::<A, Audited>::read(deserializer).map(Self);
        #[cfg(feature = "std")]
        return super::flag::with(&IS_READING, read);
        #[cfg(not(feature = "std"))]
        read()
    }
}

enum Audited {}

impl Reading for Audited {
    fn read<'de, A: WireAction, R: MapAccess<'de>>(map: R) -> Result<A, R::Error> {
        Incoming::new(StrictMap(map), Some(Audit::default())).read_action()
    }
}

#[cfg(feature = "std")]
std::thread_local!(static IS_READING: core::cell::Cell<bool> = const { core::cell::Cell::new(false) });

/// Whether this thread is reading a [`Strict`] action, or an action in the payload of one.
pub(crate) fn is_reading() -> bool {
    #[cfg(feature = "std")]
    return IS_READING.get();
    #[cfg(not(feature = "std"))]
    false
}

/// The map of a strict action, which watches each value.
struct StrictMap<R>(R);

// This impl does nothing but make the type need a drop, which is how `may_be_strict` knows it.
impl<R> Drop for StrictMap<R> {
    fn drop(&mut self) {}
}

/// Whether `R` may be the map of a strict action. It is known at compile time, so an app that reads
/// nothing strictly does not compile each payload's reader a second time.
///
/// The test is whether `R` needs a drop. A [`StrictMap`] does, and so do the maps inside its values,
/// each of which owns its last key. The maps of the formats themselves only borrow.
pub(super) const fn may_be_strict<R>() -> bool {
    core::mem::needs_drop::<R>()
}

impl<'de, R: MapAccess<'de>> MapAccess<'de> for StrictMap<R> {
    type Error = R::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        key: K,
    ) -> Result<Option<K::Value>, R::Error> {
        self.0.next_key_seed(key)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, value: V) -> Result<V::Value, R::Error> {
        self.0.next_value_seed(Watched(value))
    }
}

/// A seed that fails if its value has a key that it skips.
pub(super) struct Watched<Seed>(pub(super) Seed);

impl<'de, Seed: DeserializeSeed<'de>> DeserializeSeed<'de> for Watched<Seed> {
    type Value = Seed::Value;

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<Seed::Value, D::Error> {
        let mut first = None;
        let mut note = |path: serde_ignored::Path<'_>| {
            first.get_or_insert_with(|| path.to_string());
        };
        let mut note: &mut dyn FnMut(serde_ignored::Path<'_>) = &mut note;
        let read = self.0.deserialize(serde_ignored::Deserializer::new(value, &mut note));
        match first {
            // The path has a `?` for each `Option` and newtype on the way.
            Some(path) => Err(unknown_key(&path.replace("?.", ""))),
            None => read,
        }
    }
}

pub(super) fn unknown_key<E: Error>(key: &dyn Display) -> E {
    E::custom(format_args!("unknown key {}", OneLine(&format_args!("{:?}", key.to_string()))))
}

/// Which parts of a strict action have been asked for.
#[derive(Default)]
pub(super) struct Audit {
    /// The keys of the `meta` that were read. `popped_lists` has those from which items were taken.
    pub(super) read_keys: Vec<String>,
    pub(super) popped_lists: Vec<String>,
    /// A wrapper has had the whole `meta`, and may know any key in it.
    pub(super) has_lent_meta: bool,
    pub(super) has_read_error: bool,
}

impl Audit {
    /// Fails if a part was not asked for. `lent_meta` is what is left of the `meta`, if it was edited.
    pub(super) fn finish<E: Error>(
        &self,
        unread_payload: Option<&Part>,
        meta: &Buffered,
        lent_meta: Option<&Value>,
        error: &Buffered,
    ) -> Result<(), E> {
        if unread_payload.is_some_and(|payload| !payload.is_null()) {
            return Err(E::custom("this action takes no payload"));
        }
        if !error.is_null() && !self.has_read_error {
            return Err(unknown_key(&"error"));
        }
        if meta.is_null() || self.has_lent_meta {
            return Ok(());
        }
        let keys = meta.keys().ok_or_else(|| E::custom("`meta` is not an object"))?;
        for (index, key) in keys.iter().enumerate() {
            let is_left = |list: &Value| list.as_array().is_none_or(|items| !items.is_empty());
            if self.popped_lists.contains(key) {
                if lent_meta.and_then(|meta| meta.get(key)).is_some_and(is_left) {
                    return Err(E::custom(format_args!("`meta.{key}` has too many items")));
                }
            } else if !self.read_keys.iter().any(|known| is_key(key, known)) {
                return Err(unknown_key(&format!("meta.{key}")));
            }
            if keys[..index].contains(key) {
                return Err(E::custom(format_args!("duplicate field `meta.{}`", OneLine(key))));
            }
        }
        Ok(())
    }
}
