//! Lets a transaction copy only the fields of a combined struct that an action may change.

use super::reaction::Matcher;
use crate::{Field, Slice};
use alloc::boxed::Box;
use core::{any::Any, marker::PhantomData};

/// Is shown the parts of a combined struct.
#[allow(missing_docs)]
pub trait PartVisitor<Outer: Slice> {
    fn field<T: Slice>(
        &mut self,
        field: Field<Outer, T>,
        get_mut: fn(&mut Outer) -> &mut T,
        copier: Copier<T>,
    );

    /// The patterns of its own block.
    fn block(&mut self, _patterns: fn(&mut Matcher<'_>)) {}
}

/// How to copy a field. A struct can be `Clone` where a field is not, or is not known to be.
#[allow(missing_docs)]
pub enum Copier<T> {
    Sendable(fn(&T) -> Box<dyn Any + Send>),
    Local(fn(&T) -> Box<dyn Any>),
    Missing,
}

/// `(&&&CopierOf::<T>::NEW).copier()` is the best that `T` has: a method that takes the receiver as
/// it is comes before those that dereference it.
pub struct CopierOf<T>(PhantomData<T>);

impl<T> CopierOf<T> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);
}

/// See [`CopierOf`].
#[allow(missing_docs)]
pub trait HasCopier<T> {
    fn copier(&self) -> Copier<T>;
}

impl<T: Clone + Send + 'static> HasCopier<T> for &&CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Sendable(|part| Box::new(part.clone()))
    }
}

impl<T: Clone + 'static> HasCopier<T> for &CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Local(|part| Box::new(part.clone()))
    }
}

impl<T> HasCopier<T> for CopierOf<T> {
    fn copier(&self) -> Copier<T> {
        Copier::Missing
    }
}
