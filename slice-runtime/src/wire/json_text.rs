//! Takes apart JSON text, without copying it.
#![cfg_attr(not(feature = "persist"), allow(dead_code, reason = "only saving uses all of it"))]

use alloc::{borrow::Cow, string::String};
use serde_json::Result;

/// Each string, number, word and punctuation mark of `json`, with its offset.
pub(crate) fn tokens(json: &str) -> impl Iterator<Item = (usize, &str)> {
    let (bytes, mut end) = (json.as_bytes(), 0);
    core::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        end = start + token_len(&bytes[start..]);
        Some((start, &json[start..end]))
    })
}

fn token_len(json: &[u8]) -> usize {
    let is_punctuation = |byte: &u8| matches!(byte, b'[' | b']' | b'{' | b'}' | b',' | b':');
    if is_punctuation(&json[0]) {
        return 1;
    }
    if json[0] != b'"' {
        let ends = |byte: &u8| is_punctuation(byte) || byte.is_ascii_whitespace();
        return json.iter().position(ends).unwrap_or(json.len());
    }
    let mut index = 1;
    while index < json.len() && json[index] != b'"' {
        index += if json[index] == b'\\' { 2 } else { 1 };
    }
    json.len().min(index + 1)
}

/// The offset of each bracket of `json`, and how many arrays and objects are open after it.
fn depths(json: &str) -> impl Iterator<Item = (usize, usize)> {
    let (bytes, mut next, mut depth) = (json.as_bytes(), 0, 0_usize);
    core::iter::from_fn(move || {
        loop {
            let offset = next;
            next += 1;
            match bytes.get(offset)? {
                b'"' => next = offset + token_len(&bytes[offset..]),
                bracket @ (b'[' | b'{' | b']' | b'}') => {
                    let opens = matches!(bracket, b'[' | b'{');
                    depth = if opens { depth + 1 } else { depth.saturating_sub(1) };
                    return Some((offset, depth));
                }
                _ => {}
            }
        }
    })
}

/// How deeply the arrays and objects of `json` nest.
pub(crate) fn depth(json: &str) -> usize {
    depths(json).map(|(_, depth)| depth).max().unwrap_or(0)
}

/// Where the arrays and objects of `json` first nest deeper than `limit`.
pub(crate) fn too_deep(json: &str, limit: usize) -> Option<usize> {
    depths(json).find(|(_, depth)| *depth > limit).map(|(offset, _)| offset)
}

/// `json` without the white space between its tokens.
pub(crate) fn minified(json: &str) -> String {
    tokens(json).map(|(_, token)| token).collect()
}

/// The text that a string token stands for.
pub(crate) fn unquoted(token: &str) -> Cow<'_, str> {
    let inside = &token[1..token.len() - 1];
    if inside.contains('\\') {
        serde_json::from_str(token).map_or(inside.into(), Cow::Owned)
    } else {
        inside.into()
    }
}

/// The items of a valid array, or a valid object's keys and values in turn.
pub(crate) fn children(container: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = &container[1..container.len() - 1];
    core::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        let child;
        (child, rest) = rest.split_at(value_len(rest));
        Some(child).filter(|child| !child.is_empty())
    })
}

/// The keys of a valid object, and the text of each value.
pub(crate) fn members(object: &str) -> impl Iterator<Item = Result<(String, &str)>> {
    let mut children = children(object);
    core::iter::from_fn(move || children.next().zip(children.next()))
        .map(|(key, value)| Ok((serde_json::from_str(key)?, value)))
}

/// The length of the value that `json` starts with.
pub(crate) fn value_len(json: &str) -> usize {
    match tokens(json).next() {
        Some((_, "[" | "{")) => {
            depths(json).find(|(_, depth)| *depth == 0).map_or(json.len(), |(last, _)| last + 1)
        }
        first => first.map_or(json.len(), |(offset, token)| offset + token.len()),
    }
}
