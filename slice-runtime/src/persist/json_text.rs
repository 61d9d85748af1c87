//! Takes apart JSON text that is known to be valid, without copying it.

use serde_json::Result;
use std::string::String;

/// The items of an array, or an object's keys and values in turn.
pub(super) fn children(container: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = &container[1..container.len() - 1];
    core::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        let child;
        (child, rest) = rest.split_at(value_len(rest));
        Some(child).filter(|child| !child.is_empty())
    })
}

/// The keys of an object, and the text of each value.
pub(super) fn members(object: &str) -> impl Iterator<Item = Result<(String, &str)>> {
    let mut children = children(object);
    core::iter::from_fn(move || children.next().zip(children.next()))
        .map(|(key, value)| Ok((serde_json::from_str(key)?, value)))
}

/// The length of the value that `json` starts with.
fn value_len(json: &str) -> usize {
    let (mut depth, mut in_string, mut bytes) = (0, false, json.bytes().enumerate());
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b',' | b':' | b' ' | b'\t' | b'\r' | b'\n' if depth == 0 => return index,
            _ => {}
        }
    }
    json.len()
}
