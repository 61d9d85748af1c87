//! The constructors of a test store, which connect a store to the test's executor and record.

use crate::executor::{Executor, Job};
use crate::record::Record;
use crate::store::{Harness, TestStore};
use crate::{lock, order};
use slice_runtime::effects::{Listeners, Task};
use slice_runtime::store::{Local, Shared, StoreBuilder};
use slice_runtime::{LocalStore, Slice, Store};
use std::panic::Location;
use std::sync::{Arc, Mutex};

impl<S: Slice<Action: Clone + Send> + Clone + Send + Sync> TestStore<S> {
    /// Starts a test on a [`Store`] that holds `state`. For middleware or provided values, use
    /// `TestStore::from` on a store's builder instead.
    ///
    /// ```
    /// # use slice_runtime::{Store, log_actions, slice};
    /// # #[derive(Clone, Debug, Default, PartialEq)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// use slice_test::TestStore;
    ///
    /// let mut plain = TestStore::new(Counter(0));
    /// plain.send(CounterAction::add(1), |counter| counter.0 = 1);
    ///
    /// let mut logged = TestStore::from(Store::builder(Counter(0)).middleware(log_actions));
    /// logged.send(CounterAction::add(1), |counter| counter.0 = 1);
    /// ```
    #[track_caller]
    pub fn new(state: S) -> Self {
        Self::from(Store::builder(state))
    }
}

impl<S: Slice<Action: Clone> + Clone> TestStore<S, Local> {
    /// Starts a test on a [`LocalStore`] that holds `state`. Use it for state, actions or effects
    /// that are not `Send`.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// use slice_test::TestStore;
    /// use std::rc::Rc;
    ///
    /// #[derive(Clone, Debug, PartialEq)]
    /// struct Title(Rc<str>);
    ///
    /// #[slice]
    /// impl Title {
    ///     fn set(&mut self, title: Rc<str>) { self.0 = title }
    /// }
    ///
    /// let mut test = TestStore::local(Title("".into()));
    /// test.send(TitleAction::set("Tea".into()), |title| title.0 = "Tea".into());
    /// ```
    #[track_caller]
    pub fn local(state: S) -> Self {
        Self::from(LocalStore::builder(state))
    }
}

/// Implements `From<StoreBuilder>` for one mode. The code is the same for both, but it cannot be
/// generic over the mode: whether a closure meets a mode's bounds is known only for a concrete one.
macro_rules! from_builder {
    ($Mode:ident, $spawner:ident, $($bounds:tt)*) => {
        /// Starts a test on the builder's store. The test's executor replaces the builder's, and
        /// everything else stays, including the error handler.
        impl<S: $($bounds)*> From<StoreBuilder<S, $Mode>> for TestStore<S, $Mode> {
            #[track_caller]
            #[allow(clippy::arc_with_non_send_sync, reason = "both modes share the record's type")]
            fn from(builder: StoreBuilder<S, $Mode>) -> Self {
                let executor = Executor::new(order::random());
                let record = Arc::new(Mutex::new(Record::new()));
                let (commits, errors, add) = (record.clone(), record.clone(), executor.$spawner());
                let spawn = move |task: Task<$Mode>| {
                    add(Job { name: Some(task.to_string()), future: Box::pin(task) });
                };
                let store = builder
                    .executor(spawn.clone())
                    .observe(move |commit| lock(&commits).note(&commit))
                    .inspect_errors(move |error| lock(&errors).note_error(error))
                    .build();
                let first = Arc::new(store.snapshot());
                lock(&record).latest = Some(first);
                Self(Harness {
                    listeners: Listeners::new(&store, spawn),
                    store,
                    executor,
                    record,
                    abort_effects: |test| {
                        test.listeners.clear();
                        test.store.abort_runs();
                    },
                    made_at: Location::caller(),
                })
            }
        }
    };
}

from_builder!(Shared, spawner, Slice<Action: Clone + Send> + Clone + Send + Sync);
from_builder!(Local, local_spawner, Slice<Action: Clone> + Clone);
