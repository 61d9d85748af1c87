//! The primitives of [`Store`](crate::Store).

use super::boxed::{Call, CallMut, MaybeSend, MaybeSync, Signature};
use super::threads;
use crate::private::Copier;
use crate::store::mode::{self, Mode, OnDrop, Primitives, StateLock, Word};
use core::any::Any;
use core::cell::{Cell, RefCell};
use core::ops::{Deref, DerefMut};
use core::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError, TryLockError, Weak};
use std::{boxed::Box, vec::Vec};

// The crate's unit tests are the model checks, which run this very code on loom's primitives.
#[cfg(test)]
use loom::{sync, thread_local};
#[cfg(not(test))]
use std::{sync, thread_local};

use sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard, atomic::AtomicUsize};

/// The mode of [`Store`](crate::Store): any thread may use the handle.
#[derive(Debug)]
pub enum Shared {}

#[cfg(not(test))]
thread_local! {
    /// The address of the first lock that this thread is reading, or zero. Its own address names
    /// the thread.
    static READING: Cell<usize> = const { Cell::new(0) };
    /// The locks that it reads inside that one, which is rare.
    static ALSO_READING: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

#[cfg(test)]
thread_local! {
    static READING: Cell<usize> = Cell::new(0);
    static ALSO_READING: RefCell<Vec<usize>> = RefCell::new(Vec::new());
}

#[inline]
fn address<T>(value: &T) -> usize {
    core::ptr::from_ref(value).addr()
}

#[cold]
fn end_nested_read() {
    _ = ALSO_READING.try_with(|locks| locks.borrow_mut().pop());
}

impl Mode for Shared {}

impl Primitives for Shared {
    type Ptr<T> = Arc<T>;
    type Weak<T> = Weak<T>;
    type Word = AtomicUsize;
    type Mutex<T> = Mutex<T>;
    type Lock<T> = SharedLock<T>;
    type FnMut<G: Signature> = Box<dyn CallMut<G> + Send>;
    type Fn<G: Signature> = Arc<dyn Call<G> + Send + Sync>;
    type Any = threads::Erased;

    const THREADED: bool = true;

    fn ptr<T>(value: T) -> Arc<T> {
        Arc::new(value)
    }

    fn downgrade<T>(ptr: &Arc<T>) -> Weak<T> {
        Arc::downgrade(ptr)
    }

    fn upgrade<T>(weak: &Weak<T>) -> Option<Arc<T>> {
        weak.upgrade()
    }

    fn as_any(value: &mut Box<Self::Any>) -> &mut dyn Any {
        threads::as_any(value.as_mut())
    }

    fn copy<T>(copier: &Copier<T>, part: &T) -> Option<Box<Self::Any>> {
        if let Copier::Sendable(copy) = copier { Some(threads::erase(copy(part))) } else { None }
    }

    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl core::borrow::Borrow<T> + Clone + MaybeSend<Self> + MaybeSync<Self> {
        value
    }

    #[inline]
    fn thread() -> usize {
        READING.with(address)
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
impl<T> mode::Mutex<T> for Mutex<T> {
    fn new(value: T) -> Self {
        Mutex::new(value)
    }

    #[inline]
    fn lock(&self) -> impl DerefMut<Target = T> {
        Mutex::lock(self).unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        Mutex::get_mut(self).unwrap_or_else(PoisonError::into_inner)
    }
}

/// A read-write lock whose reads nest, and whose uncontended write costs what a mutex does.
///
/// A nested read of a plain `RwLock` deadlocks once a writer waits for it. So a writer only ever
/// waits for `value` while it holds `outer`, which the outermost read of each thread holds shared.
pub struct SharedLock<T> {
    value: RwLock<T>,
    /// Taken before `value` by all but an uncontended write.
    outer: RwLock<()>,
    /// The thread that is writing, or zero. A thread only asks whether this is itself.
    writer: AtomicUsize,
    /// The thread that is inside `exclusive`, or zero. That thread holds `outer`.
    holder: AtomicUsize,
}

pub struct WriteGuard<'a, T> {
    value: RwLockWriteGuard<'a, T>,
    writer: &'a AtomicUsize,
}

impl<T> SharedLock<T> {
    #[inline]
    fn own<'a>(&'a self, value: RwLockWriteGuard<'a, T>) -> WriteGuard<'a, T> {
        self.writer.set(Shared::thread());
        WriteGuard { value, writer: &self.writer }
    }

    fn is_reading(&self) -> bool {
        READING.with(Cell::get) == address(self)
            || ALSO_READING
                .try_with(|locks| locks.borrow().contains(&address(self)))
                .unwrap_or(false)
    }

    /// Does what comes before a read inside another read, of any lock, or inside `exclusive`.
    #[cold]
    fn begin_nested_read(&self) -> Option<RwLockReadGuard<'_, ()>> {
        let outermost = !self.is_exclusive() && !self.is_reading();
        let outer = outermost.then(|| self.outer.read().unwrap_or_else(PoisonError::into_inner));
        // The list is gone only while the thread's locals are being destroyed.
        _ = ALSO_READING.try_with(|locks| locks.borrow_mut().push(address(self)));
        outer
    }

    fn is_locked(&self) -> bool {
        self.writer.get() == Shared::thread() || self.is_reading()
    }

    #[inline]
    fn is_exclusive(&self) -> bool {
        self.holder.get() == Shared::thread()
    }

    /// Waits until no other thread reads or is inside `exclusive`. `None` if this one is.
    fn lock_out_others(&self) -> Option<RwLockWriteGuard<'_, ()>> {
        if self.is_locked() {
            mode::reentered_to_write();
        }
        (!self.is_exclusive()).then(|| self.outer.write().unwrap_or_else(PoisonError::into_inner))
    }

    #[inline]
    fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        let value = match self.value.try_write() {
            Ok(value) => value,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return None,
        };
        (self.holder.get() == 0 || self.is_exclusive()).then(|| self.own(value))
    }

    #[cold]
    fn wait_to_write(&self) -> WriteGuard<'_, T> {
        let _outer = self.lock_out_others();
        self.own(self.value.write().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> StateLock<T> for SharedLock<T> {
    type Write<'a>
        = WriteGuard<'a, T>
    where
        T: 'a;

    fn new(value: T) -> Self {
        Self {
            value: RwLock::new(value),
            outer: RwLock::new(()),
            writer: AtomicUsize::new(0),
            holder: AtomicUsize::new(0),
        }
    }

    #[inline(always)]
    fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        if self.writer.get() == Shared::thread() {
            mode::reentered_to_read();
        }
        let is_first = READING.with(Cell::get) == 0 && !self.is_exclusive();
        let _outer = if is_first {
            READING.with(|first| first.set(address(self)));
            Some(self.outer.read().unwrap_or_else(PoisonError::into_inner))
        } else {
            self.begin_nested_read()
        };
        let _done = OnDrop(|| match is_first {
            true => READING.with(|first| first.set(0)),
            false => end_nested_read(),
        });
        reader(&self.value.read().unwrap_or_else(PoisonError::into_inner))
    }

    #[inline]
    fn write(&self) -> WriteGuard<'_, T> {
        self.try_write().unwrap_or_else(|| self.wait_to_write())
    }

    fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        let Some(_outer) = self.lock_out_others() else {
            return body();
        };
        // Set and cleared under the lock, so that whoever takes the lock next sees it.
        let set_holder = |thread| {
            let _value = self.value.write().unwrap_or_else(PoisonError::into_inner);
            self.holder.set(thread);
        };
        set_holder(Shared::thread());
        let _end = OnDrop(|| set_holder(0));
        body()
    }

    fn is_held(&self) -> bool {
        self.is_exclusive() || self.is_locked()
    }
}

impl<T> Deref for WriteGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for WriteGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for WriteGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.writer.set(0);
    }
}
