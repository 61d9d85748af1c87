//! The names and the action types of a tree of slices. Two slices that answer to one name are found
//! at compile time.

use alloc::{format, string::String};

/// The slice names that an action's types may start with, as
/// [`WireAction::NAMES`](super::WireAction::NAMES) gives them. `#[combine]` compares them at
/// compile time, to refuse two slices with one name.
#[derive(Clone, Copy, Debug)]
pub struct Names(NameTree);

#[derive(Clone, Copy, Debug)]
enum NameTree {
    /// A name, its aliases, and its action types.
    One(&'static str, &'static [&'static str], &'static [&'static str]),
    /// The names inside a wrapper, the name of that slice, and the wrapper's own cases.
    #[allow(dead_code, reason = "only the wrappers make one")]
    Wrapper(&'static Names, &'static str, &'static [&'static str]),
    /// Each field's prefix, empty or ending in a slash, and its names.
    Group(&'static [(&'static str, Names)]),
}

impl Names {
    /// Creates the names of a hand-written action whose types all start with `name/`.
    pub const fn one(name: &'static str) -> Self {
        slice_names(name, &[], &[])
    }

    #[allow(dead_code, reason = "only the wrappers use it, and each is a feature")]
    pub(crate) const fn of_wrapper<A: super::WireAction>(cases: &'static [&'static str]) -> Self {
        Self(NameTree::Wrapper(const { &A::NAMES }, A::SLICE, cases))
    }

    /// Gives `visit` each action type, after `prefix`.
    pub(super) fn for_each_type(self, prefix: &str, visit: &mut dyn FnMut(String)) {
        match self.0 {
            NameTree::One(_, _, types) => {
                for action_type in types {
                    visit(format!("{prefix}{action_type}"));
                }
            }
            NameTree::Wrapper(inner, slice, cases) => {
                inner.for_each_type(prefix, visit);
                for case in cases {
                    visit(format!("{prefix}{slice}/@{case}"));
                }
            }
            NameTree::Group(fields) => {
                for (inner_prefix, names) in fields {
                    names.for_each_type(&format!("{prefix}{inner_prefix}"), visit);
                }
            }
        }
    }
}

/// The names of one slice: its current `name`, its earlier `aliases`, and its action `types`.
pub const fn slice_names(
    name: &'static str,
    aliases: &'static [&'static str],
    types: &'static [&'static str],
) -> Names {
    Names(NameTree::One(name, aliases, types))
}

/// The names of a combined action.
pub const fn names_group(fields: &'static [(&'static str, Names)]) -> Names {
    Names(NameTree::Group(fields))
}

/// What follows `segment/` at the start of `action_type`.
pub fn strip_segment<'a>(action_type: &'a str, segment: &str) -> Option<&'a str> {
    action_type.strip_prefix(segment)?.strip_prefix('/')
}

/// What [`first_clash`] returns if all names differ. No field has this index.
const NO_CLASH: usize = usize::MAX;

/// The size of the hash set in which [`first_clash`] collects full names. Comparing all pairs would be
/// slow in const evaluation. The set holds 64-bit FNV-1a hashes, with zero for a free cell.
const CELLS: usize = 1 << 13;

/// The first field of a group that repeats an earlier field's name.
pub const fn first_clash(names: Names) -> usize {
    let NameTree::Group(fields) = names.0 else {
        return NO_CLASH;
    };
    let mut seen = [(0, 0); CELLS];
    let mut index = 0;
    while index < fields.len() {
        let (prefix, names) = fields[index];
        if clashes(names, hash(0xcbf2_9ce4_8422_2325, prefix), index, &mut seen) {
            return index;
        }
        index += 1;
    }
    NO_CLASH
}

/// Adds `names` to `seen`, and returns whether another field has one of them. `prefix` is the hash of
/// the path so far. A clash within one field is that field's own error, and is not reported again.
const fn clashes(
    names: Names,
    prefix: u64,
    field: usize,
    seen: &mut [(u64, usize); CELLS],
) -> bool {
    match names.0 {
        NameTree::One(name, [alias, rest @ ..], _) => {
            clashes(Names::one(alias), prefix, field, seen)
                || clashes(slice_names(name, rest, &[]), prefix, field, seen)
        }
        NameTree::Wrapper(inner, ..) => clashes(*inner, prefix, field, seen),
        NameTree::One(name, [], _) => {
            let hash = hash(prefix, name);
            let mut probes = 0;
            while probes < CELLS {
                let cell = &mut seen[((hash >> 40) as usize + probes) % CELLS];
                if cell.0 == 0 {
                    *cell = (hash, field);
                }
                if cell.0 == hash {
                    return cell.1 != field;
                }
                probes += 1;
            }
            panic!("a combined state with `serde` holds at most 8192 slices")
        }
        NameTree::Group(fields) => {
            let mut index = 0;
            while index < fields.len()
                && !clashes(fields[index].1, hash(prefix, fields[index].0), field, seen)
            {
                index += 1;
            }
            index < fields.len()
        }
    }
}

const fn hash(mut state: u64, text: &str) -> u64 {
    let mut bytes = text.as_bytes();
    while let [byte, rest @ ..] = bytes {
        state = (state ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
        bytes = rest;
    }
    state
}
