//! Finds out whether a root is a combined struct, whose checkpoint has a key for each field. It looks
//! through the wrappers that always hold their slice.

use crate::internal::{Combined, Visitor};
use crate::{Field, Slice};
use std::string::String;

pub(super) fn is_combined<S: Slice>(state: &S) -> bool {
    find(state, false).is_some()
}

/// The JSON of a combined struct, if it has serde.
pub(super) fn to_json<S: Slice>(state: &S) -> Option<String> {
    find(state, true)?
}

/// Returns `None` if the root is not combined. Otherwise it holds the root's JSON, if `writes` asks for
/// that and the root has serde.
fn find<S: Slice>(state: &S, writes: bool) -> Option<Option<String>> {
    let mut search = FieldSearch { state, writes, found: None };
    S::__visit(&mut search);
    search.found
}

struct FieldSearch<'a, S> {
    state: &'a S,
    writes: bool,
    found: Option<Option<String>>,
}

impl<S: Slice> Visitor<S> for FieldSearch<'_, S> {
    fn combined(&mut self)
    where
        S: Combined,
    {
        self.found = Some(if self.writes { self.state.to_json() } else { None });
    }

    fn wrapped<T: Slice>(&mut self, inner: Field<S, T>) {
        self.found = find(inner.of(self.state), self.writes);
    }
}
