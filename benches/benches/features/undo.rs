//! W5: toggle one of 10,000 todos, with an undo history of 100 steps.

use slice_benches::{Suite, apps::*};
use slice_runtime::LocalStore;
use slice_runtime::undo::{Replay, Snapshots, UndoAction, UndoPolicy};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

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

fn on_redux_toolkit(suite: &mut Suite) -> std::io::Result<()> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/rtk");
    let mut npm = Command::new("npm");
    assert!(
        npm.args(["ci", "--ignore-scripts", "--silent"]).current_dir(folder).status()?.success()
    );
    let mut node = Command::new("node");
    node.arg("w5.mjs").current_dir(folder).env("NODE_ENV", "production");
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut answers = BufReader::new(node.stdout.take().unwrap()).lines();
    let mut run = |steps| {
        writeln!(node.stdin.as_ref().unwrap(), "{steps}").unwrap();
        Duration::from_nanos(answers.next().unwrap().unwrap().parse().unwrap())
    };
    // Warms the JIT compiler up.
    run(10_000);
    suite.timed("W5 step, Redux Toolkit", run);
    node.wait().map(drop)
}

pub fn run(suite: &mut Suite) {
    run_with::<Snapshots>(suite, "Snapshots");
    run_with::<Replay>(suite, "Replay");
    run_with::<Replay<1000>>(suite, "Replay of 1000 steps");
    if let Err(error) = on_redux_toolkit(suite) {
        eprintln!("Redux Toolkit is left out, since Node.js did not run: {error}");
    }
    suite.compare("W5 step, Snapshots", "W5 step, Replay");
    suite.compare("W5 step, Redux Toolkit", "W5 step, Replay");
    suite.compare("W5 step, Snapshots", "W5 step, Replay of 1000 steps");
    suite.compare("W5 undo, Replay", "W5 undo, Snapshots");
}
