//! Boxes callbacks so that they are `Send` for `Store` and unrestricted for `LocalStore`.
//!
//! Generic code cannot prove that a closure of its own is `Send` in one mode only. So a callback
//! is built from two halves: the caller's data, which has a [`MaybeSend`] bound, and the logic,
//! which is `Send` in any case.

use super::{Local, Mode, Primitives};
use alloc::boxed::Box;

/// The argument and result types of a callback.
pub trait Signature: 'static {
    type Args<'a>;
    type Output;
}

pub trait CallMut<G: Signature> {
    fn call(&mut self, args: G::Args<'_>) -> G::Output;
}

pub trait Call<G: Signature> {
    fn call(&self, args: G::Args<'_>) -> G::Output;
}

pub type BoxFnMut<M, G> = Box<<M as Primitives>::FnMut<G>>;
pub type BoxFn<M, G> = Box<<M as Primitives>::Fn<G>>;

struct Bound<T, L>(T, L);

impl<G: Signature, T, L: Fn(&mut T, G::Args<'_>) -> G::Output> CallMut<G> for Bound<T, L> {
    fn call(&mut self, args: G::Args<'_>) -> G::Output {
        (self.1)(&mut self.0, args)
    }
}

impl<G: Signature, T, L: Fn(&T, G::Args<'_>) -> G::Output> Call<G> for Bound<T, L> {
    fn call(&self, args: G::Args<'_>) -> G::Output {
        (self.1)(&self.0, args)
    }
}

/// `Send + 'static` for a `Store`, and just `'static` for a [`LocalStore`](crate::LocalStore).
pub trait MaybeSend<M: Mode>: Sized + 'static {
    #[doc(hidden)]
    fn __bind_mut<G: Signature>(
        self,
        logic: impl Fn(&mut Self, G::Args<'_>) -> G::Output + Send + 'static,
    ) -> BoxFnMut<M, G>;

    #[doc(hidden)]
    fn __into_any(self) -> Box<M::Any>;
}

/// `Send + Sync + 'static` for a `Store`, and just `'static` for a
/// [`LocalStore`](crate::LocalStore).
pub trait MaybeSync<M: Mode>: Sized + 'static {
    #[doc(hidden)]
    fn __bind<G: Signature>(
        self,
        logic: impl Fn(&Self, G::Args<'_>) -> G::Output + Send + Sync + 'static,
    ) -> BoxFn<M, G>;
}

macro_rules! admit {
    ($mode:ty, [$($send:tt)*], [$($sync:tt)*]) => {
        impl<T: $($send)*> MaybeSend<$mode> for T {
            fn __bind_mut<G: Signature>(
                self,
                logic: impl Fn(&mut T, G::Args<'_>) -> G::Output + Send + 'static,
            ) -> BoxFnMut<$mode, G> {
                Box::new(Bound(self, logic))
            }

            fn __into_any(self) -> Box<<$mode as Primitives>::Any> {
                Box::new(self)
            }
        }

        impl<T: $($sync)*> MaybeSync<$mode> for T {
            fn __bind<G: Signature>(
                self,
                logic: impl Fn(&T, G::Args<'_>) -> G::Output + Send + Sync + 'static,
            ) -> BoxFn<$mode, G> {
                Box::new(Bound(self, logic))
            }
        }
    };
}

admit!(Local, ['static], ['static]);
#[cfg(feature = "std")]
admit!(super::Shared, [Send + 'static], [Send + Sync + 'static]);
