//! The two ways to share a store, as types that one implementation is generic over.

pub(crate) mod callback;
#[cfg(all(test, feature = "std"))]
mod model_checks;
#[cfg(feature = "std")]
pub(super) mod shared;

use crate::store::mode::callback::{Call, CallMut, Signature};
use alloc::{boxed::Box, rc};
use core::any::Any;
use core::cell::{Cell, RefCell, RefMut};
use core::ops::{Deref, DerefMut};

/// How a store is shared: `Shared` between threads, or [`Local`] to one.
pub trait Mode: Primitives {}

/// The mode of [`LocalStore`](crate::store::LocalStore): no `Send` bounds and no atomics.
#[derive(Debug)]
pub enum Local {}

/// The building blocks of a mode. Unnameable outside the crate, which seals [`Mode`].
pub trait Primitives: Sized + 'static {
    type Ptr<T>: Deref<Target = T> + Clone;
    type Weak<T>: Clone;
    type Word: Word;
    type Mutex<T>: Mutex<T>;
    type Lock<T>: StateLock<T>;
    type FnMut<G: Signature>: CallMut<G> + ?Sized;
    type Fn<G: Signature>: Call<G> + ?Sized;
    type Any: ?Sized;

    /// Whether other threads can act between two steps of this one.
    const THREADED: bool;

    fn ptr<T>(value: T) -> Self::Ptr<T>;
    fn downgrade<T>(ptr: &Self::Ptr<T>) -> Self::Weak<T>;
    fn upgrade<T>(weak: &Self::Weak<T>) -> Option<Self::Ptr<T>>;
    fn as_any(value: &mut Box<Self::Any>) -> &mut dyn Any;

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

    /// Keeps every other thread out while `body` reads and writes. Turns may nest.
    fn take_turn<R>(&self, body: impl FnOnce() -> R) -> R;

    /// Whether this thread is reading, writing or taking a turn.
    fn is_held(&self) -> bool;
}

#[cold]
pub(in crate::store) fn reentered_to_write() -> ! {
    panic!(
        "cannot dispatch from inside a reducer, a selector, an observer or `read`, where the store \
         is locked; dispatch from a watcher or middleware, or after `read` returns"
    )
}

#[cold]
pub(in crate::store) fn reentered_to_read() -> ! {
    panic!(
        "cannot read the store from inside a reducer or an observer; use the state that it was given"
    )
}

/// Runs a closure when dropped, on unwinding too.
pub(in crate::store) struct OnDrop<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for OnDrop<F> {
    #[inline]
    fn drop(&mut self) {
        (self.0)();
    }
}

impl Mode for Local {}

impl Primitives for Local {
    type Ptr<T> = rc::Rc<T>;
    type Weak<T> = rc::Weak<T>;
    type Word = Cell<usize>;
    type Mutex<T> = RefCell<T>;
    type Lock<T> = LocalLock<T>;
    type FnMut<G: Signature> = dyn CallMut<G>;
    type Fn<G: Signature> = dyn Call<G>;
    type Any = dyn Any;

    const THREADED: bool = false;

    fn ptr<T>(value: T) -> rc::Rc<T> {
        rc::Rc::new(value)
    }

    fn downgrade<T>(ptr: &rc::Rc<T>) -> rc::Weak<T> {
        rc::Rc::downgrade(ptr)
    }

    fn upgrade<T>(weak: &rc::Weak<T>) -> Option<rc::Rc<T>> {
        weak.upgrade()
    }

    fn as_any(value: &mut Box<dyn Any>) -> &mut dyn Any {
        &mut **value
    }

    #[inline]
    fn thread() -> usize {
        1
    }
}

impl Word for Cell<usize> {
    fn new(value: usize) -> Self {
        Cell::new(value)
    }

    #[inline]
    fn get(&self) -> usize {
        Cell::get(self)
    }

    #[inline]
    fn set(&self, value: usize) {
        Cell::set(self, value);
    }
}

impl<T> Mutex<T> for RefCell<T> {
    fn new(value: T) -> Self {
        RefCell::new(value)
    }

    #[inline]
    fn lock(&self) -> impl DerefMut<Target = T> {
        self.borrow_mut()
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        RefCell::get_mut(self)
    }
}

pub struct LocalLock<T> {
    value: RefCell<T>,
    in_turn: Cell<bool>,
}

impl<T> StateLock<T> for LocalLock<T> {
    type Write<'a>
        = RefMut<'a, T>
    where
        T: 'a;

    fn new(value: T) -> Self {
        Self { value: RefCell::new(value), in_turn: Cell::new(false) }
    }

    #[inline]
    fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        reader(&self.value.try_borrow().unwrap_or_else(|_| reentered_to_read()))
    }

    #[inline]
    fn write(&self) -> RefMut<'_, T> {
        self.value.try_borrow_mut().unwrap_or_else(|_| reentered_to_write())
    }

    fn take_turn<R>(&self, body: impl FnOnce() -> R) -> R {
        drop(self.write());
        let outer = self.in_turn.replace(true);
        let _end = OnDrop(|| self.in_turn.set(outer));
        body()
    }

    fn is_held(&self) -> bool {
        self.in_turn.get() || self.value.try_borrow_mut().is_err()
    }
}
