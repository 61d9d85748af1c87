use super::*;
use slice_runtime::persist::Journal;
use slice_runtime::slice;
use std::{fs, path::PathBuf};

const JOURNAL: &str = include_str!("../../fixtures/journal-format-1.jsonl");

fn scratch() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.jsonl");
    (folder, path)
}

#[test]
fn format_1_holds_exactly_what_was_committed() {
    let ((_folder, path), store) = (scratch(), Store::new(App::default()));
    let journal = Journal::create(&path).unwrap().start(&store).unwrap();
    assert!(matches!(Journal::resume(&path, &mut App::default()), Err(PersistError::InUse { .. })));
    store.dispatch_all([CounterAction::add(3), CounterAction::take(9)]);
    _ = store.transaction(|tx| {
        tx.dispatch(CounterAction::add(1)).and(tx.dispatch(CounterAction::take(9)))
    });
    store.dispatch(SessionAction::logged_out());
    store.preview(fixture_state());
    store.dispatch(CounterAction::add(7));
    store.dispatch(SessionAction::logged_in("café 🚀"));
    drop(journal);
    assert_eq!(fs::read_to_string(&path).unwrap(), JOURNAL);
    assert!(Journal::create(&path).is_err());

    let mut app = App::default();
    assert_eq!(Journal::replay(&path, &mut app).unwrap().torn_line, None);
    assert_eq!(app, fixture_state());
}

#[test]
fn commits_from_many_threads_replay_to_the_same_state() {
    let ((_folder, path), store) = (scratch(), Store::new(App::default()));
    let journal = Journal::create(&path).unwrap().start(&store).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for step in 1..500 {
                    store.dispatch(if step % 97 == 0 {
                        AppAction::Session(SessionAction::LoggedOut)
                    } else {
                        AppAction::Counter(CounterAction::add(step))
                    });
                }
            });
        }
    });
    journal.flush().unwrap();
    let mut app = App::default();
    Journal::replay(&path, &mut app).unwrap();
    assert_eq!(app, store.snapshot());
}

#[test]
fn a_journal_resumes_after_a_torn_or_unended_last_line() {
    for (text, torn_line) in [
        (format!("{JOURNAL}{{\"type\":\"counter/add\",\"payload\":1234567"), Some(5)),
        (JOURNAL.trim_end().into(), None),
    ] {
        let ((_folder, path), mut app) = (scratch(), App::default());
        fs::write(&path, text).unwrap();
        let (journal, replayed) = Journal::resume(&path, &mut app).unwrap();
        assert_eq!((replayed.torn_line, &app), (torn_line, &fixture_state()));
        let store = Store::new(app);
        let journal = journal.start(&store).unwrap();
        store.dispatch(CounterAction::increment());
        journal.close().unwrap();
        assert_eq!(
            fs::read_to_string(&path).unwrap(),
            format!("{JOURNAL}{{\"type\":\"counter/increment\"}}\n")
        );
    }
}

#[test]
fn damage_elsewhere_is_an_error_with_its_line() {
    let (_folder, path) = scratch();
    let damaged = JOURNAL.replace("logged_out\"}", "logg");
    fs::write(&path, &damaged).unwrap();
    assert_contains(
        Journal::resume(&path, &mut App::default()).unwrap_err(),
        "log.jsonl: line 2, column 21",
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), damaged);
    fs::write(&path, Vec::from_iter(JOURNAL.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    assert_contains(
        Journal::resume(&path, &mut App::default()).unwrap_err(),
        "cannot append to UTF-16",
    );
}

struct Gauge(Option<f64>);

#[slice(serde)]
impl Gauge {
    fn set(&mut self, value: Option<f64>) {
        self.0 = value;
    }
}

#[test]
fn a_change_that_cannot_be_replayed_is_never_passed_over() {
    type Spoil = fn(&Store<Gauge>);
    let cases: [(Spoil, _); 2] = [
        (|store| _ = store.replace(Gauge(None)), "the state was replaced"),
        (
            |store| store.dispatch(GaugeAction::set(Some(f64::NAN))),
            "the action gauge/set: JSON cannot hold the float NaN",
        ),
    ];
    for (spoil, reason) in cases {
        let ((_folder, path), store) = (scratch(), Store::new(Gauge(None)));
        let journal = Journal::create(&path).unwrap().start(&store).unwrap();
        store.dispatch(GaugeAction::set(Some(0.1)));
        spoil(&store);
        assert_contains(journal.close().unwrap_err(), reason);
        let mut gauge = Gauge(None);
        let error = Journal::replay(&path, &mut gauge).unwrap_err().to_string();
        assert!(error.contains("line 2") && error.contains(reason), "{error}");
        assert_eq!(gauge.0, Some(0.1));
    }
}
