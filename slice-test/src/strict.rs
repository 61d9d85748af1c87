//! The steps of a strict test, which accounts for every action and every change.

use crate::diff::diff;
use crate::lock;
use crate::record::Step;
use crate::store::{Harness, TestStore};
use crate::wording::{count, list, shortened};
use slice_runtime::effects::Matched;
use slice_runtime::store::Mode;
use slice_runtime::{Accepts, Action, ActionType, Slice};
use std::fmt::Debug;

pub(crate) const HOW_TO_RECEIVE: &str = "Account for each with `test.receive(|action: &Action| .., |state| ..)`, or make the test \
    `.lenient()`.";

impl<S: Slice + Clone + Debug + PartialEq, M: Mode> TestStore<S, M> {
    /// Sends an action, and checks how the state changes. `change` gets a copy of the state from
    /// before the action, and has to make it what the state is after it.
    ///
    /// ```
    /// # use slice_runtime::slice;
    /// # use slice_test::TestStore;
    /// # #[derive(Clone, Debug, PartialEq)] struct Counter(i64);
    /// # #[slice] impl Counter { fn add(&mut self, amount: i64) { self.0 += amount } }
    /// let mut test = TestStore::new(Counter(1));
    /// test.send(CounterAction::add(2), |counter| counter.0 = 3);
    /// test.send(CounterAction::add(0), |_| {});
    /// ```
    ///
    /// # Panics
    ///
    /// If the states differ, the action is rejected, or an effect's action is yet to be received.
    #[track_caller]
    pub fn send<A, Path>(&mut self, action: A, change: impl FnOnce(&mut S))
    where
        S: Accepts<A, Path>,
    {
        let action = S::wrap_action(action);
        let action_type = action.action_type();
        self.0.expect_all_received(&action_type);
        let before = lock(&self.0.record).latest.clone();
        // Middleware may drop the action, or send others in its place. It then has no step of its
        // own, and the test has to expect no change.
        let sent = self.0.send(action);
        let states = sent.and_then(|step| step.states).or(before.clone().zip(before));
        let (before, after) = states.expect("a strict store keeps its states");
        self.0.compare(&action_type, &before, &after, change);
    }

    /// Takes the oldest action that an effect has dispatched, and checks it and its change of
    /// state. `matcher` is over the actions of any slice. It returns a `bool`, or an `Option` of
    /// something from the action that this then gives back. `change` is as for `send`.
    ///
    /// ```
    /// # use slice_runtime::{effects::Status, slice};
    /// # use slice_test::TestStore;
    /// # #[derive(Clone, Debug, Default, PartialEq)] struct User { name: Status<String, String> }
    /// # #[slice] impl User {
    /// #     #[slice(thunk)] async fn load() -> Result<String, String> { Ok("Ada".into()) }
    /// #     #[on(thunk = UserAction::load)]
    /// #     fn track(&mut self, status: Status<String, String>) { self.name = status }
    /// # }
    /// let mut test = TestStore::new(User::default());
    /// test.spawn(test.store().run(UserAction::load()));
    /// test.receive(
    ///     |action: &UserAction| matches!(action, UserAction::LoadPending { .. }),
    ///     |user| user.name = Status::Loading,
    /// );
    /// test.receive(
    ///     |action: &UserAction| matches!(action, UserAction::LoadFulfilled { .. }),
    ///     |user| user.name = Status::Ready("Ada".into()),
    /// );
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no action, it does not match, or the states differ. It does not move the clock.
    #[track_caller]
    pub fn receive<A: Debug, Path, R: Matched>(
        &mut self,
        matcher: impl FnOnce(&A) -> R,
        change: impl FnOnce(&mut S),
    ) -> R::Value
    where
        S: Accepts<A, Path>,
    {
        self.0.settle();
        let next = lock(&self.0.record).unreceived.pop_front();
        let Some(Step { action, states }) = next else {
            let has_cache = !lock(&lock(&self.0.record).cache_actions).is_empty();
            let hint = if has_cache {
                " Only a `.lenient()` test can receive a query cache's actions."
            } else {
                ""
            };
            self.0.fail(format!("there is no action to receive.{hint}{}", self.0.what_is_awaited()))
        };
        let (action_type, own) = (action.action_type(), S::find_action(&action));
        let Some(value) = own.and_then(|own| matcher(own).into_value()) else {
            let shown = match own {
                Some(own) => format!("It is:\n    {}", shortened(&format!("{own:?}"))),
                None => format!("It is no `{}`.", short_name::<A>()),
            };
            let later = lock(&self.0.record).unreceived_types();
            let later = if later.is_empty() {
                String::new()
            } else {
                format!("\nAfter it come:{}", list(&later))
            };
            self.0.fail(format!(
                "the next action, `{action_type}`, is not the one that the test expects. {shown}{later}\n\
                Receive the actions in the order in which they were dispatched."
            ))
        };
        let (before, after) = states.expect("a strict store keeps its states");
        self.0.compare(&action_type, &before, &after, change);
        value
    }
}

/// The name of a type without its module.
fn short_name<T>() -> &'static str {
    let name = std::any::type_name::<T>();
    let path = name.split('<').next().unwrap_or(name);
    &name[path.rfind("::").map_or(0, |colons| colons + 2)..]
}

impl<S: Slice, M: Mode> Harness<S, M> {
    /// Sends an action that has to be accepted, and takes its step out of the record.
    #[track_caller]
    pub(crate) fn send(&mut self, action: S::Action) -> Option<Step<S>> {
        self.settle();
        let (action_type, earlier) = (action.action_type(), lock(&self.record).unreceived.len());
        // No task runs until this action's step is taken from the record, so that an effect's
        // action of the same type cannot be mistaken for it.
        if let Err(rejection) = self.store.try_dispatch(action) {
            self.fail(format!("{rejection}\nIf that is right, write `test.send_rejected(..)`."));
        }
        let mut record = lock(&self.record);
        let mut new = record.unreceived.range(earlier..);
        let index = new.position(|step| step.action.action_type() == action_type);
        let step = index.and_then(|index| record.unreceived.remove(earlier + index));
        drop(record);
        self.settle();
        step
    }

    #[track_caller]
    pub(crate) fn expect_all_received(&mut self, next: &ActionType) {
        self.settle();
        let unreceived = lock(&self.record).unreceived_types();
        if !unreceived.is_empty() {
            self.fail(format!(
                "the test sends `{next}`, and has yet to receive {}:{}\n{HOW_TO_RECEIVE}",
                count(unreceived.len(), "action"),
                list(&unreceived)
            ));
        }
    }

    #[track_caller]
    fn compare(&self, action_type: &ActionType, before: &S, after: &S, change: impl FnOnce(&mut S))
    where
        S: Clone + Debug + PartialEq,
    {
        let mut expected = before.clone();
        change(&mut expected);
        if expected == *after {
            return;
        }
        let start = format!("the state after `{action_type}` is not what the test expects");
        self.fail(match diff(&expected, after) {
            Some(diff) => format!(
                "{start} (- expected, + actual):\n{diff}\n\
                Make the test's closure change the state as the action does."
            ),
            None => format!(
                "{start}, though both print the same. Look for a NaN, or for a field that `Debug` \
                leaves out."
            ),
        });
    }
}
