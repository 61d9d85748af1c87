//! Erases the types of a scope and a selector, so that the rest of `select` is compiled once for
//! each type of value, and not once for each selector.

use super::link::{Expired, HAS_THREADS};
use super::probe::{LastRead, Probe, Reads, probe_of};
use super::reader::Selecting;
use crate::reactive::lock;
use slice_runtime::selector::View;
use slice_runtime::store::{Shared, StoreCopy};
use slice_runtime::{Scope, Selector, Slice, Subscription};
use std::sync::Arc;

/// Hears of the next change to a value. Its methods are the two callbacks of `Scope::pull`.
pub(super) trait Listener: Send + Sync {
    fn expire(self: Arc<Self>) {}
    fn wake(&self);
}

/// How one value is to be read.
pub(super) struct Pull<'a> {
    /// The state to read in place of the store's.
    pub(super) copy: Option<StoreCopy<Shared>>,
    /// Decides whether the selector may run. It is called while the store is being read.
    pub(super) may_run: &'a dyn Fn() -> bool,
    pub(super) listener: Option<Arc<dyn Listener>>,
}

type Read<V> = dyn Fn(&mut Option<V>, Pull<'_>) -> (bool, Option<Subscription>) + Send + Sync;

pub(super) struct Source<V> {
    /// Brings a value up to date, and says whether it changed. An absent slice leaves it as it is.
    pub(super) read: Arc<Read<V>>,
    /// It is `None` on targets where no other thread can dispatch.
    pub(super) probe: Option<Arc<dyn Probe>>,
    pub(super) expired: Expired,
    /// Whether its slice is always there.
    pub(super) is_fixed: bool,
}

impl<V> Source<V> {
    pub(super) fn new<T: Slice, F, Kind>(
        scope: Scope<T>,
        selector: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Selector<T, Kind, Output = V, Value: PartialEq>,
    {
        let (mut last_read, mut probe) = (None, None);
        if HAS_THREADS {
            probe = Some(probe_of(&scope, last_read.insert(LastRead::default()).clone()));
        }
        let (expired, is_fixed) = (scope.attachment(), scope.is_fixed());
        let read = move |last: &mut Option<V>, pull: Pull<'_>| {
            let (selector, is_watched) = (selector(), pull.listener.is_some());
            let copy = pull.copy.and_then(|copy| copy.scope(&scope));
            let read = |view: View<'_, T>| {
                if !(pull.may_run)() {
                    return false;
                }
                if HAS_THREADS
                    && let Some(last_read) = &last_read
                    && is_watched
                    && copy.is_none()
                {
                    *lock(last_read) = Some(Reads::of(&selector, view));
                }
                let _selecting = Selecting::begin();
                match last {
                    Some(last) => selector.refresh(view, last, PartialEq::eq),
                    None => {
                        *last = Some(selector.select(view));
                        true
                    }
                }
            };
            let scope = copy.as_ref().unwrap_or(&scope);
            let Some(listener) = pull.listener else {
                return (scope.try_view(read) == Some(true), None);
            };
            let (expire, wake) = callbacks(listener);
            let (has_changed, subscription) = scope.pull(&selector, read, expire, wake);
            (has_changed == Some(true), Some(subscription))
        };
        Self { read: Arc::new(read), probe, expired, is_fixed }
    }

    /// Selects once from `copy`, or else from the store, and does not listen for changes. Returns
    /// `None` if the slice is absent.
    pub(super) fn read_once(&self, copy: Option<StoreCopy<Shared>>) -> Option<V> {
        let mut value = None;
        (self.read)(&mut value, Pull { copy, may_run: &|| true, listener: None });
        value
    }
}

impl<V> Clone for Source<V> {
    fn clone(&self) -> Self {
        Self {
            read: self.read.clone(),
            probe: self.probe.clone(),
            expired: self.expired.clone(),
            is_fixed: self.is_fixed,
        }
    }
}

/// Makes the two callbacks of `Scope::pull`. As closures in `Source::new`, they would have a new
/// type for each selector.
fn callbacks(listener: Arc<dyn Listener>) -> (impl FnMut() + Send, impl FnMut() + Send) {
    let other = listener.clone();
    (move || other.clone().expire(), move || listener.wake())
}

pub(super) const ABSENT: &str = "cannot select from a slice that is absent";
