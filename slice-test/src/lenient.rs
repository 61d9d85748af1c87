//! The steps of a lenient test, which checks only what it asks for.

use crate::lock;
use crate::store::TestStore;
use crate::wording::list;
use slice_runtime::effects::Matched;
use slice_runtime::store::Mode;
use slice_runtime::{Accepts, Slice};

impl<S: Slice, M: Mode> TestStore<S, M> {
    /// Makes the test check only what it asks for. Its `send` and `receive` take no closure for the
    /// state, which needs no `PartialEq`. Actions may go unreceived, tasks may go on, and errors are
    /// ignored. An effect's panic still fails the test.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let mut test = TestStore::new(Counter(1)).lenient();
    /// test.send(CounterAction::add(2));
    /// assert_eq!(test.store().read(|counter| counter.0), 3);
    /// ```
    pub fn lenient(self) -> TestStore<S, M, false> {
        lock(&self.0.record).latest = None;
        TestStore(self.0)
    }
}

impl<S: Slice, M: Mode> TestStore<S, M, false> {
    /// Sends an action, and lets the tasks run. [`lenient`](TestStore::lenient) has an example.
    ///
    /// # Panics
    ///
    /// If the action is rejected.
    #[track_caller]
    pub fn send<A, Path>(&mut self, action: A)
    where
        S: Accepts<A, Path>,
    {
        self.0.send(S::wrap_action(action));
    }

    /// Takes the oldest action of an effect that `matcher` picks, and passes over those before it.
    /// If `matcher` returns an `Option`, this gives its value. [`spawn`](Self::spawn) has an example.
    ///
    /// # Panics
    ///
    /// If no action matches. It does not move the clock.
    #[track_caller]
    pub fn receive<A, Path, R: Matched>(&mut self, mut matcher: impl FnMut(&A) -> R) -> R::Value
    where
        S: Accepts<A, Path>,
    {
        self.0.settle();
        let candidates = lock(&self.0.record).unreceived.len();
        let mut passed = Vec::new();
        for _ in 0..candidates {
            let Some(step) = lock(&self.0.record).unreceived.pop_front() else { break };
            if let Some(value) =
                S::find_action(&step.action).and_then(|own| matcher(own).into_value())
            {
                return value;
            }
            passed.push(slice_runtime::Action::action_type(&step.action).to_string());
        }
        let start = if passed.is_empty() {
            "there is no action to receive.".into()
        } else {
            format!(
                "none of the actions since the last `receive` matches. They are:{}",
                list(&passed)
            )
        };
        self.0.fail(start + &self.0.what_is_awaited())
    }
}
