//! Hashes a value as serde sees it. Unlike its JSON, that tells `Some(None)` from `None`.

use crate::wire::walk::{Container, Event, walk};
use serde::Serialize;
use serde_json::Result;
use std::vec::Vec;

/// The deepest nesting that is hashed. Deeper nesting could overflow the stack.
const MAX_DEPTH: usize = 500;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Fingerprint {
    /// A hash that ignores the order of a `HashMap` and a `HashSet`. It says whether a value has
    /// changed.
    pub(super) value: u64,
    /// A hash that ignores the order of every collection. It compares a value with its copy, in
    /// which another crate's collection may have another order.
    pub(super) contents: u64,
}

impl Fingerprint {
    pub(super) fn of(value: &impl Serialize) -> Result<Self> {
        let mut hasher = Hasher::default();
        walk(value, MAX_DEPTH, &mut |event| {
            hasher.add(event);
            Ok(())
        })?;
        Ok(hasher.finish())
    }

    fn leaf(hash: u64) -> Self {
        Self { value: hash, contents: hash }
    }

    fn then(self, next: Self) -> Self {
        Self { value: mix(self.value, next.value), contents: mix(self.contents, next.contents) }
    }
}

/// Takes the events of one walk.
#[derive(Default)]
pub(super) struct Hasher {
    open: Vec<Unclosed>,
    /// How many times the next value is wrapped in `Some`.
    somes: u64,
    whole: Fingerprint,
}

struct Unclosed {
    container: Container,
    members: Fingerprint,
    /// In a map, the key whose value comes next.
    key: Option<Fingerprint>,
}

impl Hasher {
    pub(super) fn add(&mut self, event: Event<'_>) {
        let hash = match event {
            Event::Some => return self.somes += 1,
            Event::Open(container) => return self.begin(container),
            Event::Close => return self.end(),
            Event::Unit => 1,
            Event::None => 2,
            Event::Bool(value) => 3 + u64::from(value),
            Event::Integer { bits, .. } => mix(mix(5, bits as u64), (bits >> 64) as u64),
            Event::Float(float) => mix(6, float.to_bits()),
            Event::Text(text) | Event::Raw(text) => hash_bytes(text.as_bytes()),
            Event::Bytes(bytes) => hash_bytes(bytes),
        };
        let leaf = self.wrapped(hash);
        self.put(leaf);
    }

    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(super) fn finish(self) -> Fingerprint {
        self.whole
    }

    fn wrapped(&mut self, hash: u64) -> Fingerprint {
        Fingerprint::leaf(mix(core::mem::take(&mut self.somes) + 7, hash))
    }

    fn begin(&mut self, container: Container) {
        let name = if let Container::Variant(name) = container { name } else { "" };
        let members = self.wrapped(hash_bytes(name.as_bytes()).wrapping_add(1));
        self.open.push(Unclosed { container, members, key: None });
    }

    fn end(&mut self) {
        if let Some(level) = self.open.pop() {
            self.put(level.members);
        }
    }

    /// Adds a finished value to the innermost open container, or makes it the result if there is none.
    fn put(&mut self, mut member: Fingerprint) {
        let Some(level) = self.open.last_mut() else {
            self.whole = member;
            return;
        };
        if let Container::Map { .. } = level.container {
            let Some(key) = level.key.take() else {
                level.key = Some(member);
                return;
            };
            member = key.then(member);
        }
        let (before, in_order) = (level.members, level.members.then(member));
        level.members = match level.container {
            Container::List { is_hashed } | Container::Map { is_hashed } => Fingerprint {
                value: if is_hashed { add(before.value, member.value) } else { in_order.value },
                contents: add(before.contents, member.contents),
            },
            _ => in_order,
        };
    }
}

/// Adds a member to a sum whose order does not matter.
pub(super) fn add(sum: u64, member: u64) -> u64 {
    sum.wrapping_add(mix(8, member))
}

pub(super) fn mix(before: u64, next: u64) -> u64 {
    let fold = |value: u64| {
        let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
        ((product >> 64) as u64 ^ product as u64).wrapping_add(1)
    };
    fold(fold(before) ^ next)
}

pub(super) fn hash_bytes(bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let last = rest.iter().fold(0, |word, byte| word << 8 | u64::from(*byte));
    let start = mix(bytes.len() as u64, last);
    words.iter().fold(start, |hash, word| mix(hash, u64::from_le_bytes(*word)))
}
