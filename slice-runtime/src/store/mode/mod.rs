//! The two ways to share a store, as types that one engine is generic over.

#[macro_use]
pub(super) mod boxed;

#[cfg(feature = "std")]
mod erasure;
mod local;
#[cfg(all(test, feature = "std"))]
mod model_checks;
#[cfg(feature = "std")]
mod shared;
#[cfg(feature = "std")]
mod shared_lock;

pub use local::Local;
#[cfg(feature = "std")]
pub use shared::Shared;

use super::aborts::refuse_after_abort;
use super::root::{AnyRoot, WithRoot};
use crate::tree::visit::Copier;
use boxed::{CallMut, CallRef, MaybeSend, MaybeSync, Signature};
use core::ops::{Deref, DerefMut};
use core::{any::Any, borrow::Borrow};

/// How a store is shared: `Shared` between threads, or [`Local`] to one. Take it as a type
/// parameter to write code for both kinds of store. It has no other implementations.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::store::{Mode, ScopeHandle};
///
/// fn reorder<M: Mode>(cart: &ScopeHandle<Cart, M>) {
///     cart.dispatch(CartAction::add("tea"));
/// }
///
/// reorder(&store.scope());
/// reorder(&slice_runtime::LocalStore::new(Shop::default()).scope());
/// assert_eq!(store.select(Cart::count), 1);
/// ```
pub trait Mode: Primitives {}

/// The building blocks of a mode. Unnameable outside the crate, which seals [`Mode`].
pub trait Primitives: Sized + 'static {
    type Ptr<T>: Deref<Target = T> + Clone;
    type Weak<T>: Clone;
    type Word: Word;
    type Mutex<T>: Mutex<T>;
    type Lock<T>: StateLock<T>;
    type ErasedLock<H>: StateLock<WithRoot<H, dyn AnyRoot>> + ?Sized;
    type FnMut<G: Signature>: DerefMut<Target: CallMut<G>> + MaybeSend<Self> + Unpin
    where
        Self: Mode;
    type Fn<G: Signature>: Deref<Target: CallRef<G>>
        + Clone
        + MaybeSend<Self>
        + MaybeSync<Self>
        + Unpin
    where
        Self: Mode;

    /// A box of any value that is [`MaybeSend`].
    type Any;

    /// A shared pointer to any value that is [`MaybeSync`].
    type SharedAny: Clone + Unpin;

    /// Whether other threads can act between two steps of this one.
    const THREADED: bool;

    fn ptr<T>(value: T) -> Self::Ptr<T>;
    fn downgrade<T>(ptr: &Self::Ptr<T>) -> Self::Weak<T>;
    fn upgrade<T>(weak: &Self::Weak<T>) -> Option<Self::Ptr<T>>;
    fn as_any(value: &mut Self::Any) -> &mut dyn Any;
    fn as_shared_any(value: &Self::SharedAny) -> &dyn Any;
    fn new_lock<T>(value: T) -> Self::Lock<T>;

    /// Returns `lock` without the type of the state. Each mode does this itself, since only a
    /// concrete lock type can be coerced to one that holds a `dyn` value.
    fn erase_root<H, R: AnyRoot>(lock: &Self::Lock<WithRoot<H, R>>) -> &Self::ErasedLock<H>;

    /// Copies `part` into a box of this mode. Returns `None` if `copier` cannot copy it, or if the
    /// copy is not `Send` and this mode needs that.
    fn copy<T>(copier: &Copier<T>, part: &T) -> Option<Self::Any>;

    /// Returns `value` as a type that has the bounds of this mode. A value that is `Send + Sync`
    /// suits every mode, but generic code cannot prove that by itself.
    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl Borrow<T> + MaybeSend<Self> + MaybeSync<Self>
    where
        Self: Mode;

    /// Identifies the current thread among those that may use a store. The number is never zero.
    fn thread() -> usize;

    /// If two threads each write, call this and then read, one of them sees the other's write.
    fn fence();
}

/// A number that several handles share. Its reads and writes are not ordered with other memory, so
/// it relies on the locks around it for that.
pub trait Word {
    fn new(value: usize) -> Self;
    fn get(&self) -> usize;
    fn set(&self, value: usize);
}

/// A lock for bookkeeping. It is not re-entrant: a thread that holds it may call `try_lock`, but
/// not `lock`.
pub trait Mutex<T> {
    type Guard<'a>: DerefMut<Target = T>
    where
        Self: 'a;

    fn new(value: T) -> Self;
    fn lock(&self) -> Self::Guard<'_>;
    fn try_lock(&self) -> Option<Self::Guard<'_>>;
    fn get_mut(&mut self) -> &mut T;
}

pub(super) type Guard<'a, M, T> = <<M as Primitives>::Mutex<T> as Mutex<T>>::Guard<'a>;

/// The lock around the state. It panics where a plain lock would deadlock on one thread.
pub trait StateLock<T: ?Sized> {
    type Read<'a>: Deref<Target = T>
    where
        Self: 'a;
    type Write<'a>: DerefMut<Target = T>
    where
        Self: 'a;
    type Exclusive<'a>
    where
        Self: 'a;

    /// Takes the read lock. A thread may do so again while it is reading.
    fn read(&self) -> Self::Read<'_>;

    fn write(&self) -> Self::Write<'_>;

    /// Takes the write lock for the direct route. It may return `None` where [`write`](Self::write)
    /// would panic, and the tracked route then panics instead. If this call could panic, the caller
    /// would need code to drop the action while unwinding, which would keep the action out of the
    /// registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_directly(&self) -> Option<Self::Write<'_>> {
        Some(self.write())
    }

    /// Ends a write and begins a read, at less cost than doing one and then the other.
    fn downgrade<'a>(&'a self, write: Self::Write<'a>) -> Self::Read<'a>;

    /// Keeps every other thread out, while this one reads and writes. It may nest.
    fn exclusive(&self) -> Self::Exclusive<'_>;

    /// Whether this thread is reading, writing or keeping the others out.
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
