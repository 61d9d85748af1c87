//! The primitives of [`LocalStore`](crate::LocalStore).

use super::boxed::{Call, CallMut, MaybeSend, MaybeSync, Signature};
use super::{
    Mode, Mutex, OnDrop, Primitives, StateLock, Word, reentered_to_read, reentered_to_write,
};
use crate::private::Copier;
use alloc::{boxed::Box, rc};
use core::any::Any;
use core::cell::{Cell, RefCell, RefMut};
use core::ops::DerefMut;

/// The mode of [`LocalStore`](crate::LocalStore): no `Send` bounds and no atomics.
#[derive(Debug)]
pub enum Local {}

impl Mode for Local {}

impl Primitives for Local {
    type Ptr<T> = rc::Rc<T>;
    type Weak<T> = rc::Weak<T>;
    type Word = Cell<usize>;
    type Mutex<T> = RefCell<T>;
    type Lock<T> = LocalLock<T>;
    type FnMut<G: Signature> = Box<dyn CallMut<G>>;
    type Fn<G: Signature> = rc::Rc<dyn Call<G>>;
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

    fn copy<T>(copier: &Copier<T>, part: &T) -> Option<Box<dyn Any>> {
        match copier {
            Copier::Sendable(copy) => Some(copy(part)),
            Copier::Local(copy) => Some(copy(part)),
            Copier::Missing => None,
        }
    }

    fn admit<T: Clone + Send + Sync + 'static>(
        value: T,
    ) -> impl core::borrow::Borrow<T> + Clone + MaybeSend<Self> + MaybeSync<Self> {
        value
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
    exclusive: Cell<bool>,
}

impl<T> StateLock<T> for LocalLock<T> {
    type Write<'a>
        = RefMut<'a, T>
    where
        T: 'a;

    fn new(value: T) -> Self {
        Self { value: RefCell::new(value), exclusive: Cell::new(false) }
    }

    #[inline(always)]
    fn read<R>(&self, reader: impl FnOnce(&T) -> R) -> R {
        reader(&self.value.try_borrow().unwrap_or_else(|_| reentered_to_read()))
    }

    #[inline]
    fn write(&self) -> RefMut<'_, T> {
        self.value.try_borrow_mut().unwrap_or_else(|_| reentered_to_write())
    }

    fn exclusive<R>(&self, body: impl FnOnce() -> R) -> R {
        drop(self.write());
        let outer = self.exclusive.replace(true);
        let _end = OnDrop(|| self.exclusive.set(outer));
        body()
    }

    fn is_held(&self) -> bool {
        self.exclusive.get() || self.value.try_borrow_mut().is_err()
    }
}
