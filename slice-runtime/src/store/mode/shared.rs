//! The primitives of [`Store`](crate::Store).

use super::boxed::{MaybeSend, MaybeSync, Signature};
use super::shared_lock::{SharedLock, this_thread, unless_blocked};
use super::{Mode, Primitives, Word, erasure};
use crate::store::root::{AnyRoot, WithRoot};
use crate::sync::checked::{AtomicUsize, Mutex, MutexGuard, fence};
use crate::tree::visit::Copier;
use core::any::Any;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, PoisonError, Weak};

/// The [`Mode`] of a [`Store`](crate::Store), which any thread may use.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::store::{Shared, StoreHandle};
///
/// let store: Store<Shop> = StoreHandle::<_, Shared>::new(Shop::default());
/// assert_eq!(std::thread::spawn(move || store.select(Cart::count)).join().unwrap(), 0);
/// ```
#[derive(Debug)]
pub enum Shared {}

impl Mode for Shared {}

impl Primitives for Shared {
    type Ptr<T> = Arc<T>;
    type Weak<T> = Weak<T>;
    type Word = AtomicUsize;
    type Mutex<T> = Mutex<T>;
    type Lock<T> = SharedLock<T>;
    type ErasedLock<H> = SharedLock<WithRoot<H, dyn AnyRoot>>;
    type FnMut<G: Signature> = erasure::FnMutBox<G>;
    type Fn<G: Signature> = erasure::FnPtr<G>;
    type Any = erasure::AnyBox;
    type SharedAny = erasure::AnyPtr;

    const THREADED: bool = erasure::HAS_THREADS;

    fn ptr<T>(value: T) -> Arc<T> {
        Arc::new(value)
    }

    fn downgrade<T>(ptr: &Arc<T>) -> Weak<T> {
        Arc::downgrade(ptr)
    }

    fn upgrade<T>(weak: &Weak<T>) -> Option<Arc<T>> {
        weak.upgrade()
    }

    #[inline]
    fn as_any(value: &mut Self::Any) -> &mut dyn Any {
        erasure::as_any(value)
    }

    #[inline]
    fn as_shared_any(value: &Self::SharedAny) -> &dyn Any {
        erasure::as_shared_any(value)
    }

    fn new_lock<T>(value: T) -> SharedLock<T> {
        SharedLock::new(value)
    }

    #[inline]
    fn erase_root<H, R: AnyRoot>(lock: &SharedLock<WithRoot<H, R>>) -> &Self::ErasedLock<H> {
        lock
    }

    fn copy<T>(copier: &Copier<T>, part: &T) -> Option<Self::Any> {
        let Copier::Sendable(copy) = copier else { return None };
        Some(erasure::from_sendable(copy(part)))
    }

    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl core::borrow::Borrow<T> + MaybeSend<Self> + MaybeSync<Self> {
        value
    }

    #[inline]
    fn thread() -> usize {
        this_thread()
    }

    #[inline]
    fn fence() {
        fence(SeqCst);
    }
}

impl Word for AtomicUsize {
    fn new(value: usize) -> Self {
        AtomicUsize::new(value)
    }

    #[inline]
    fn get(&self) -> usize {
        self.load(Relaxed)
    }

    #[inline]
    fn set(&self, value: usize) {
        self.store(value, Relaxed);
    }
}

// Poison is ignored throughout: a panic must leave the store usable.
impl<T> super::Mutex<T> for Mutex<T> {
    type Guard<'a>
        = MutexGuard<'a, T>
    where
        T: 'a;

    fn new(value: T) -> Self {
        Mutex::new(value)
    }

    #[inline]
    fn lock(&self) -> MutexGuard<'_, T> {
        Mutex::lock(self).unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        unless_blocked(Mutex::try_lock(self))
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        Mutex::get_mut(self).unwrap_or_else(PoisonError::into_inner)
    }
}
