#[test]
fn the_tour_pages_rolls_an_edit_back_and_replays_its_journal() {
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
