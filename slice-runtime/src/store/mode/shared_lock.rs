//! The lock around the state of a [`Store`](crate::Store).
//!
//! Reads may nest, and an uncontended read or write costs what a mutex does. A nested read of a
//! plain `RwLock` deadlocks once a writer waits for that lock, so no writer ever queues on the
//! `RwLock` here. A writer that has to wait takes the *turn* instead, which keeps new readers and
//! writers out. It then tries the lock again until the threads that hold it have left.

use super::erasure::HAS_THREADS;
use super::{StateLock, Word, reentered_to_read, reentered_to_write};
use crate::sync::checked::*;
use core::cell::{Cell, RefCell};
use core::ops::{Deref, DerefMut};
use std::sync::{PoisonError, TryLockError, TryLockResult};
use std::vec::Vec;

per_thread! {
    /// The address of the first lock that this thread is reading, or zero.
    static READING: Cell<usize> = Cell::new(0);
    /// The other locks that this thread has begun to read during that first read, which is rare.
    static ALSO_READING: RefCell<Vec<usize>> = RefCell::new(Vec::new());
}

#[inline]
fn address<T>(value: &T) -> usize {
    core::ptr::from_ref(value).addr()
}

/// Identifies this thread by the address of one of its thread-local values.
#[inline]
pub(super) fn this_thread() -> usize {
    READING.with(address)
}

#[inline]
pub(super) fn unless_blocked<G>(tried: TryLockResult<G>) -> Option<G> {
    match tried {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

pub struct SharedLock<T: ?Sized> {
    threads: Threads,
    value: RwLock<T>,
}

/// Records which thread is writing to one lock, and which has its turn.
struct Threads {
    /// The thread that is writing, or zero. A thread only ever compares this with its own number.
    writer: AtomicUsize,
    /// The thread that has the turn, or zero.
    holder: AtomicUsize,
    /// The thread that has the turn holds this mutex, and other threads wait on it.
    turn: Mutex<()>,
}

impl Threads {
    /// Whether the turn is free or belongs to this thread.
    #[inline]
    fn lets_in(&self) -> bool {
        let holder = self.holder.get();
        holder == 0 || holder == this_thread()
    }

    fn is_reading(&self) -> bool {
        let is_listed = |locks: &RefCell<Vec<usize>>| locks.borrow().contains(&address(self));
        READING.with(Cell::get) == address(self)
            || ALSO_READING.try_with(is_listed).unwrap_or(false)
    }

    /// Whether this thread is reading or writing.
    fn is_inside(&self) -> bool {
        self.writer.get() == this_thread() || self.is_reading()
    }

    /// Waits for the turn, and takes it. Returns `None` if this thread has it already.
    fn take_turn(&self) -> Option<Turn<'_>> {
        if self.holder.get() == this_thread() {
            return None;
        }
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.holder.set(this_thread());
        Some(Turn { holder: &self.holder, _turn })
    }

    #[inline]
    fn note_read(&self) -> NotedRead {
        let is_first = READING.with(Cell::get) == 0;
        if is_first {
            READING.with(|first| first.set(address(self)));
        } else {
            self.note_nested_read();
        }
        NotedRead { is_first }
    }

    #[cold]
    fn note_nested_read(&self) {
        // The list is gone only while the thread's locals are being destroyed.
        _ = ALSO_READING.try_with(|locks| locks.borrow_mut().push(address(self)));
    }
}

/// Holds the turn until it is dropped.
pub struct Turn<'a> {
    holder: &'a AtomicUsize,
    _turn: MutexGuard<'a, ()>,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.holder.set(0);
    }
}

/// Records that this thread is reading a lock, until it is dropped.
pub struct NotedRead {
    is_first: bool,
}

impl Drop for NotedRead {
    #[inline]
    fn drop(&mut self) {
        if self.is_first { READING.with(|first| first.set(0)) } else { end_nested_read() }
    }
}

#[cold]
fn end_nested_read() {
    _ = ALSO_READING.try_with(|locks| locks.borrow_mut().pop());
}

/// Records that this thread is the writer, until it is dropped.
pub struct NotedWrite<'a>(&'a AtomicUsize);

impl Drop for NotedWrite<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.set(0);
    }
}

/// A guard of the `RwLock`, with the note of which thread holds it. The note is the first field, so
/// that it is dropped before the lock is released.
pub struct Noted<N, G>(N, G);

impl<N, G: Deref> Deref for Noted<N, G> {
    type Target = G::Target;

    #[inline]
    fn deref(&self) -> &G::Target {
        &self.1
    }
}

impl<N, G: DerefMut> DerefMut for Noted<N, G> {
    #[inline]
    fn deref_mut(&mut self) -> &mut G::Target {
        &mut self.1
    }
}

impl<T> SharedLock<T> {
    pub(super) fn new(value: T) -> Self {
        let (writer, holder) = (AtomicUsize::new(0), AtomicUsize::new(0));
        Self {
            threads: Threads { writer, holder, turn: Mutex::new(()) },
            value: RwLock::new(value),
        }
    }
}

impl<T: ?Sized> SharedLock<T> {
    #[inline]
    fn read_value(&self) -> RwLockReadGuard<'_, T> {
        self.value.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Finishes taking the read lock while another thread has the turn. A nested read goes ahead,
    /// since that thread is waiting for the outer read to end. A new read waits for the turn.
    #[cold]
    fn read_in_turn<'a>(&'a self, value: RwLockReadGuard<'a, T>) -> RwLockReadGuard<'a, T> {
        if self.threads.is_reading() {
            return value;
        }
        drop(value);
        let _turn = self.threads.take_turn();
        self.read_value()
    }

    #[inline]
    fn try_write(&self) -> Option<RwLockWriteGuard<'_, T>> {
        let value = unless_blocked(self.value.try_write())?;
        if self.threads.lets_in() { Some(value) } else { None }
    }

    /// Most writes are over in a moment, and taking the turn holds up every other thread. So this
    /// first tries a few more times, after longer and longer pauses.
    #[cold]
    fn wait_to_write(&self) -> RwLockWriteGuard<'_, T> {
        let tries = if HAS_THREADS && !cfg!(test) { 6 } else { 0 };
        for pause in 0..tries {
            for _ in 0..16 << pause {
                core::hint::spin_loop();
            }
            if let Some(value) = self.try_write() {
                return value;
            }
        }
        self.wait_for_others().1
    }

    /// Takes the turn, and waits until no other thread reads or writes.
    #[cold]
    fn wait_for_others(&self) -> (Option<Turn<'_>>, RwLockWriteGuard<'_, T>) {
        if self.threads.is_inside() {
            reentered_to_write();
        }
        let turn = self.threads.take_turn();
        let mut tries = 0;
        loop {
            if let Some(value) = self.try_write() {
                return (turn, value);
            }
            if !HAS_THREADS {
                unreachable!("only this thread can hold the lock");
            }
            // This sleeps for as long as a writer is inside.
            drop(self.read_value());
            pause(tries);
            tries += 1;
        }
    }
}

impl<T: ?Sized> StateLock<T> for SharedLock<T> {
    type Read<'a>
        = Noted<NotedRead, RwLockReadGuard<'a, T>>
    where
        T: 'a;
    type Write<'a>
        = Noted<NotedWrite<'a>, RwLockWriteGuard<'a, T>>
    where
        T: 'a;
    type Exclusive<'a>
        = Option<Turn<'a>>
    where
        T: 'a;

    #[inline]
    fn read(&self) -> Self::Read<'_> {
        if self.threads.writer.get() == this_thread() {
            reentered_to_read();
        }
        let mut value = self.read_value();
        if HAS_THREADS && !self.threads.lets_in() {
            value = self.read_in_turn(value);
        }
        Noted(self.threads.note_read(), value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self) -> Self::Write<'_> {
        let value = match self.try_write() {
            Some(value) => value,
            None => self.wait_to_write(),
        };
        self.threads.writer.set(this_thread());
        Noted(NotedWrite(&self.threads.writer), value)
    }

    #[inline]
    fn downgrade<'a>(&'a self, Noted(noted, value): Self::Write<'a>) -> Self::Read<'a> {
        drop(noted);
        // Loom's lock cannot be downgraded.
        #[cfg(test)]
        return (drop(value), self.read()).1;
        #[cfg(not(test))]
        Noted(self.threads.note_read(), RwLockWriteGuard::downgrade(value))
    }

    // The write guard is dropped at once. Its release orders the write to `holder` before any later
    // read or write of the state, so each of those sees that the turn is taken.
    fn exclusive(&self) -> Option<Turn<'_>> {
        self.wait_for_others().0
    }

    fn is_held(&self) -> bool {
        self.threads.holder.get() == this_thread() || self.threads.is_inside()
    }
}

/// Gives the readers time to leave. Most reads are short, so it only yields at first, and sleeps
/// once it has tried many times.
fn pause(tries: u64) {
    if cfg!(test) || tries < 200 {
        yield_now();
    } else {
        std::thread::sleep(core::time::Duration::from_micros(100));
    }
}
