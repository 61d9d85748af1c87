//! Puts a server's queries off until the page reads one.

use crate::reactive::lock;
use std::sync::{Arc, Mutex};

/// A server's queries that are yet to be sent. The first read of any of them sends them all, so
/// that they load side by side. They are not sent sooner because Leptos also runs an app just to
/// list its routes, and nothing reads them then.
#[derive(Clone, Default)]
pub(crate) struct Deferred(Arc<Mutex<Starts>>);

#[derive(Default)]
struct Starts {
    has_started: bool,
    waiting: Vec<Box<dyn FnOnce() + Send>>,
}

impl Deferred {
    pub(super) fn add(&self, start: impl FnOnce() + Send + 'static) {
        let mut starts = lock(&self.0);
        if starts.has_started {
            drop(starts);
            start();
        } else {
            starts.waiting.push(Box::new(start));
        }
    }

    pub(super) fn start(&self) {
        let waiting = std::mem::replace(
            &mut *lock(&self.0),
            Starts { has_started: true, waiting: Vec::new() },
        );
        for start in waiting.waiting {
            start();
        }
    }
}
