//! The place of the slice in one variant of a combined enum, or in an `Option`.

use super::{OutsidePrivateField, Place, UniquePlace};
use crate::tree::{rows::PlaceKind, visit::HasVariant};
use crate::{Action, AnyAction, Slice};
use core::fmt;
use core::hash::{Hash, Hasher};

/// Names the slice in one variant of a `#[combine]` enum, or in an `Option`. That slice is absent
/// while the state is another variant.
///
/// `PageFields::home()` gives the variant `Home` of `Page`, and [`some`](crate::some) gives the
/// inside of an `Option`. Select there, run a thunk `at` it, or give it to `scope_at`. A variant
/// that is marked `private` can only be selected from.
///
/// ```
/// # use slice_runtime::{Store, combine, slice};
/// # struct Home { unread: u32 }
/// # #[slice] impl Home {
/// #     fn received(&mut self) { self.unread += 1 }
/// #     fn unread(&self) -> u32 { self.unread }
/// # }
/// #[combine]
/// enum Page { Home(Home), NotFound }
///
/// let store = Store::new(Page::Home(Home { unread: 0 }));
/// store.dispatch(HomeAction::received());
/// assert_eq!(store.select(PageFields::home().select(Home::unread)), Some(1));
///
/// store.replace(Page::NotFound);
/// assert_eq!(store.select(PageFields::home().select(Home::unread)), None);
/// ```
pub struct Variant<Outer: Slice, Inner: Slice, const IS_PRIVATE: bool = false> {
    offset: usize,
    get: fn(&Outer) -> Option<&Inner>,
    wrap: fn(Inner::Action) -> Outer::Action,
    find: fn(&Outer::Action) -> Option<&Inner::Action>,
}

/// The variant that holds slice number `I` of a combined enum.
pub const fn variant<S, const I: usize, T, const IS_PRIVATE: bool>() -> Variant<S, T, IS_PRIVATE>
where
    S: HasVariant<I, T>,
    T: Slice,
{
    Variant { offset: S::OFFSETS[I], get: S::get, wrap: S::wrap, find: S::find }
}

impl<Outer: Slice, Inner: Slice, const IS_PRIVATE: bool> Variant<Outer, Inner, IS_PRIVATE> {
    /// Returns this place without its `private` mark. That is safe to give to a selector, which
    /// cannot dispatch through it.
    pub(crate) fn for_reading(self) -> Variant<Outer, Inner> {
        Variant { offset: self.offset, get: self.get, wrap: self.wrap, find: self.find }
    }
}

impl<Outer: Slice, Inner: Slice> Place for Variant<Outer, Inner> {
    type Outer = Outer;
    type Inner = Inner;
    const __KIND: PlaceKind = PlaceKind::Single;

    fn get<'a>(&self, outer: &'a Outer) -> Option<&'a Inner> {
        (self.get)(outer)
    }

    fn action(&self, action: Inner::Action) -> Outer::Action {
        (self.wrap)(action)
    }

    fn __offset(&self) -> usize {
        self.offset
    }
}

impl<Outer: Slice, Inner: Slice> UniquePlace for Variant<Outer, Inner> {
    fn is_addressed(&self, action: AnyAction<'_>) -> bool {
        action.get().and_then(self.find).is_some()
    }
}

// These two impls can never be used. They are there so that the compiler's error gives the reason.
impl<Outer: Slice, Inner: Slice<Action: OutsidePrivateField>> Place
    for Variant<Outer, Inner, true>
{
    type Outer = Outer;
    type Inner = Inner;

    fn get<'a>(&self, outer: &'a Outer) -> Option<&'a Inner> {
        (self.get)(outer)
    }

    fn action(&self, action: Inner::Action) -> Outer::Action {
        action.never()
    }
}

impl<Outer: Slice, Inner: Slice<Action: OutsidePrivateField>> UniquePlace
    for Variant<Outer, Inner, true>
{
}

impl<Outer: Slice, Inner: Slice, const P: bool> Clone for Variant<Outer, Inner, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Outer: Slice, Inner: Slice, const P: bool> Copy for Variant<Outer, Inner, P> {}

impl<Outer: Slice, Inner: Slice, const P: bool> PartialEq for Variant<Outer, Inner, P> {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset
    }
}

impl<Outer: Slice, Inner: Slice, const P: bool> Eq for Variant<Outer, Inner, P> {}

impl<Outer: Slice, Inner: Slice, const P: bool> Hash for Variant<Outer, Inner, P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.offset.hash(hasher);
    }
}

impl<Outer: Slice, Inner: Slice, const P: bool> fmt::Debug for Variant<Outer, Inner, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Variant({}.{})", Outer::Action::SLICE, Inner::Action::SLICE)
    }
}
