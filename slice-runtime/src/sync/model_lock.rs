//! The `RwLock` of the model checks. Loom's own does not let a thread read inside its own read.

use core::cell::Cell;
use core::ops::{Deref, DerefMut};
use std::sync::{self, LockResult, TryLockError, TryLockResult};

loom::thread_local!(static IS_READING: Cell<bool> = Cell::new(false));

/// Loom sees only the `gate`, which a nested read goes past. A check has one store.
pub struct RwLock<T: ?Sized> {
    gate: loom::sync::RwLock<()>,
    value: sync::RwLock<T>,
}

/// A guard of the value, and then that of the gate.
pub struct BothGuards<V, G>(V, G);

pub type RwLockReadGuard<'a, T> = BothGuards<sync::RwLockReadGuard<'a, T>, Option<FirstRead<'a>>>;
pub type RwLockWriteGuard<'a, T> =
    BothGuards<sync::RwLockWriteGuard<'a, T>, loom::sync::RwLockWriteGuard<'a, ()>>;

pub struct FirstRead<'a> {
    _gate: loom::sync::RwLockReadGuard<'a, ()>,
}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self { gate: loom::sync::RwLock::new(()), value: sync::RwLock::new(value) }
    }
}

impl<T: ?Sized> RwLock<T> {
    pub fn read(&self) -> LockResult<RwLockReadGuard<'_, T>> {
        let is_nested = IS_READING.with(|is_reading| is_reading.replace(true));
        let first = (!is_nested).then(|| FirstRead { _gate: self.gate.read().unwrap() });
        Ok(BothGuards(self.value.try_read().unwrap(), first))
    }

    pub fn try_write(&self) -> TryLockResult<RwLockWriteGuard<'_, T>> {
        let gate = self.gate.try_write().map_err(|_| TryLockError::WouldBlock)?;
        Ok(BothGuards(self.value.try_write().unwrap(), gate))
    }
}

impl<V: Deref, G> Deref for BothGuards<V, G> {
    type Target = V::Target;

    fn deref(&self) -> &V::Target {
        &self.0
    }
}

impl<V: DerefMut, G> DerefMut for BothGuards<V, G> {
    fn deref_mut(&mut self) -> &mut V::Target {
        &mut self.0
    }
}

impl Drop for FirstRead<'_> {
    fn drop(&mut self) {
        IS_READING.with(|is_reading| is_reading.set(false));
    }
}
