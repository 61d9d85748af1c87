//! The keys of a reducer's arguments.

pub(crate) type Keys = &'static [&'static str];

/// The index in `keys` of the key `found`. An exact match is preferred.
pub(super) fn position(keys: Keys, found: &str) -> Option<usize> {
    let exact = keys.iter().position(|key| *key == found);
    exact.or_else(|| keys.iter().position(|key| is_key(found, key)))
}

/// Whether `found` is the key `expected`. In stored actions, `rename_all` may have written a word break
/// in place of each combining mark, so a key that has such marks is also compared by its letters alone.
pub(super) fn is_key(found: &str, expected: &str) -> bool {
    fn letters(key: &str) -> impl Iterator<Item = char> {
        key.chars().filter(|part| part.is_alphanumeric()).flat_map(char::to_lowercase)
    }

    let has_marks = |key: &str| key.chars().any(|part| !part.is_ascii() && !part.is_alphanumeric());
    found == expected
        || (has_marks(expected) && !has_marks(found) && letters(found).eq(letters(expected)))
}
