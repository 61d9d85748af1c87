//! The command-line code that the examples share.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use slice_runtime::{LocalStore, Slice, wire::ActionLog};
use std::error::Error;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// With a file as the argument, prints the state that its actions lead to, as JSON. With no
/// argument, plays the bundled `session` and shows how each action changes the lines of `describe`.
pub fn replay_main<S>(session: &str, describe: impl Fn(&S) -> Vec<String>) -> ExitCode
where
    S: Slice<Action: DeserializeOwned> + Default + Serialize,
{
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let output = match &arguments[..] {
        [] => play(session, describe),
        [path] => {
            let path = Path::new(path);
            state_json::<S>(path).map_err(|error| format!("{}: {error}", path.display()).into())
        }
        _ => Err("expected one argument at most: a JSON Lines file of actions".into()),
    };
    exit_code(output.and_then(|text| Ok(writeln!(io::stdout(), "{text}")?)))
}

/// Prints an error with `Display`, and gives the exit code. An error that `main` returns would be
/// printed with `Debug`.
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
    let mut state = S::default();
    ActionLog::new(File::open(path)?).replay(&mut state)?;
    Ok(serde_json::to_string_pretty(&state)?)
}

fn play<S>(session: &str, describe: impl Fn(&S) -> Vec<String>) -> Result<String, Box<dyn Error>>
where
    S: Slice<Action: DeserializeOwned> + Default,
{
    let store = LocalStore::new(S::default());
    let mut shown =
        vec!["Actions recorded from Redux Toolkit, and what each one changes:\n".to_owned()];
    for line in session.lines() {
        let before = store.read(&describe);
        store.try_dispatch(serde_json::from_str::<S::Action>(line)?)?;
        let after = store.read(&describe);

        shown.push(headline(&serde_json::from_str(line)?));
        for (sign, lines, others) in [('-', &before, &after), ('+', &after, &before)] {
            let changed = lines.iter().filter(|line| !others.contains(line));
            shown.extend(changed.map(|line| format!("    {sign} {line}")));
        }
    }
    shown.push("\nThe final state:".into());
    shown.extend(store.read(describe).iter().map(|line| format!("    {line}")));
    Ok(shown.join("\n"))
}

/// An action's type, and its payload if that is short.
fn headline(action: &Value) -> String {
    let name = action["type"].as_str().unwrap_or_default();
    match action.get("payload").map(Value::to_string) {
        None => name.into(),
        Some(payload) if payload.len() <= 50 => format!("{name} {payload}"),
        Some(_) => format!("{name} ..."),
    }
}

/// Checks that each action of `log` is written back with the type and payload that it came with.
pub fn assert_round_trips<A: Serialize + DeserializeOwned>(log: &str) {
    assert!(log.lines().count() > 100);
    for line in log.lines() {
        let recorded: Value = serde_json::from_str(line).unwrap();
        let written = serde_json::to_value(serde_json::from_str::<A>(line).unwrap()).unwrap();
        assert_eq!(written.get("type"), recorded.get("type"));
        assert_eq!(written.get("payload"), recorded.get("payload"), "{line}");
    }
}
