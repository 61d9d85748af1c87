//! The two ways to share a store, as types that one implementation is generic over.

#[macro_use]
pub(super) mod boxed;

#[cfg(feature = "std")]
#[cfg_attr(
    all(target_family = "wasm", target_os = "unknown", not(target_feature = "atomics")),
    path = "one_thread.rs"
)]
mod threads;

mod local;
#[cfg(all(test, feature = "std"))]
mod model_checks;
#[cfg(feature = "std")]
mod shared;

pub use local::Local;
#[cfg(feature = "std")]
pub use shared::Shared;

use super::aborts::refuse_after_abort;
use alloc::boxed::Box;
use boxed::{Call, CallMut, MaybeSend, MaybeSync, Signature};
use core::ops::{Deref, DerefMut};
use core::{any::Any, borrow::Borrow};

/// How a store is shared: `Shared` between threads, or [`Local`] to one.
pub trait Mode: Primitives {}

/// The building blocks of a mode. Unnameable outside the crate, which seals [`Mode`].
pub trait Primitives: Sized + 'static {
    type Ptr<T>: Deref<Target = T> + Clone;
    type Weak<T>: Clone;
    type Word: Word;
    type Mutex<T>: Mutex<T>;
    type Lock<T>: StateLock<T>;
    type FnMut<G: Signature>: DerefMut<Target: CallMut<G>> + MaybeSend<Self> + Unpin
    where
        Self: Mode;
    type Fn<G: Signature>: Deref<Target: Call<G>>
        + Clone
        + MaybeSend<Self>
        + MaybeSync<Self>
        + Unpin
    where
        Self: Mode;
    type Any: ?Sized;

    /// Whether other threads can act between two steps of this one.
    const THREADED: bool;

    fn ptr<T>(value: T) -> Self::Ptr<T>;
    fn downgrade<T>(ptr: &Self::Ptr<T>) -> Self::Weak<T>;
    fn upgrade<T>(weak: &Self::Weak<T>) -> Option<Self::Ptr<T>>;
    fn as_any(value: &mut Box<Self::Any>) -> &mut dyn Any;

    /// `None` if the copy could not be kept in this mode.
    fn copy<T>(copier: &crate::private::Copier<T>, part: &T) -> Option<Box<Self::Any>>;

    /// `value`, known to have the bounds of this mode because it has those of any.
    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl Borrow<T> + Clone + MaybeSend<Self> + MaybeSync<Self>
    where
        Self: Mode;

    /// A number that is not zero, and that no other running thread has.
    fn thread() -> usize;
}

/// A shared number. It orders nothing: the locks around it do.
pub trait Word {
    fn new(value: usize) -> Self;
    fn get(&self) -> usize;
    fn set(&self, value: usize);
}

/// A lock for bookkeeping, never taken twice by one thread.
pub trait Mutex<T> {
    fn new(value: T) -> Self;
    fn lock(&self) -> impl DerefMut<Target = T>;
    fn get_mut(&mut self) -> &mut T;
}

/// The lock around the state. It panics where a plain lock would deadlock on one thread.
pub trait StateLock<T> {
    type Write<'a>: DerefMut<Target = T>
    where
        Self: 'a;

    fn new(value: T) -> Self;

    /// Reads may nest.
    fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R;

    fn write(&self) -> Self::Write<'_>;

    /// Keeps every other thread out while `body` reads and writes. It may nest.
    fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R;

    /// Whether this thread is reading, writing or inside `exclusive`.
    fn is_held(&self) -> bool;
}

#[cold]
fn reentered_to_write() -> ! {
    refuse_after_abort();
    panic!(
        "cannot dispatch from inside a reducer, a selector, an observer or `read`, where the store \
         is locked; dispatch from a watcher or middleware, or after `read` returns, which is \
         what `dispatch_later` does"
    )
}

#[cold]
fn reentered_to_read() -> ! {
    refuse_after_abort();
    panic!(
        "cannot read the store from inside a reducer or an observer; use the state that it was given"
    )
}

/// Runs a closure when dropped, on unwinding too.
pub(super) struct OnDrop<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for OnDrop<F> {
    #[inline]
    fn drop(&mut self) {
        (self.0)();
    }
}
