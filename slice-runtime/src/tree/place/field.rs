//! The place of one field of a combined struct.

use super::{Place, UniquePlace};
use crate::tree::{rows::PlaceKind, visit::HasField};
use crate::{Action, AnyAction, Slice};
use core::fmt;
use core::hash::{Hash, Hasher};

/// Names one field of a `#[combine]` struct: `AppFields::left()` is the field `left` of `App`. Use
/// it where the state has several slices of one type, to select from one, run a thunk `at` it, or
/// give it to `scope_at`.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # #[derive(Default)] struct Counter(i64);
/// # #[slice] impl Counter {
/// #     fn add(&mut self, amount: i64) { self.0 += amount }
/// #     fn value(&self) -> i64 { self.0 }
/// # }
/// #[combine]
/// #[derive(Default)]
/// struct App { left: Counter, right: Counter }
///
/// let store = Store::new(App::default());
/// store.dispatch(AppAction::Left(CounterAction::add(2)));
/// assert_eq!(store.select(AppFields::left().select(Counter::value)), 2);
/// assert_eq!(store.select(AppFields::right().select(Counter::value)), 0);
/// ```
pub struct Field<Outer: Slice, Inner: Slice> {
    /// The field's number among the slices of `Outer`.
    pub(crate) index: usize,
    /// The field's first slot, counted from the first slot of `Outer`.
    pub(crate) offset: usize,
    pub(crate) get: fn(&Outer) -> &Inner,
    pub(crate) wrap: fn(Inner::Action) -> Outer::Action,
    pub(crate) find: fn(&Outer::Action) -> Option<&Inner::Action>,
}

/// The field number `I` of a combined struct.
pub const fn field<S: HasField<I, T>, const I: usize, T: Slice>() -> Field<S, T> {
    Field { index: I, offset: S::OFFSETS[I], get: S::get, wrap: S::wrap, find: S::find }
}

impl<Outer: Slice, Inner: Slice> Field<Outer, Inner> {
    /// Borrows this field from `outer`, the struct that has it.
    ///
    /// ```
    #[doc = include_str!("../../examples/editor.txt")]
    /// let focused = EditorFields::right();
    /// store.dispatch(EditorAction::Right(PaneAction::scroll_to(40)));
    /// assert_eq!(store.read(|editor| focused.of(editor).line), 40);
    /// ```
    pub fn of(self, outer: &Outer) -> &Inner {
        (self.get)(outer)
    }
}

impl<Outer: Slice, Inner: Slice> Clone for Field<Outer, Inner> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Outer: Slice, Inner: Slice> Copy for Field<Outer, Inner> {}

impl<Outer: Slice, Inner: Slice> PartialEq for Field<Outer, Inner> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<Outer: Slice, Inner: Slice> Eq for Field<Outer, Inner> {}

impl<Outer: Slice, Inner: Slice> Hash for Field<Outer, Inner> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.index.hash(hasher);
    }
}

impl<Outer: Slice, Inner: Slice> fmt::Debug for Field<Outer, Inner> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Field({}.{})", Outer::Action::SLICE, self.index)
    }
}

impl<Outer: Slice, Inner: Slice> Place for Field<Outer, Inner> {
    type Outer = Outer;
    type Inner = Inner;
    const __KIND: PlaceKind = PlaceKind::Single;

    fn get<'a>(&self, outer: &'a Outer) -> Option<&'a Inner> {
        Some((self.get)(outer))
    }

    fn action(&self, action: Inner::Action) -> Outer::Action {
        (self.wrap)(action)
    }

    fn __offset(&self) -> usize {
        self.offset
    }
}

impl<Outer: Slice, Inner: Slice> UniquePlace for Field<Outer, Inner> {
    const __IS_FIXED: bool = true;

    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        action.get().and_then(self.find).is_some()
    }
}
