//! Moves the shared slices: it serialises them on the server, and puts them into the browser's
//! store.

use super::versions::{SharedSlice, Versions};
use super::written::{LAST, WrittenState};
use super::{Failure, Site, page_error};
use crate::lock;
use slice_runtime::selector::{Inputs, Stamp};
use slice_runtime::store::{Shared, StoreCopy};
use slice_runtime::{Scope, Slice, Store, Subscription, wire};
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

/// A [`SharedState`] with its root's type erased. `Page` documents the methods that call these.
pub(crate) trait AnyState: Send + Sync {
    fn note_read(&self, site: Site);
    fn version(&self) -> u64;
    fn on_change(&self, changed: Box<dyn FnMut() + Send>) -> Subscription;
    fn write(&self, with_history: bool) -> Option<WrittenState>;
    fn abort_runs(&self);

    fn read(&self, written: WrittenState);
    fn version_at(&self, site: Site) -> Option<usize>;
    fn has_versions(&self) -> bool;
    fn copy(&self, version: Option<usize>) -> Option<StoreCopy<Shared>>;
    fn end_first_pass(&self);
    fn catch_up(&self);

    fn report(&self, error: Failure);
}

/// A store and the slices of it that go to the browser. Code that needs both the store's lock and
/// one of the mutexes here takes the store's first, so that the two cannot deadlock.
pub(crate) struct SharedState<S: Slice> {
    store: Store<S>,
    shared: Vec<SharedSlice<S>>,
    versions: Mutex<Versions>,
    /// `None` until a server's state has arrived.
    arrived: Mutex<Option<Arrived<S>>>,
}

struct Arrived<S> {
    written: Arc<WrittenState>,
    /// The whole state when the first render ended.
    before_events: Option<S>,
    /// The copies of the state that hydrating components read, one for each version.
    copies: HashMap<usize, StoreCopy<Shared>>,
    /// The store's stamp when the copies were made. Until the first render ends, a change to the
    /// store makes them out of date.
    copied_at: Option<Stamp>,
    /// For each shared slice, the server's JSON that the store was given last. It is `None` once
    /// the visitor has changed the slice, which the server's later values must not undo.
    given: Vec<Option<Box<str>>>,
    /// For each shared slice, its stamp when the store last caught up with the server.
    caught_up_at: Option<Vec<Stamp>>,
}

impl<S: Slice + Clone + Send + Sync> SharedState<S> {
    pub(crate) fn new(store: Store<S>, shared: Vec<SharedSlice<S>>) -> Self {
        let versions = Mutex::new(store.view(|view| Versions::new(&shared, view)));
        Self { store, shared, versions, arrived: Mutex::new(None) }
    }

    fn with_versions<R>(&self, body: impl FnOnce(&mut Versions) -> R) -> R {
        self.store.view(|view| {
            let mut versions = lock(&self.versions);
            versions.update(&self.shared, view);
            body(&mut versions)
        })
    }

    fn stamps(&self) -> Vec<Stamp> {
        self.store.view(|view| self.shared.iter().map(|slice| view.stamp(&slice.inputs)).collect())
    }

    /// Puts a version's slices into the store. It leaves out those that the store has been given
    /// already, and those that the visitor has changed since the store last caught up.
    fn give(&self, version: usize) {
        let stamps = self.stamps();
        let mut due = Vec::new();
        if let Some(arrived) = &mut *lock(&self.arrived) {
            let slices = arrived.given.iter_mut().zip(arrived.written.slices(version));
            for (index, (given, json)) in slices.enumerate() {
                if arrived.caught_up_at.as_ref().is_some_and(|then| then[index] != stamps[index]) {
                    *given = None;
                }
                if given.as_deref().is_some_and(|given| given != json.get()) {
                    *given = Some(json.get().into());
                    due.push((&self.shared[index], json.to_owned()));
                }
            }
        }
        if due.is_empty() {
            return;
        }
        let mut state = self.store.snapshot();
        for (slice, json) in due {
            // The server's thunks are not running here, so nothing may stay loading.
            if let Err(error) = wire::restoring(|| (slice.put)(&mut state, &json)) {
                self.report(error);
            }
        }
        self.store.replace(state);
    }
}

impl<S: Slice + Clone + Send + Sync> AnyState for SharedState<S> {
    fn note_read(&self, site: Site) {
        if !self.shared.is_empty() {
            self.with_versions(|versions| versions.sites.insert(site, versions.last.clone()));
        }
    }

    fn version(&self) -> u64 {
        self.with_versions(|versions| versions.last.number)
    }

    fn on_change(&self, changed: Box<dyn FnMut() + Send>) -> Subscription {
        let inputs = self.shared.iter().map(|slice| slice.inputs.clone());
        Scope::from(self.store.clone())
            .subscribe_to(inputs.fold(Inputs::default(), Inputs::union), changed)
    }

    fn write(&self, with_history: bool) -> Option<WrittenState> {
        let (last, first, sites) = self.with_versions(|versions| {
            if with_history {
                (versions.last.clone(), versions.first.clone(), versions.sites.clone())
            } else {
                (versions.last.clone(), versions.last.clone(), BTreeMap::new())
            }
        });
        WrittenState::new(&last, &first, &sites).map_err(|error| self.report(error)).ok()
    }

    fn abort_runs(&self) {
        self.store.abort_runs();
    }

    fn read(&self, written: WrittenState) {
        let (first, written) = (written.first, Arc::new(written));
        let mut arrived = lock(&self.arrived);
        if let Some(arrived) = &mut *arrived {
            if written.number > arrived.written.number {
                arrived.written = written;
                arrived.copies.clear();
            }
            return;
        }
        *arrived = Some(Arrived {
            written,
            before_events: None,
            copies: HashMap::new(),
            copied_at: None,
            given: vec![Some("".into()); self.shared.len()],
            caught_up_at: None,
        });
        drop(arrived);
        self.give(first);
    }

    fn version_at(&self, site: Site) -> Option<usize> {
        lock(&self.arrived).as_ref()?.written.sites.get(&site).copied()
    }

    fn has_versions(&self) -> bool {
        match &*lock(&self.arrived) {
            Some(arrived) => !arrived.written.sites.is_empty(),
            None => !self.shared.is_empty(),
        }
    }

    fn copy(&self, version: Option<usize>) -> Option<StoreCopy<Shared>> {
        let version = version.unwrap_or(LAST);
        self.store.view(|view| {
            let mut arrived = lock(&self.arrived);
            let arrived = arrived.as_mut()?;
            if arrived.before_events.is_none() {
                if self.shared.is_empty() {
                    return None;
                }
                // A copy takes its unshared slices from the store. A component may have dispatched
                // to one of those, as it did on the server, and then the copies are made again.
                let now = Some(view.stamp(&Inputs::all::<S>()));
                if std::mem::replace(&mut arrived.copied_at, now) != now {
                    arrived.copies.clear();
                }
            }
            let copy = arrived.copies.entry(version).or_insert_with(|| {
                let mut state = arrived.before_events.as_ref().unwrap_or(view.state()).clone();
                for (slice, json) in self.shared.iter().zip(arrived.written.slices(version)) {
                    // The error is dropped because `give` reports it.
                    _ = (slice.put)(&mut state, json);
                }
                StoreCopy::new(&self.store, state)
            });
            Some(copy.clone())
        })
    }

    fn end_first_pass(&self) {
        self.store.read(|state| {
            if let Some(arrived) = &mut *lock(&self.arrived)
                && arrived.before_events.is_none()
            {
                arrived.before_events = Some(state.clone());
                arrived.copies.clear();
            }
        });
    }

    fn catch_up(&self) {
        // The batch delays the watchers until the stamps are taken. Whatever they dispatch then
        // counts as the visitor's change, which later parts of the page must not undo.
        self.store.batch(|| {
            self.give(LAST);
            let stamps = self.stamps();
            if let Some(arrived) = &mut *lock(&self.arrived) {
                arrived.caught_up_at = Some(stamps);
            }
        });
    }

    fn report(&self, error: Failure) {
        self.store.report(page_error(error));
    }
}
