//! W5: toggle one of 10,000 todos, with an undo history of 100 steps.

use slice_benches::{Suite, apps::*, rtk};
use slice_runtime::LocalStore;
use slice_runtime::undo::{Replay, Snapshots, UndoAction, UndoPolicy};
use std::time::Instant;

fn run_with<P: UndoPolicy<Todos>>(suite: &mut Suite, policy: &str) {
    let (list, mut next) = full_history::<P>();
    let store = LocalStore::new(list);
    suite.case(&format!("W5 step, {policy}"), || store.dispatch(TodosAction::toggle(next())));
    suite.timed(&format!("W5 undo, {policy}"), |count| {
        let undo = |_| {
            store.dispatch(TodosAction::toggle(next()));
            let start = Instant::now();
            store.dispatch(UndoAction::Undo);
            start.elapsed()
        };
        (0..count).map(undo).sum()
    });
}

pub fn run(suite: &mut Suite) {
    run_with::<Snapshots>(suite, "Snapshots");
    run_with::<Replay>(suite, "Replay");
    run_with::<Replay<1000>>(suite, "Replay of 1000 steps");
    rtk::time(suite, "W5 step, Redux Toolkit", &["w5.mjs"], 10_000);
    suite.compare("W5 step, Snapshots", "W5 step, Replay");
    suite.compare("W5 step, Redux Toolkit", "W5 step, Replay");
    suite.compare("W5 step, Snapshots", "W5 step, Replay of 1000 steps");
    suite.compare("W5 undo, Replay", "W5 undo, Snapshots");
}
