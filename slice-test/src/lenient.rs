//! The steps of a lenient test, which checks only what it asks for.

use crate::lock;
use crate::store::TestStore;
use crate::wording::list;
use slice_runtime::effects::Matched;
use slice_runtime::store::Mode;
use slice_runtime::{Accepts, Slice};

impl<S: Slice, M: Mode> TestStore<S, M> {
    /// Makes the test check only what it asks for. Its `send` and `receive` take no closure for the
    /// state, which needs no `PartialEq`. Actions may go unreceived, tasks may go on, and errors
    /// are ignored. An effect's panic still fails the test.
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
    /// Sends an action in a lenient test, and lets the tasks run. It does not check the state, so
    /// read the store afterwards for what matters.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(1)).lenient();
    /// test.send(CounterAction::add(2));
    /// assert_eq!(test.store().select(Counter::value), 3);
    /// ```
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

    /// Checks that an effect has dispatched an action that `matcher` accepts. It takes the oldest
    /// such action, and skips those before it. If `matcher` returns an `Option`, this returns its
    /// value.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let mut test = TestStore::new(Counter(0)).lenient();
    /// test.spawn(test.store().run(CounterAction::load()));
    /// // The thunk's pending action is skipped.
    /// let loaded = test.receive(|action: &CounterAction| match action {
    ///     CounterAction::LoadFulfilled { value, .. } => Some(*value),
    ///     _ => None,
    /// });
    /// assert_eq!(loaded, 7);
    /// ```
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
