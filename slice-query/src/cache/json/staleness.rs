//! Finds the entries of a saved cache that may differ from the server's data, however young they are.

use crate::erased::Endpoints;
use serde_json::{Value, value::RawValue};
use std::any::Any;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Marks every entry of a cache that was just read as stale, if it was saved during a mutation.
///
/// The server may have carried that mutation out, and its tags cannot be worked out, since they may
/// depend on a reply that never came.
pub fn doubt_if_cut_off(cache: &mut dyn Any, endpoints: &Endpoints) {
    if !endpoints.mutations.iter().any(|mutation| mutation.calls(cache).was_cut_off) {
        return;
    }
    for key in endpoints.keys(cache) {
        let entries = &mut key.query.entries_mut(cache).by_args;
        entries.edit_one(&key.args, |entry| entry.is_stale = true);
    }
}

/// Whether a saved call has neither a reply nor an error.
pub(super) fn is_pending(call: &RawValue) -> bool {
    let has_error = field(call, "error").is_some_and(|error| error.get() != "null");
    !has_error && field(call, "data").is_none()
}

/// Whether the data of a saved entry has the same fields as `read`, which is the JSON of what the
/// endpoint's current type made of it. If not, a field was dropped, or was filled with a default.
///
/// Values and their order are not compared, since a set need not be written in the same order twice.
pub(super) fn is_whole(entry: &RawValue, read: &str) -> bool {
    let names = |json| serde_json::from_str(json).ok().as_ref().map(field_names);
    field(entry, "data")
        .is_some_and(|saved| saved.get() == read || names(saved.get()) == names(read))
}

fn field<'a>(object: &'a RawValue, name: &str) -> Option<&'a RawValue> {
    serde_json::from_str::<HashMap<String, &RawValue>>(object.get()).ok()?.remove(name)
}

/// The sum of the hashes of the names of all the fields in `value`, at any depth.
fn field_names(value: &Value) -> u64 {
    let of_field = |(name, value): (&String, &Value)| {
        let mut hasher = DefaultHasher::new();
        (name, field_names(value)).hash(&mut hasher);
        hasher.finish()
    };
    match value {
        Value::Object(fields) => fields.iter().map(of_field).fold(0, u64::wrapping_add),
        Value::Array(items) => items.iter().map(field_names).fold(0, u64::wrapping_add),
        _ => 0,
    }
}
