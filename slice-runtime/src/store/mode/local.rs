//! The primitives of [`LocalStore`](crate::LocalStore).

use super::boxed::{CallMut, CallRef, MaybeSend, MaybeSync, Signature};
use super::{Mode, Mutex, Primitives, StateLock, Word, reentered_to_read, reentered_to_write};
use crate::store::root::{AnyRoot, WithRoot};
use crate::tree::visit::Copier;
use alloc::{boxed::Box, rc};
use core::any::Any;
use core::cell::{Cell, Ref, RefCell, RefMut};

/// The [`Mode`] of a [`LocalStore`](crate::LocalStore), which stays on one thread. It needs no
/// `Send` bounds and no atomics.
///
/// ```
#[doc = include_str!("../../examples/shop.txt")]
/// use slice_runtime::{LocalStore, store::Local, store::StoreHandle};
///
/// let store: LocalStore<Shop> = StoreHandle::<_, Local>::new(Shop::default());
/// assert_eq!(store.select(Cart::count), 0);
/// ```
#[derive(Debug)]
pub enum Local {}

impl Mode for Local {}

impl Primitives for Local {
    type Ptr<T> = rc::Rc<T>;
    type Weak<T> = rc::Weak<T>;
    type Word = Cell<usize>;
    type Mutex<T> = RefCell<T>;
    type Lock<T> = LocalLock<T>;
    type ErasedLock<H> = LocalLock<WithRoot<H, dyn AnyRoot>>;
    type FnMut<G: Signature> = Box<dyn CallMut<G>>;
    type Fn<G: Signature> = rc::Rc<dyn CallRef<G>>;
    type Any = Box<dyn Any>;
    type SharedAny = rc::Rc<dyn Any>;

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
    fn as_shared_any(value: &rc::Rc<dyn Any>) -> &dyn Any {
        &**value
    }

    fn new_lock<T>(value: T) -> LocalLock<T> {
        LocalLock { exclusions: Cell::new(0), value: RefCell::new(value) }
    }

    #[inline]
    fn erase_root<H, R: AnyRoot>(lock: &LocalLock<WithRoot<H, R>>) -> &Self::ErasedLock<H> {
        lock
    }

    fn copy<T>(copier: &Copier<T>, part: &T) -> Option<Box<dyn Any>> {
        match copier {
            Copier::Sendable(copy) => Some(copy(part)),
            Copier::Local(copy) => Some(copy(part)),
            Copier::Missing => None,
        }
    }

    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl core::borrow::Borrow<T> + MaybeSend<Self> + MaybeSync<Self> {
        value
    }

    #[inline]
    fn thread() -> usize {
        1
    }

    #[inline]
    fn fence() {}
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
    type Guard<'a>
        = RefMut<'a, T>
    where
        T: 'a;

    fn new(value: T) -> Self {
        RefCell::new(value)
    }

    #[inline]
    fn lock(&self) -> RefMut<'_, T> {
        self.borrow_mut()
    }

    #[inline]
    fn try_lock(&self) -> Option<RefMut<'_, T>> {
        self.try_borrow_mut().ok()
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        RefCell::get_mut(self)
    }
}

/// The lock around the state of a `LocalStore`. It never waits, since there is no other thread.
pub struct LocalLock<T: ?Sized> {
    /// How many calls of `exclusive` are under way.
    exclusions: Cell<usize>,
    value: RefCell<T>,
}

/// Counts as one call of `exclusive` until it is dropped.
pub struct Exclusion<'a>(&'a Cell<usize>);

impl Drop for Exclusion<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

impl<T: ?Sized> StateLock<T> for LocalLock<T> {
    type Read<'a>
        = Ref<'a, T>
    where
        T: 'a;
    type Write<'a>
        = RefMut<'a, T>
    where
        T: 'a;
    type Exclusive<'a>
        = Exclusion<'a>
    where
        T: 'a;

    #[inline]
    fn read(&self) -> Ref<'_, T> {
        let Ok(value) = self.value.try_borrow() else { reentered_to_read() };
        value
    }

    #[inline]
    fn write(&self) -> RefMut<'_, T> {
        let Ok(value) = self.value.try_borrow_mut() else { reentered_to_write() };
        value
    }

    #[inline]
    fn write_directly(&self) -> Option<RefMut<'_, T>> {
        self.value.try_borrow_mut().ok()
    }

    #[inline]
    fn downgrade<'a>(&'a self, write: RefMut<'a, T>) -> Ref<'a, T> {
        drop(write);
        self.read()
    }

    fn exclusive(&self) -> Exclusion<'_> {
        drop(self.write());
        self.exclusions.set(self.exclusions.get() + 1);
        Exclusion(&self.exclusions)
    }

    fn is_held(&self) -> bool {
        self.exclusions.get() > 0 || self.value.try_borrow_mut().is_err()
    }
}
