#[test]
fn the_tour_prints_the_expected_transcript() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_query-blog")).output().unwrap();
    let expected = "\
The first page:   Reducers, Selectors
And the next:     Reducers, Selectors, Thunks, Tags
Post 3:           All about thunks.
While it saves:   Reducers, Selectors, Tags, Tags
Not saved: another post has that title
Afterwards:       Reducers, Selectors, Thunks, Tags
While it saves:   Reducers, Selectors, Effects, Tags
Saved
Afterwards:       Reducers, Selectors, Effects, Tags
The journal replays to the same state: true
";
    assert_eq!(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), expected);
}

#[test]
fn the_tour_of_troubles_recovers_from_each_failure() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_query-blog"));
    let output = command.arg("--trouble").output().unwrap();
    let expected = "\
The token expires.
Reducers and Selectors have come.
The server is busy.
Thunks has come.
The network goes.
The title shows as Effects, and 2 edits wait.
It is back, and the server has Effects.
";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    let log = String::from_utf8_lossy(&output.stderr);
    assert_eq!(["a new token", "429"].map(|event| log.matches(event).count()), [1, 1]);
}
