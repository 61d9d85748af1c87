//! Format 2 of the journal: transactions and checkpoints.

use super::*;
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::wire::ActionLog;
use std::fs;

const PLAIN: &str = include_str!("../../fixtures/journal-format-2.jsonl");
const COMPACT: &str = include_str!("../../fixtures/journal-format-2-compact.jsonl");

#[test]
fn format_2_is_what_a_transaction_is_written_and_read_in() {
    let (path, store) = (tempfile::tempdir().unwrap(), Store::new(App::default()));
    let path = path.path().join("log");
    let journal = Journal::create(&path).unwrap().start(&store).unwrap();
    store.dispatch(CounterAction::add(3));
    store
        .transaction(|tx| {
            tx.dispatch(CounterAction::add(4)).and(tx.dispatch(SessionAction::logged_in("café 🚀")))
        })
        .unwrap();
    assert_contains(journal.remove_backups().unwrap_err(), "a journal keeps every action");
    journal.close().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), PLAIN);

    let mut app = App::default();
    assert_eq!(ActionLog::new(PLAIN.as_bytes()).replay(&mut app).unwrap(), 3);
    assert_eq!(app, fixture_state());
}

#[test]
fn a_damaged_transaction_gives_an_error_instead_of_any_of_its_actions() {
    let commit = "{\"type\":\"@@journal/commit\"}\n";
    for (text, message) in [
        (PLAIN.replace("logged_in", "fly"), "line 5, column 21: unknown action type"),
        (
            PLAIN.replace(commit, "{\"type\":\"@@journal/begin\"}\n"),
            "line 6, column 1: the transaction before",
        ),
        (PLAIN.replace(commit, ""), "line 3: the file ends in the middle"),
        (
            PLAIN.replace("payload\":2", "payload\":3"),
            "format version 3, and this program reads up to 2",
        ),
    ] {
        let (actions, errors): (Vec<_>, _) =
            ActionLog::<AppAction, _>::new(text.as_bytes()).partition(Result::is_ok);
        assert_eq!(actions.len(), 1, "{message}");
        assert_contains(errors[0].as_ref().unwrap_err(), message);
    }
}

#[test]
fn a_checkpoint_is_what_a_compact_journal_starts_with() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut app) = (folder.path().join("log"), App::default());
    fs::write(&path, include_str!("../../fixtures/journal-format-1.jsonl")).unwrap();
    let (journal, _) = CompactJournal::resume(&path, &mut app).unwrap();
    let store = Store::new(app);
    store.dispatch(CounterAction::add(-4));
    let journal = journal.attach(&store);
    journal.flush().unwrap();
    assert!(matches!(Journal::resume(&path, &mut App::default()), Err(PersistError::InUse { .. })));
    store.dispatch(CounterAction::add(4));
    journal.close().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), COMPACT);

    let mut app = App::default();
    assert_contains(
        Journal::replay(&path, &mut app).unwrap_err(),
        "read the file with `CompactJournal`",
    );
    CompactJournal::replay(&path, &mut app).unwrap();
    assert_eq!(app, fixture_state());
    fs::write(&path, &COMPACT[..100]).unwrap();
    assert_contains(
        CompactJournal::resume(&path, &mut app).unwrap_err(),
        "the checkpoint is cut short",
    );
}

#[test]
fn a_compact_journal_stays_short() {
    let folder = tempfile::tempdir().unwrap();
    let (path, store) = (folder.path().join("log"), Store::new(App::default()));
    let journal = CompactJournal::resume(&path, &mut App::default()).unwrap().0.attach(&store);
    for _ in 0..20 {
        store.dispatch_all([1; 200].map(CounterAction::add));
        journal.flush().unwrap();
        assert!(path.metadata().unwrap().len() < 17 << 10);
    }
}

#[test]
fn removing_the_backups_erases_a_compact_journals_past_actions() {
    let folder = tempfile::tempdir().unwrap();
    let (path, store) = (folder.path().join("log"), Store::new(App::default()));
    let journal = CompactJournal::resume(&path, &mut App::default()).unwrap().0.attach(&store);
    journal.remove_backups().unwrap();
    store.dispatch_all([SessionAction::logged_in("secret"), SessionAction::logged_out()]);
    journal.flush().unwrap();
    assert_contains(fs::read_to_string(&path).unwrap(), "secret");
    store.preview(App { session: Session { user: "secret".into() }, ..App::default() });
    journal.remove_backups().unwrap();
    assert!(!fs::read_to_string(&path).unwrap().contains("secret"));
}

#[test]
fn a_failed_checkpoint_leaves_the_last_good_state_until_a_retry_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let (path, store) = (folder.path().join("log"), Store::new(fixture_state()));
    let journal = CompactJournal::resume(&path, &mut App::default()).unwrap().0.attach(&store);
    let replayed = || {
        let mut app = App::default();
        CompactJournal::replay(&path, &mut app).map(|_| app).unwrap()
    };
    journal.flush().unwrap();
    fs::create_dir(folder.path().join("log.saving")).unwrap();
    store.replace(App::default());
    store.dispatch(CounterAction::add(1));
    assert_contains(journal.flush().unwrap_err(), "log.saving: ");
    assert_eq!(replayed(), fixture_state());
    fs::remove_dir(folder.path().join("log.saving")).unwrap();
    journal.flush().unwrap();
    assert_eq!(replayed(), store.snapshot());
}
