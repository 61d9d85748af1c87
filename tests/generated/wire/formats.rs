//! Each format that the manual names, and a way to reorder the keys of an action in it.

use fastrand::Rng;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fmt::Display;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Json,
    /// JSON that is read through a `serde_json::Value`.
    Value,
    Cbor,
    MessagePack,
    NamedMessagePack,
    Ron,
    Postcard,
    Form,
}

pub const FORMATS: [Format; 8] = {
    use Format::*;
    [Json, Value, Cbor, MessagePack, NamedMessagePack, Ron, Postcard, Form]
};

#[derive(Serialize, Deserialize)]
struct Fields<A> {
    action: A,
}

fn worded<T>(result: Result<T, impl Display>) -> Result<T, String> {
    result.map_err(|error| error.to_string())
}

impl Format {
    pub fn write(self, action: &impl Serialize) -> Result<Vec<u8>, String> {
        match self {
            Self::Json | Self::Value => worded(serde_json::to_vec(action)),
            Self::Cbor => {
                let mut bytes = Vec::new();
                worded(ciborium::into_writer(action, &mut bytes)).map(|()| bytes)
            }
            Self::MessagePack => worded(rmp_serde::to_vec(action)),
            Self::NamedMessagePack => worded(rmp_serde::to_vec_named(action)),
            Self::Ron => worded(ron::to_string(action)).map(String::into_bytes),
            Self::Postcard => worded(postcard::to_allocvec(action)),
            Self::Form => worded(serde_qs::to_string(&Fields { action })).map(String::into_bytes),
        }
    }

    pub fn read<A: DeserializeOwned>(self, bytes: &[u8]) -> Result<A, String> {
        match self {
            Self::Json => worded(serde_json::from_slice(bytes)),
            Self::Value => {
                worded(serde_json::from_slice::<Value>(bytes).and_then(serde_json::from_value))
            }
            Self::Cbor => worded(ciborium::from_reader(bytes)),
            Self::MessagePack | Self::NamedMessagePack => worded(rmp_serde::from_slice(bytes)),
            Self::Ron => worded(ron::de::from_bytes(bytes)),
            Self::Postcard => worded(postcard::from_bytes(bytes)),
            Self::Form => worded(serde_qs::from_bytes(bytes)).map(|Fields { action }| action),
        }
    }

    /// The action in `bytes` with its keys in another order, if the format has keys.
    pub fn shuffle(self, bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
        match self {
            Self::Json | Self::Value | Self::Ron => shuffle_text(&bytes, rng),
            Self::Cbor => {
                let mut action: ciborium::Value = ciborium::from_reader(&bytes[..]).unwrap();
                rng.shuffle(action.as_map_mut().unwrap());
                self.write(&action).unwrap()
            }
            Self::MessagePack | Self::NamedMessagePack => shuffle_packed(&bytes, rng),
            Self::Postcard | Self::Form => bytes,
        }
    }
}

/// Reorders the entries of a map in braces, and of each map that is one of its values.
fn shuffle_text(map: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (mut entries, mut entry) = (Vec::new(), Vec::new());
    let (mut depth, mut quote, mut is_escaped) = (0, None, false);
    for &byte in &map[1..map.len() - 1] {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            _ if quote == Some(byte) => quote = None,
            _ if quote.is_some() => {}
            b'"' | b'\'' => quote = Some(byte),
            b'{' | b'[' | b'(' => depth += 1,
            b'}' | b']' | b')' => depth -= 1,
            b',' if depth == 0 => {
                entries.push(std::mem::take(&mut entry));
                continue;
            }
            _ => {}
        }
        entry.push(byte);
    }
    entries.push(entry);
    for entry in &mut entries {
        for key in [&b"\"payload\":"[..], b"\"meta\":"] {
            if let Some(inner) = entry.strip_prefix(key).filter(|value| value.starts_with(b"{")) {
                *entry = [key, &shuffle_text(inner, rng)].concat();
            }
        }
    }
    rng.shuffle(&mut entries);
    [b"{", &entries.join(&b',')[..], b"}"].concat()
}

/// The map of an action is small, so its header is one byte.
fn shuffle_packed(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (header, mut rest) = bytes.split_at(1);
    let mut entries = Vec::new();
    while !rest.is_empty() {
        let entry = rest;
        for _key_then_value in 0..2 {
            rmp_serde::from_read::<_, IgnoredAny>(&mut rest).unwrap();
        }
        entries.push(&entry[..entry.len() - rest.len()]);
    }
    rng.shuffle(&mut entries);
    [header, &entries.concat()].concat()
}
