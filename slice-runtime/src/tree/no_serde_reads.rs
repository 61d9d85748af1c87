//! Finds out whether an action makes a slice with serde read one in a `no_serde` field. A replay
//! has that field at its default, so the action could have another result there.

use super::descent::{reads, with_layers};
use super::visit::{HasField, HasVariant, Visitor};
use super::{groups::ListEndings, no_serde::Spill};
use crate::Slice;
use core::{any::TypeId, cell::Cell};

std::thread_local!(static SEARCHES: Cell<u64> = const { Cell::new(0) });

/// Notes that a search for the `wanted` slice has come to a `no_serde` field of the type `S`. If
/// that field may hold such a slice, `last_search` changes.
pub(super) fn note_search<S: Slice>(wanted: TypeId) {
    let mut search = LeftOut { wanted, has_serde: true, is_found: false };
    search.enter::<S>(false);
    if search.is_found {
        SEARCHES.set(crate::sync::unique_number() as u64);
    }
}

/// A number that changes whenever this thread's search for a slice to read comes to a `no_serde`
/// field that may hold one. A replay could find something else there.
pub(crate) fn last_search() -> u64 {
    SEARCHES.get()
}

/// Whether, going by the types alone, `action` may make a slice with serde read one in a `no_serde`
/// field. Another instance may be nearer and be found first, so a caller also checks
/// [`last_search`].
pub(crate) fn reads_no_serde<S: Slice>(action: &S::Action) -> bool {
    if const { !S::__READS } {
        return false;
    }
    let mut is_found = reads::<S>(action).iter().any(|&slice| is_left_out::<S>(slice));
    with_layers::<S>(action, &mut |layers| {
        is_found |= layers.match_a_reader(|matcher| {
            matcher.least_spill = Some(Spill::State);
            matcher.looks_for = Some(is_left_out::<S>);
            S::__match(matcher);
        });
    });
    is_found
}

/// Whether `S` has the slice `wanted` in a `no_serde` field.
fn is_left_out<S: Slice>(wanted: TypeId) -> bool {
    let mut search = LeftOut { wanted, has_serde: true, is_found: false };
    search.enter::<S>(true);
    search.is_found
}

/// A walk over types alone, which looks for the `wanted` slice at or below a `no_serde` field.
struct LeftOut {
    wanted: TypeId,
    /// Whether all the fields on the way to the current slice have serde.
    has_serde: bool,
    is_found: bool,
}

impl LeftOut {
    fn enter<T: Slice>(&mut self, has_serde: bool) {
        let outer = self.has_serde;
        self.has_serde &= has_serde;
        self.is_found |= !self.has_serde && self.wanted == TypeId::of::<T>();
        T::__visit(self);
        self.has_serde = outer;
    }
}

impl<S: Slice> Visitor<S> for LeftOut {
    fn field<const I: usize, T: Slice>(&mut self)
    where
        S: HasField<I, T>,
    {
        self.enter::<T>(S::HAS_SERDE);
    }

    fn variant<const I: usize, T: Slice>(&mut self)
    where
        S: HasVariant<I, T>,
    {
        self.enter::<T>(S::HAS_SERDE);
    }

    fn wrapper<T: Slice>(&mut self, _: ListEndings<S>, _: fn(&S) -> Option<&T>) {
        self.enter::<T>(true);
    }
}
