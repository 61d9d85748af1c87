//! Runs the examples as a user does.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn cargo_run(kind: &str, name: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args(["run", "--quiet", kind, name, "--"]);
    command
}

fn example(name: &str) -> Command {
    cargo_run("--example", name)
}

#[track_caller]
fn stdout(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[track_caller]
fn stderr(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(!status.success() && stdout.is_empty());
    String::from_utf8(stderr).unwrap()
}

fn recording(file: &str) -> PathBuf {
    root().join("examples/recordings").join(file)
}

fn assert_replays_like_redux_toolkit(name: &str) {
    let app = name.trim_end_matches("-session");
    let state = stdout(example(app).arg(recording(&format!("{name}.actions.jsonl"))));
    let expected = std::fs::read_to_string(recording(&format!("{name}.state.json"))).unwrap();
    assert_eq!(state.parse::<Value>().unwrap(), expected.parse::<Value>().unwrap());
}

#[test]
fn counter_prints_each_new_value() {
    assert_eq!(stdout(&mut example("counter")), "now 1\nnow 6\n");
}

#[test]
fn feed_ends_in_the_state_of_redux_toolkit() {
    assert_replays_like_redux_toolkit("feed");
    assert_replays_like_redux_toolkit("feed-session");
}

#[test]
fn feed_shows_what_each_action_changes() {
    let shown = stdout(&mut example("feed"));
    assert!(
        shown.contains(
            "users/loggedIn \"u1\"\n    - logged in: nobody\n    + logged in: gardener\n"
        ),
        "{shown}"
    );
}

#[test]
fn feed_names_a_bad_line() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{\"type\":\"users/loggedOut\"}\n\n{\"type\":\"users/fly\"}\n").unwrap();
    let message = stderr(example("feed").arg(file.path()));
    assert!(message.contains(r#"line 3, column 20: unknown action type "users/fly""#), "{message}");
}

#[test]
fn library_ends_in_the_state_of_redux_toolkit() {
    assert_replays_like_redux_toolkit("library");
    assert_replays_like_redux_toolkit("library-session");
}

#[test]
fn search_ends_on_the_results_of_the_last_query() {
    let screens = stdout(cargo_run("--package", "search").arg("stor"));
    assert!(screens.ends_with("> stor        found [\"storage\", \"store\"]\n"), "{screens}");
}

#[test]
fn notes_keeps_what_it_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/notes.json");
    assert_eq!(stdout(example("notes").arg(&path).arg("list")), "");
    for text in ["tea", "café 🚀"] {
        stdout(example("notes").arg(&path).args(["add", text]));
    }
    assert_eq!(stdout(example("notes").arg(&path).arg("list")), "tea\ncafé 🚀\n");
}

#[test]
fn notes_leaves_a_damaged_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/notes.json");
    for text in ["tea", "café 🚀"] {
        stdout(example("notes").arg(&path).args(["add", text]));
    }

    std::fs::write(&path, "{\"format\": 1,").unwrap();
    assert!(
        stderr(example("notes").arg(&path).args(["add", "x"]))
            .contains("notes.json: line 1, column 13")
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "{\"format\": 1,");
}

#[test]
fn the_query_cache_replays_as_rtk_query_did() {
    for seed in 1..=3 {
        let lines =
            |text: String| Vec::from_iter(text.lines().map(|line| line.parse::<Value>().unwrap()));
        let played = lines(stdout(
            example("query_replay").arg(recording(&format!("query-{seed}.steps.jsonl"))),
        ));
        let expected = lines(
            std::fs::read_to_string(recording(&format!("query-{seed}.expected.jsonl"))).unwrap(),
        );
        assert_eq!(
            (played.len(), played.iter().zip(&expected).position(|(a, b)| a != b)),
            (expected.len(), None)
        );
    }
    assert!(
        stderr(example("query_replay").arg(recording("feed.actions.jsonl")))
            .contains("line 1: missing field `op`")
    );
}

#[test]
fn screens_goes_from_the_login_page_to_the_main_page_and_back() {
    let printed = stdout(&mut example("screens"));
    let expected = [
        "the state is not `Page::Home(..)`",
        "guest has the notes []",
        "guest has the notes [\"buy tea\"]",
        "no room for another note",
        "Log out, and lose your notes?",
        "back on the login page",
        "the dialog has closed",
    ];
    assert_eq!(printed.lines().count(), expected.len(), "{printed}");
    assert!(printed.lines().zip(expected).all(|(line, end)| line.ends_with(end)), "{printed}");
}
