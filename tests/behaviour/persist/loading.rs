use super::*;
use slice_runtime::combine;
use slice_runtime::persist::{MAX_BYTES, MAX_DEPTH};

fn read(bytes: impl Into<Vec<u8>>) -> Result<App, PersistError> {
    load(MemoryStorage::with(bytes), Schema::default()).map(|(_, app)| app)
}

#[test]
fn format_1_is_read() {
    assert_eq!(read(FIXTURE).unwrap(), fixture_state());
}

#[test]
fn format_1_is_what_is_written() {
    let storage = MemoryStorage::default();
    let (store, saver) = open(storage.clone(), Schema::default()).unwrap();
    assert_eq!(store.replace(fixture_state()), App::default());
    saver.close().unwrap();
    assert_eq!(storage.document().unwrap(), FIXTURE.as_bytes());
}

#[test]
fn a_reformatted_file_gives_the_same_state() {
    let reordered = r#"{"slices":{"session":{"user":"caf\u00e9 🚀"},"counter":{"value":7}},"schema":1,"format":1}"#;
    for text in [
        format!("\u{feff}{FIXTURE}"),
        FIXTURE.replace('\n', "\r\n").replace("  ", "\t"),
        reordered.into(),
    ] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
        for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into()] {
            assert_eq!(read(bytes).unwrap(), fixture_state());
        }
    }
}

#[test]
fn damage_is_an_error_with_its_place_and_cause() {
    let edit = |from, to| FIXTURE.replace(from, to).into_bytes();
    let cases = [
        (vec![], "memory: line 1, column 1: the file is empty"),
        (vec![0; 64], "line 1, column 1: not valid JSON: expected value"),
        (b"{\n \"caf\xe9\"".into(), "line 2, column 6: the text is not valid UTF-8"),
        (b"[]".into(), "expected an object"),
        (b"{}".into(), "`format` is missing"),
        (edit("7", "\"7\""), "line 6, column 18: in the slice \"counter\": invalid type: string"),
        (
            edit("\"session\"", "\"counter\""),
            "line 8, column 16: the key \"counter\" appears twice",
        ),
        (edit("\"schema\": 1", "\"schema\": -1"), "line 3, column 14: `schema`: invalid value"),
        (
            edit("\"format\": 1", "\"format\": 2"),
            "it has format version 2, and this program reads up to 1",
        ),
        (vec![b'['; 1 << 20], "line 1, column 103: nested deeper than the limit of 100"),
        (vec![b' '; MAX_BYTES + 1], "larger than the limit of 256 MiB"),
    ];
    for (bytes, message) in cases {
        assert_contains(read(bytes).unwrap_err(), message);
    }
    for cut in 0..FIXTURE.trim_end().len() {
        assert!(
            matches!(read(&FIXTURE.as_bytes()[..cut]), Err(PersistError::Unreadable { .. })),
            "{cut}"
        );
    }
}

#[test]
fn what_this_build_does_not_know_is_carried_along_exactly() {
    let unknown = format!(
        "{}340282366920938463463374607431768211455, \"]\\\"[\"{}",
        "[".repeat(MAX_DEPTH),
        "]".repeat(MAX_DEPTH)
    );
    let storage = MemoryStorage::with(format!(
        r#"{{"note":"mine","format":1,"schema":1,"slices":{{"plugin":{unknown}}}}}"#
    ));
    for version in [1, 2] {
        let schema = if version == 1 {
            Schema::default()
        } else {
            Schema::version(2).migrate_from(1, |_| Ok(()))
        };
        let (store, saver) = open(storage.clone(), schema).unwrap();
        store.dispatch(CounterAction::increment());
        saver.close().unwrap();
        assert_contains(String::from_utf8(storage.document().unwrap()).unwrap(), &unknown);
        assert_eq!(
            (&saved(&storage)["note"], &saved(&storage)["slices"]["counter"]["value"]),
            (&"mine".into(), &version.into())
        );
    }
}

#[test]
fn each_instance_of_a_slice_is_kept_on_its_own() {
    #[combine]
    struct Pair {
        left: Counter,
        right: Counter,
    }

    let storage = MemoryStorage::default();
    let mut file = Persist::open(storage.clone(), Schema::default()).unwrap();
    let right = file.keep_field("right", PairFields::right()).unwrap().unwrap_or_default();
    let store = Store::new(Pair { left: Counter::default(), right });
    let saver = file.start(&store).unwrap();
    store.dispatch(PairAction::Left(CounterAction::add(1)));
    saver.flush().unwrap();
    assert_eq!(saved(&storage)["slices"], serde_json::json!({"right": {"value": 0}}));
    store.dispatch(PairAction::Right(CounterAction::add(2)));
    saver.flush().unwrap();
    assert_eq!(saved(&storage)["slices"], serde_json::json!({"right": {"value": 2}}));
}
