//! Lends a reducer or a reaction the slices that it reads.
//!
//! On the way down to a method that reads, each combined struct splits itself into the field that
//! the action goes on to and all the others, which it adds to a chain of [`Lender`]s on the stack.
//! The fields' types are erased, so the generated code grows no faster than the number of fields.

use super::visit::{HasField, HasVariant, Visitor};
use super::{context::Context, descent::reads, groups::ListEndings};
use crate::erased::{downcast, downcast_mut};
use crate::{Rejection, Slice};
use core::any::{Any, TypeId, type_name};
use core::{error::Error, fmt};

/// A field of a combined struct, of any type.
pub trait Part: Any {
    /// Gives `found` this slice if it has the `wanted` type, or else each slice of that type inside
    /// it. `has_serde` is false for a `no_serde` field.
    fn search<'a>(&'a self, has_serde: bool, wanted: TypeId, found: &mut dyn FnMut(&'a dyn Any));
}

impl<S: Slice> Part for S {
    fn search<'a>(&'a self, has_serde: bool, wanted: TypeId, found: &mut dyn FnMut(&'a dyn Any)) {
        if !has_serde {
            #[cfg(feature = "persist")]
            super::no_serde_reads::note_search::<S>(wanted);
        }
        if wanted == const { TypeId::of::<S>() } {
            found(self);
        } else if const { S::__SLOTS > 1 } {
            S::__visit(&mut PartSearch { slice: self, wanted, found });
        }
    }
}

/// The walk of `Part::search`. It enters a wrapper only if that holds a single instance.
struct PartSearch<'a, 'b, S> {
    slice: &'a S,
    wanted: TypeId,
    found: &'b mut dyn FnMut(&'a dyn Any),
}

impl<S: Slice> Visitor<S> for PartSearch<'_, '_, S> {
    fn field<const I: usize, T: Slice>(&mut self)
    where
        S: HasField<I, T>,
    {
        self.slice.get().search(S::HAS_SERDE, self.wanted, self.found);
    }

    fn variant<const I: usize, T: Slice>(&mut self)
    where
        S: HasVariant<I, T>,
    {
        if let Some(slice) = self.slice.get() {
            slice.search(S::HAS_SERDE, self.wanted, self.found);
        }
    }

    fn wrapper<T: Slice>(&mut self, _: ListEndings<S>, only: fn(&S) -> Option<&T>) {
        if let Some(slice) = only(self.slice) {
            slice.search(true, self.wanted, self.found);
        }
    }
}

/// A combined struct that can lend all its fields at once.
pub trait Lends {
    /// Calls `lend` with all the fields that are slices, in their order.
    fn with_parts(&mut self, lend: &mut Lend<'_>);
}

/// A callback that is given the fields of a combined struct.
pub type Lend<'a> = dyn FnMut(&mut [Lent<'_>]) + 'a;

/// A field, and whether it has serde.
type Lent<'a> = (&'a mut dyn Part, bool);

/// Erases a field's type. Generated code calls this instead of casting, since a cast would add a
/// second compile error where `S` already has one.
pub fn part<S: Slice>(field: &mut S) -> &mut dyn Part {
    field
}

/// A chain of the slices that a method may read: first the siblings of its slice, then the siblings
/// of its parent, and so on outwards.
pub enum Lender<'a> {
    /// The fields before and after the slice, and the lender of their struct.
    Siblings([&'a [Lent<'a>]; 2], Option<&'a Lender<'a>>),
    /// Ends the chain at an app's own wrapper, which cannot pass on the slices around it.
    Barrier,
}

/// Calls `work` with the field number `index` of `outer`, and a context that lends the other
/// fields.
fn among_siblings(
    outer: &mut dyn Lends,
    index: usize,
    mut cx: Context<'_>,
    work: &mut dyn FnMut(&mut dyn Any, Context<'_>),
) {
    outer.with_parts(&mut |parts| {
        let (before, rest) = parts.split_at_mut(index);
        let (field, after) = rest.split_first_mut().expect("the struct has this field");
        let lender = Lender::Siblings([before, after], cx.lender);
        work(field.0, cx.among(Some(&lender)));
    });
}

/// Runs the reducer of an action for the field number `I`, which holds a method with a `read`
/// parameter. The other fields are lent only if this action's reducer reads.
#[inline]
pub fn apply_to_field<S: HasField<I, T> + Lends, const I: usize, T: Slice>(
    outer: &mut S,
    action: T::Action,
    cx: Context<'_>,
) -> Result<(), Rejection> {
    if reads::<T>(&action).is_empty() {
        return outer.get_mut().__apply(action, cx);
    }
    let (mut action, mut result) = (Some(action), Ok(()));
    among_siblings(outer, I, cx, &mut |field, cx| {
        if let Some(action) = action.take() {
            result = downcast_mut::<T>(field).__apply(action, cx);
        }
    });
    result
}

/// Runs the reactions of the field number `index`, which holds a method with a `read` parameter,
/// and lends them the other fields.
pub fn react_in_field<T: Slice>(
    outer: &mut dyn Lends,
    index: usize,
    own: Option<&T::Action>,
    cx: Context<'_>,
) -> bool {
    let mut ran = false;
    if cx.layers.is_some_and(|layers| layers.matches(T::__match)) {
        among_siblings(outer, index, cx, &mut |field, cx| {
            ran = downcast_mut::<T>(field).__react(own, cx);
        });
    }
    ran
}

/// Why a method did not get a slice that it reads.
#[derive(Clone, Copy, PartialEq)]
pub struct Unread {
    method: &'static str,
    slice: &'static str,
    lack: Lack,
}

#[derive(Clone, Copy, PartialEq)]
enum Lack {
    Missing,
    Ambiguous,
    BehindBarrier,
}

impl Unread {
    /// Rejects the action whose reducer could not read the slice.
    #[cold]
    pub fn reject(self, action_type: &'static str) -> Result<(), Rejection> {
        Err(Rejection::new(action_type, self))
    }
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = match self.lack {
            Lack::Missing => {
                "there is none beside its slice or further out; a slice does not find itself, or one in a `Keyed`"
            }
            Lack::Ambiguous => "two of those are equally near",
            Lack::BehindBarrier => "a reducer cannot read outside a wrapper of the app's own",
        };
        write!(f, "`{}` reads `{}`, and {problem}", self.method, self.slice)
    }
}

// Every store can report this error, and a derived `Debug` would add the Unicode tables for escaping
// a string to every page.
impl fmt::Debug for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Unread {}

/// Finds the `wanted` slice in the first link of the chain that has one. Two in that link are an
/// error.
fn nearest<'a>(mut lender: Option<&Lender<'a>>, wanted: TypeId) -> Result<&'a dyn Any, Lack> {
    while let Some(nearer) = lender {
        let Lender::Siblings(siblings, outer) = nearer else { return Err(Lack::BehindBarrier) };
        let (mut found, mut is_ambiguous) = (None, false);
        for (part, has_serde) in siblings.iter().copied().flatten() {
            Part::search(&**part, *has_serde, wanted, &mut |slice| {
                is_ambiguous |= found.replace(slice).is_some()
            });
        }
        match found {
            Some(_) if is_ambiguous => return Err(Lack::Ambiguous),
            Some(slice) => return Ok(slice),
            None => lender = *outer,
        }
    }
    Err(Lack::Missing)
}

/// The argument for a parameter `&T` of `method`.
pub fn read<'a, T: 'static>(
    lender: Option<&Lender<'a>>,
    method: &'static str,
) -> Result<&'a T, Unread> {
    match nearest(lender, const { TypeId::of::<T>() }) {
        Ok(slice) => Ok(downcast(slice)),
        Err(lack) => Err(Unread { method, slice: type_name::<T>(), lack }),
    }
}

/// The argument for a parameter `Option<&T>` of `method`.
pub fn read_if_there<'a, T: 'static>(
    lender: Option<&Lender<'a>>,
    method: &'static str,
) -> Result<Option<&'a T>, Unread> {
    match read(lender, method) {
        Err(Unread { lack: Lack::Missing, .. }) => Ok(None),
        found => found.map(Some),
    }
}
