//! Stops async listeners and spawned thunks that set one another off without end.
//!
//! Their runs go through an executor, so the store does not see them as one cascade. Each run
//! therefore has a *lineage*, which counts the runs that led to it. A run that waits for something
//! may rightly go on for ever, as polling does. So a run passes its lineage on only through what it
//! dispatches before it first waits.

use super::task::Failure;
use crate::internal::ENDLESS_LOOP;
use core::cell::RefCell;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::Arc;

/// How many of the first generations do not count towards the limit. A large job that does end may
/// well fan out once or twice.
const UNCOUNTED: u32 = 3;

/// How many runs the later generations may have in all.
const RUN_LIMIT: u64 = 100_000;

std::thread_local!(static CURRENT: RefCell<Lineage> = const { RefCell::new(Lineage::NONE) });

/// The runs that have led to an action, none of which has waited for anything.
#[derive(Clone)]
pub(super) struct Lineage {
    generations: u32,
    /// How many counted runs descend from the first run of this lineage.
    descendants: Option<Arc<AtomicU64>>,
}

impl Lineage {
    pub(super) const NONE: Self = Self { generations: 0, descendants: None };

    /// The lineage of an action that this thread dispatches now.
    pub(super) fn current() -> Self {
        CURRENT.try_with(|current| current.borrow().clone()).unwrap_or(Self::NONE)
    }

    /// The lineage for a run that the action sets off. Past the limit, the first run gets an error and
    /// later ones get `None`, so that the loop is reported once.
    pub(super) fn descend(&self) -> Result<Option<Self>, Failure> {
        let descendants = self.descendants.clone().unwrap_or_default();
        if self.generations >= UNCOUNTED {
            match descendants.fetch_add(1, Relaxed) {
                ..RUN_LIMIT => {}
                RUN_LIMIT => return Err(ENDLESS_LOOP.into()),
                _ => return Ok(None),
            }
        }
        Ok(Some(Self { generations: self.generations + 1, descendants: Some(descendants) }))
    }

    /// Makes this the current lineage, until the result is dropped.
    pub(super) fn enter(self) -> impl Sized {
        struct Restore(Lineage);

        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(core::mem::replace(&mut self.0, Lineage::NONE));
            }
        }

        Restore(CURRENT.replace(self))
    }
}
