//! The keys of a reducer's arguments.

pub(crate) type Keys = &'static [&'static str];

/// Which of the `keys` the key `found` is.
pub(super) fn position(keys: Keys, found: &str) -> Option<usize> {
    let exact = keys.iter().position(|key| *key == found);
    exact.or_else(|| keys.iter().position(|key| is_key(found, key)))
}

/// Whether `found` is the key `expected`. Stored actions may have a key that `rename_all` wrote with
/// a break between words in place of each combining mark.
pub(super) fn is_key(found: &str, expected: &str) -> bool {
    fn letters(key: &str) -> impl Iterator<Item = char> {
        key.chars().filter(|part| part.is_alphanumeric()).flat_map(char::to_lowercase)
    }

    let has_marks = |key: &str| key.chars().any(|part| !part.is_ascii() && !part.is_alphanumeric());
    found == expected
        || (has_marks(expected) && !has_marks(found) && letters(found).eq(letters(expected)))
}
