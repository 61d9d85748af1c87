//! Stops callbacks that dispatch without end, before they use up the stack or the memory.
//!
//! A *cascade* is all that one call sets off on its thread. Middleware, followers and the watchers of
//! different stores nest, so the stack is their limit. One store's watchers and its deferred work
//! take turns, in *rounds*, and those are counted.
//!
//! A cascade that passes a limit is *broken*: each further dispatch in it fails at once, so that
//! even a loop with many branches unwinds quickly, and in the end the call that began it panics.

use core::cell::Cell;

/// How many rounds of notification in a row callbacks may cause, by dispatching, before the store
/// takes them for an endless loop and panics.
pub const ROUND_LIMIT: usize = 1000;

/// How many dispatches a cascade may make in one round, once two of its rounds have been wider than
/// all before them.
pub(super) const WIDTH_LIMIT: u64 = 1_000_000;

/// How many bytes of stack nested dispatches may take. Most threads have 2 MiB, but a browser and
/// the main thread on Windows have 1 MiB.
const STACK_LIMIT: usize =
    if cfg!(any(windows, target_family = "wasm")) { 640 << 10 } else { 1280 << 10 };

/// Nesting up to this depth is never taken for a loop, however much stack it seems to use.
const SHALLOW: usize = 32;

pub(crate) const ENDLESS_LOOP: &str = "callbacks kept dispatching, for more than 1000 rounds or \
    beyond what the stack or the memory can hold; a watcher, listener, observer or middleware \
    probably dispatches an action that sets it off again";

/// How far the current cascade has gone.
struct Progress {
    /// How many dispatches and pieces of deferred work this thread has begun.
    count: Cell<u64>,
    /// The cascade breaks when `count` passes this.
    ceiling: Cell<u64>,
    /// How many [`Level`]s are open.
    depth: Cell<usize>,
    /// The address on the stack at which the outermost level was opened.
    stack_start: Cell<usize>,
    is_broken: Cell<bool>,
    /// Whether the broken cascade has already panicked with its message.
    has_panicked: Cell<bool>,
}

impl Progress {
    const fn new() -> Self {
        Self {
            count: Cell::new(0),
            ceiling: Cell::new(u64::MAX),
            depth: Cell::new(0),
            stack_start: Cell::new(0),
            is_broken: Cell::new(false),
            has_panicked: Cell::new(false),
        }
    }
}

#[cfg(feature = "std")]
crate::sync::checked::per_thread! {
    static PROGRESS: Progress = Progress::new();
}

/// Gives a store the [`Progress`] of the current thread's cascade, which may span several stores.
/// Without `std` there are no thread-locals, so each store has its own.
pub(super) struct Cascade(#[cfg(not(feature = "std"))] Progress);

impl Cascade {
    pub(super) const fn new() -> Self {
        Self(
            #[cfg(not(feature = "std"))]
            Progress::new(),
        )
    }

    #[inline]
    fn with<R>(&self, body: impl FnOnce(&Progress) -> R) -> R {
        #[cfg(feature = "std")]
        return PROGRESS.with(body);
        #[cfg(not(feature = "std"))]
        body(&self.0)
    }

    #[inline]
    pub(super) fn count(&self) -> u64 {
        self.with(|progress| progress.count.get())
    }

    /// Counts a dispatch or a piece of deferred work, and says whether it may go ahead.
    #[inline]
    pub(super) fn admits(&self) -> bool {
        self.with(|progress| {
            progress.count.set(progress.count.get() + 1);
            if progress.count.get() > progress.ceiling.get() {
                progress.is_broken.set(true);
            }
            !progress.is_broken.get()
        })
    }

    /// Whether few levels are open, so that one more is sure to fit on the stack.
    pub(super) fn is_shallow(&self) -> bool {
        self.with(|progress| progress.depth.get() < SHALLOW)
    }

    pub(super) fn is_broken(&self) -> bool {
        self.with(|progress| progress.is_broken.get())
    }

    /// Panics if the cascade is broken. Only the first such panic prints its message.
    #[cold]
    pub(super) fn stop_if_broken(&self) {
        if !self.is_broken() {
            return;
        }
        let _has_panicked = self.with(|progress| progress.has_panicked.replace(true));
        #[cfg(feature = "std")]
        if std::thread::panicking() {
            // A destructor has dispatched, and a second panic would abort the process.
            return;
        } else if _has_panicked {
            std::panic::resume_unwind(alloc::boxed::Box::new(ENDLESS_LOOP));
        }
        panic!("{ENDLESS_LOOP}")
    }

    /// Opens a level, and breaks the cascade if it has used too much stack. Call it before
    /// callbacks that may dispatch.
    #[inline]
    pub(super) fn enter(&self) -> Level<'_> {
        let marker = 0_u8;
        let here = core::ptr::from_ref(core::hint::black_box(&marker)).addr();
        self.with(|progress| {
            let depth = progress.depth.replace(progress.depth.get() + 1);
            if depth == 0 {
                progress.stack_start.set(here);
            } else if depth > SHALLOW && here.abs_diff(progress.stack_start.get()) > STACK_LIMIT {
                progress.is_broken.set(true);
            }
            Level { cascade: self, outer_ceiling: progress.ceiling.get() }
        })
    }
}

/// One level of callbacks in a cascade.
pub(super) struct Level<'a> {
    cascade: &'a Cascade,
    /// The ceiling when this level was opened, which is restored when it closes.
    outer_ceiling: u64,
}

impl Drop for Level<'_> {
    #[inline]
    fn drop(&mut self) {
        self.cascade.with(|progress| {
            progress.ceiling.set(self.outer_ceiling);
            progress.depth.set(progress.depth.get() - 1);
            if progress.depth.get() == 0 {
                progress.is_broken.set(false);
                progress.has_panicked.set(false);
            }
        });
    }
}

/// A level whose callbacks run in rounds.
pub(super) struct Rounds<'a> {
    level: Level<'a>,
    /// How many rounds have begun.
    number: usize,
    /// How many more dispatches and pieces of deferred work may begin after [`ROUND_LIMIT`] rounds.
    allowance: u64,
    /// The ceiling apart from the limit on a round's width. It drops when `ROUND_LIMIT` is passed.
    ceiling: u64,
    /// The most dispatches that one round has made.
    widest: u64,
    /// How many rounds were wider than all before them.
    growths: u32,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(level: Level<'a>, allowance: u64) -> Self {
        let ceiling = level.outer_ceiling;
        Self { level, number: 0, allowance, ceiling, widest: 1, growths: 0 }
    }

    /// Forgets the rounds so far, since another thread has caused the next one.
    pub(super) fn restart(&mut self) {
        self.number = 0;
        self.ceiling = self.level.outer_ceiling;
        self.widest = 1;
        self.growths = 0;
    }

    /// Sets the limit for the next round. Call it before each one, with the number of dispatches or
    /// pieces of work that the previous round began as `width`.
    pub(super) fn next(&mut self, width: u64) {
        let count = self.level.cascade.count();
        self.number += 1;
        if self.number == ROUND_LIMIT + 1 {
            self.ceiling = self.ceiling.min(count + self.allowance);
        }
        if width > self.widest {
            self.widest = width;
            self.growths += 1;
        }
        // A big job fans out once or twice, but a loop with branches does so in every round. So the
        // width is limited only from the second growth on.
        let limit = if self.growths < 2 { u64::MAX } else { count + WIDTH_LIMIT.max(self.widest) };
        self.level.cascade.with(|progress| progress.ceiling.set(self.ceiling.min(limit)));
    }
}
