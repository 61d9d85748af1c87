//! Walks the structure of a tree: finding a slice by its type, copying parts for a transaction, and
//! writing a checkpoint are each a [`Visitor`].
//!
//! A visitor is generic, so an app compiles only the walks that it uses.

use super::{groups::ListEndings, matcher::Matcher};
use crate::{Field, Slice};
use alloc::{boxed::Box, string::String};
use core::{any::Any, marker::PhantomData};

/// A walk over what is directly inside the slice `S`, which calls one of these methods for each
/// part. A slice that holds no other calls none.
pub trait Visitor<S: Slice> {
    /// `S` is a combined struct. Its fields follow.
    fn combined(&mut self)
    where
        S: Combined,
    {
    }

    /// The field number `I` of a combined struct.
    fn field<const I: usize, T: Slice>(&mut self)
    where
        S: HasField<I, T>,
    {
    }

    /// The variant that holds slice number `I` of a combined enum, or the inside of an `Option`.
    fn variant<const I: usize, T: Slice>(&mut self)
    where
        S: HasVariant<I, T>,
    {
    }

    /// `S` is a wrapper of instances of `T`. `only` gives the instance, if there is just one.
    fn wrapper<T: Slice>(&mut self, _list_endings: ListEndings<S>, _only: fn(&S) -> Option<&T>) {}

    /// `S` is a wrapper that always holds this one slice.
    fn wrapped<T: Slice>(&mut self, _inner: Field<S, T>) {}

    /// `S` is a wrapper whose instances of `T` can be copied one by one.
    fn rows<T: Slice>(&mut self, _copier: RowCopier<S>) {}
}

/// How a transaction copies the one row of the collection `S` that an action is for. The copy is
/// an `S` too, so that it is `Send` whenever the collection is.
pub struct RowCopier<S: Slice> {
    pub(crate) find: fn(&S, &S::Action) -> RowId,
    pub(crate) empty: fn() -> S,
    /// Copies the action's row into an empty collection. Returns false if the row is not known to
    /// be `Clone`.
    pub(crate) copy: fn(&S, &S::Action, &mut S) -> bool,
    /// Exchanges the row in a copy, which is the second argument, with that in the collection.
    pub(crate) swap: fn(&mut S, &mut S),
}

/// Tells the rows of a collection apart without naming their keys.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "keyed"), expect(dead_code))]
pub(crate) enum RowId {
    Absent,
    Present(usize),
}

/// A struct or an enum with `#[combine]`.
pub trait Combined: Slice {
    /// The first slot of each slice in it, and then the number of slots.
    const OFFSETS: &'static [usize];

    /// Tries the patterns of the struct's own impl block.
    fn match_block(_matcher: &mut Matcher<'_>) {}

    /// The struct as JSON, if it has serde.
    fn to_json(&self) -> Option<String> {
        None
    }
}

/// A combined struct whose field number `I` is the slice `T`.
///
/// Its impls have no generic bounds of their own. With such bounds, the compiler would work through
/// all the other fields again for each field.
#[allow(missing_docs)]
pub trait HasField<const I: usize, T: Slice>: Combined {
    /// A private field has no actions, and keeps the defaults of `wrap` and `find`.
    const IS_PRIVATE: bool = false;
    /// False for a field that is marked `no_serde`.
    const HAS_SERDE: bool = true;

    fn get(&self) -> &T;
    fn get_mut(&mut self) -> &mut T;
    fn copier() -> Copier<T>;

    fn wrap(_action: T::Action) -> Self::Action {
        unreachable!("no action is sent to a private field")
    }

    fn find(_action: &Self::Action) -> Option<&T::Action> {
        None
    }
}

/// A combined enum whose slice number `I` is a `T`. The items mirror those of [`HasField`].
#[allow(missing_docs)]
pub trait HasVariant<const I: usize, T: Slice>: Combined {
    const IS_PRIVATE: bool = false;
    const HAS_SERDE: bool = true;

    fn get(&self) -> Option<&T>;

    fn wrap(_action: T::Action) -> Self::Action {
        unreachable!("no action is sent to a private variant")
    }

    fn find(_action: &Self::Action) -> Option<&T::Action> {
        None
    }
}

/// How to copy a field for a transaction. It may be `Missing`, since a struct can be `Clone` where
/// a field is not, or is not known to be.
#[allow(missing_docs)]
pub enum Copier<T> {
    Sendable(fn(&T) -> Box<dyn Any + Send>),
    Local(fn(&T) -> Box<dyn Any>),
    Missing,
}

/// Picks the best [`Copier`] for `T` with no bound on `T`, as `(&&&CopierOf::<T>::NEW).copier()`.
/// Method lookup tries the impl with the most references first, and drops one reference each time
/// that an impl's bounds do not hold.
pub struct CopierOf<T>(PhantomData<T>);

impl<T> CopierOf<T> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);
}

/// See [`CopierOf`].
#[allow(missing_docs)]
pub trait HasCopier<T> {
    fn copier(&self) -> Copier<T>;

    /// Runs `job` if `T` is known to be `Clone`.
    fn if_clone<J: NeedsClone<T>>(&self, _job: J) -> Option<J::Output> {
        None
    }
}

/// Work that can be done only for a type `T` that is `Clone`. It is compiled only for such a type.
#[allow(missing_docs)]
pub trait NeedsClone<T> {
    type Output;

    fn run(self) -> Self::Output
    where
        T: Clone;
}

impl<T: Clone + Send + 'static> HasCopier<T> for &&CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Sendable(|part| Box::new(part.clone()))
    }

    fn if_clone<J: NeedsClone<T>>(&self, job: J) -> Option<J::Output> {
        Some(job.run())
    }
}

impl<T: Clone + 'static> HasCopier<T> for &CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Local(|part| Box::new(part.clone()))
    }

    fn if_clone<J: NeedsClone<T>>(&self, job: J) -> Option<J::Output> {
        Some(job.run())
    }
}

impl<T> HasCopier<T> for CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Missing
    }
}
