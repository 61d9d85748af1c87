//! Times a JavaScript peer in the same run as the rest.

use crate::Suite;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::{sync::Once, time::Duration};

/// `arguments` start with a script in the folder `rtk`. For each count on its standard input, it
/// takes that many steps and prints the nanoseconds that they took.
pub fn time(suite: &mut Suite, name: &str, arguments: &[&str], warm_up_steps: u64) {
    if let Err(error) = try_time(suite, name, arguments, warm_up_steps) {
        eprintln!("{name} is left out, since Node.js did not run: {error}");
    }
}

fn try_time(
    suite: &mut Suite,
    name: &str,
    arguments: &[&str],
    warm_up_steps: u64,
) -> io::Result<()> {
    static INSTALLED: Once = Once::new();
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/rtk");
    if !INSTALLED.is_completed() {
        assert!(
            Command::new("npm")
                .args(["ci", "--ignore-scripts", "--silent"])
                .current_dir(folder)
                .status()?
                .success()
        );
        INSTALLED.call_once(|| {});
    }
    let mut node = Command::new("node");
    node.args(arguments).current_dir(folder).env("NODE_ENV", "production");
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut answers = BufReader::new(node.stdout.take().unwrap()).lines();
    let mut run = |steps| {
        writeln!(node.stdin.as_ref().unwrap(), "{steps}").unwrap();
        Duration::from_nanos(answers.next().unwrap().unwrap().parse().unwrap())
    };
    run(warm_up_steps);
    suite.timed(name, run);
    node.wait().map(drop)
}
