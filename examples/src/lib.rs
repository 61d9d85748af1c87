//! The command-line code that the examples share.

use serde::{Serialize, de::DeserializeOwned};
use slice_runtime::{Slice, wire::ActionLog};
use std::error::Error;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

/// With a file as the argument, prints the state that its actions lead to, as JSON. With no
/// argument, replays the `bundled` log and prints a `summary`.
pub fn replay_main<S>(bundled: &str, summary: impl FnOnce(&S) -> String) -> ExitCode
where
    S: Slice<Action: DeserializeOwned> + Default + Serialize,
{
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let output = match &arguments[..] {
        [] => replay(bundled.as_bytes()).map(|state| summary(&state)),
        [path] => {
            let path = Path::new(path);
            state_json::<S>(path).map_err(|error| format!("{}: {error}", path.display()).into())
        }
        _ => Err("expected one argument at most: a JSON Lines file of actions".into()),
    };
    exit_code(output.and_then(|text| Ok(writeln!(io::stdout(), "{text}")?)))
}

/// Prints an error for a person, which returning it from `main` would not.
pub fn exit_code(result: Result<(), Box<dyn Error>>) -> ExitCode {
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn state_json<S>(path: &Path) -> Result<String, Box<dyn Error>>
where
    S: Slice<Action: DeserializeOwned> + Default + Serialize,
{
    Ok(serde_json::to_string_pretty(&replay::<S>(File::open(path)?)?)?)
}

fn replay<S>(log: impl Read) -> Result<S, Box<dyn Error>>
where
    S: Slice<Action: DeserializeOwned> + Default,
{
    let mut state = S::default();
    ActionLog::new(log).replay(&mut state)?;
    Ok(state)
}

/// Checks that each action of `log` is written back with the type and payload that it came with.
pub fn assert_round_trips<A: Serialize + DeserializeOwned>(log: &str) {
    assert!(log.lines().count() > 100);
    for line in log.lines() {
        let recorded: serde_json::Value = serde_json::from_str(line).unwrap();
        let written = serde_json::to_value(serde_json::from_str::<A>(line).unwrap()).unwrap();
        assert_eq!(written.get("type"), recorded.get("type"));
        assert_eq!(written.get("payload"), recorded.get("payload"), "{line}");
    }
}
