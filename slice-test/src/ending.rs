//! Fails a test that has left something unchecked, when its store is dropped.

use crate::lock;
use crate::store::Harness;
use crate::strict::HOW_TO_RECEIVE;
use crate::wording::{count, list};
use slice_runtime::{Slice, store::Mode};

impl<S: Slice, M: Mode> Harness<S, M> {
    /// Describes the tasks and timers that could still bring an action, for the end of a failure
    /// message. Each line starts with a line break.
    pub(crate) fn what_is_awaited(&self) -> String {
        let running = self.executor.running();
        if running.is_empty() {
            return "\nNo task is running. If an effect has not run at all, check that the listener's \
                handle is kept or detached, and that the thunk was spawned and not skipped."
                .into();
        }
        format!("\nStill running:{}{}", list(&running), self.what_tasks_wait_for())
    }

    fn what_tasks_wait_for(&self) -> String {
        let (timer, mut text) = (&self.executor.timer, String::new());
        if let Some(thunks) = lock(&self.record).open_thunks() {
            text += &format!("\n{thunks}");
        }
        if let Some(alarm) = timer.next_alarm() {
            let left = alarm.saturating_sub(timer.elapsed());
            text += &format!(
                "\nThe next timer ends in {left:?}. To get there, call `test.advance(..)`."
            );
        }
        text
    }

    /// A paragraph for each kind of thing that the test has not accounted for.
    fn leftovers(&mut self) -> Vec<String> {
        let mut leftovers = Vec::from_iter(self.try_run_until(self.executor.timer.elapsed()).err());
        let record = lock(&self.record);
        let (is_strict, unreceived) = (record.latest.is_some(), record.unreceived_types());
        let problems = record.problems.iter().filter(|problem| is_strict || problem.is_panic);
        let problems = Vec::from_iter(problems.map(|problem| problem.message.clone()));
        drop(record);
        if !problems.is_empty() {
            leftovers.push(format!(
                "This went wrong:{}\nIf the test expects that, check it with `test.take_errors()`.",
                list(&problems)
            ));
        }
        if is_strict && !unreceived.is_empty() {
            let number = count(unreceived.len(), "action");
            leftovers.push(format!(
                "It has not received {number}:{}\n{HOW_TO_RECEIVE}",
                list(&unreceived)
            ));
        }
        let running = self.executor.running();
        if is_strict && !running.is_empty() {
            leftovers.push(format!(
                "It leaves {} running:{}{}\nIf a task is meant to go on, end the test with \
                `test.abort_tasks()`.",
                count(running.len(), "task"),
                list(&running),
                self.what_tasks_wait_for()
            ));
        }
        leftovers
    }
}

impl<S: Slice, M: Mode> Drop for Harness<S, M> {
    fn drop(&mut self) {
        let leftovers = if std::thread::panicking() { Vec::new() } else { self.leftovers() };
        // Each running task holds the store. Unless the tasks are dropped, the store is never
        // freed.
        self.executor.drop_tasks(|_| true);
        if !leftovers.is_empty() {
            panic!(
                "the test of the store at {} leaves something unchecked.\n\n{}",
                self.made_at,
                leftovers.join("\n\n")
            );
        }
    }
}
