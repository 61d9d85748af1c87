//! Refuses to write an action that would be read back as another.
//!
//! JSON, CBOR and MessagePack write `Some(None)` and `Some(())` as they write `None`. JSON does the same
//! for a NaN and an infinity, and so does a `meta` in any format. A type's serde options may make up for
//! that, so such a value is only *doubtful*. An action that has one is written and read back on trial,
//! and is refused if the copy has lost a doubtful value.

use super::format::{is_binary_json, is_form, is_json};
use super::walk::{Event, is_walk, walk};
use super::{WireAction, incoming, outgoing::Written};
use serde::{Serialize, Serializer, ser::Error};

#[cfg(feature = "std")]
std::thread_local!(static IS_OFF: core::cell::Cell<bool> = const { core::cell::Cell::new(false) });

/// Runs `write` without the check, for a writer that has a check of its own or reads nothing back.
pub(crate) fn unchecked<R>(write: impl FnOnce() -> R) -> R {
    #[cfg(feature = "std")]
    return super::flag::with(&IS_OFF, write);
    #[cfg(not(feature = "std"))]
    write()
}

fn is_off() -> bool {
    #[cfg(feature = "std")]
    return IS_OFF.get();
    #[cfg(not(feature = "std"))]
    false
}

/// What a format cannot write.
#[derive(Clone, Copy)]
struct Limits {
    some_of_null: bool,
    odd_floats: bool,
}

const JSON: Limits = Limits { some_of_null: true, odd_floats: true };

/// Fails if the format of `W` would write `action` so that it reads back as another action.
pub(super) fn check<A: WireAction, W: Serializer>(action: &A) -> Result<(), W::Error> {
    if is_walk::<W>() || is_off() {
        return Ok(());
    }
    let is_json = is_json::<W::Error>() || is_form::<W::Error>();
    let limits =
        Limits { some_of_null: is_json || is_binary_json::<W::Error>(), odd_floats: is_json };
    let count = doubts(&Written(action), limits);
    if count == 0 {
        return Ok(());
    }
    let json = unchecked(|| serde_json::to_string(&Written(action)));
    match json.and_then(|json| incoming::from_json::<A>(&json)) {
        Ok(copy) if doubts(&Written(&copy), limits) == count => Ok(()),
        // The action cannot be read back at all, so at least it cannot be taken for another.
        Err(_) if is_json => Ok(()),
        _ => Err(would_differ(action.action_type().as_str())),
    }
}

/// The check for an item that a wrapper adds to the `meta` of an action.
pub(super) fn check_item<E: Error>(item: &impl Serialize, action_type: &str) -> Result<(), E> {
    if is_off() || doubts(item, JSON) == 0 { Ok(()) } else { Err(would_differ(action_type)) }
}

fn would_differ<E: Error>(action_type: &str) -> E {
    E::custom(format_args!(
        "{action_type} would be read back as another action, since this format cannot tell its \
         `Some(None)`, `Some(())`, NaN or infinity from `None`"
    ))
}

/// How many doubtful values `action` has, if its payload has these `limits`.
fn doubts(action: &impl Serialize, limits: Limits) -> usize {
    let mut counter = Counter { payload: limits, ..Counter::NEW };
    _ = walk(action, usize::MAX / 2, &mut |event| {
        counter.add(event);
        Ok(())
    });
    counter.count
}

/// Counts the doubtful values in a walk of an action.
struct Counter {
    payload: Limits,
    count: usize,
    depth: usize,
    /// How many keys and values of the action's outer object have gone by. An even count means a key is
    /// next.
    parts: usize,
    is_in_meta: bool,
    is_in_some: bool,
}

impl Counter {
    const NEW: Self =
        Self { payload: JSON, count: 0, depth: 0, parts: 0, is_in_meta: false, is_in_some: false };

    fn add(&mut self, event: Event<'_>) {
        if self.depth == 1 && !matches!(event, Event::Some | Event::Close) {
            if self.parts.is_multiple_of(2) {
                self.is_in_meta = matches!(event, Event::Text("meta"));
            }
            self.parts += 1;
        }
        let limits = if self.is_in_meta { JSON } else { self.payload };
        let is_in_some = core::mem::replace(&mut self.is_in_some, matches!(event, Event::Some));
        match event {
            Event::Open(_) => self.depth += 1,
            Event::Close => self.depth -= 1,
            Event::None | Event::Unit | Event::Raw("null") if is_in_some && limits.some_of_null => {
                self.count += 1;
            }
            Event::Float(float) if !float.is_finite() && limits.odd_floats => self.count += 1,
            _ => {}
        }
    }
}
