//! A journal of a state with `no_serde` fields replays to the same state, or says that it cannot.

use super::*;
use serde::{Deserialize, Serialize};
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{combine, keyed::Keyed, lazy::Lazy, lazy::LazyAction, slice};
use std::time::Instant;

#[derive(Clone, Default)]
struct Upload(u32);

#[slice]
impl Upload {
    fn tick(&mut self, _at: Instant) {
        self.0 += 1;
    }

    fn finish(&mut self) {}
    fn pause(&mut self) {}
}

#[derive(Clone, Default)]
struct Spinner(u32);

#[slice]
impl Spinner {
    #[on(UploadAction::Pause)]
    fn stop(&mut self) {
        self.0 += 1;
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Finished(u32);

#[slice(serde)]
impl Finished {
    #[on(UploadAction::Finish)]
    fn count(&mut self) {
        self.0 += 1;
    }
}

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Draft {
    counter: Counter,
    #[combine(no_serde)]
    upload: Upload,
    #[combine(no_serde)]
    spinner: Spinner,
}

type Rooms = Keyed<u8, Lazy<Draft>>;

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Root {
    #[combine(prefix = "draft")]
    draft: Undoable<Draft>,
    rooms: Rooms,
    finished: Finished,
    #[combine(no_serde)]
    upload: Upload,
}

fn action(rng: &mut fastrand::Rng) -> RootAction {
    let upload = match rng.u8(..12) {
        0 => UploadAction::finish(),
        1..4 => UploadAction::pause(),
        _ => UploadAction::tick(Instant::now()),
    };
    let draft = match rng.bool() {
        true => DraftAction::Upload(upload.clone()),
        false => DraftAction::Counter(CounterAction::add(rng.i64(1..9))),
    };
    let room = Rooms::at(1);
    match rng.u8(..10) {
        0..3 => RootAction::Draft(UndoAction::Inner(draft)),
        3 => RootAction::Draft(UndoAction::Undo),
        4 => RootAction::Rooms(room.insert()),
        5 => RootAction::Rooms(room.action(Lazy::<Draft>::inject())),
        6 | 7 => RootAction::Rooms(room.action(LazyAction::Inner(draft))),
        _ => RootAction::Upload(upload),
    }
}

/// Dispatches a few actions, alone or in a transaction, and gives the recorded part of the state.
fn play(store: &Store<Root>, seed: u64) -> Value {
    let rng = &mut fastrand::Rng::with_seed(seed);
    for _ in 0..8 {
        _ = match rng.u8(..4) {
            0 => store.transaction(|tx| tx.dispatch(action(rng)).and(tx.dispatch(action(rng)))),
            _ => store.try_dispatch(action(rng)),
        };
    }
    store.read(recorded)
}

fn recorded(root: &Root) -> Value {
    serde_json::to_value(root).unwrap()
}

#[test]
fn a_plain_journal_replays_right_or_fails() {
    let mut failures = 0;
    for seed in 0..1000 {
        let ((_folder, path), (store, _)) = (new_path(), listening(Root::default()));
        let journal = Journal::create(&path).unwrap().start(&store).unwrap();
        let (state, mut replayed) = (play(&store, seed), Root::default());
        if let Err(error) = journal.close() {
            assert_contains(error, "no_serde");
            assert!(Journal::replay(&path, &mut replayed).is_err(), "seed {seed}");
            failures += 1;
        } else {
            Journal::replay(&path, &mut replayed).unwrap();
            assert_eq!(recorded(&replayed), state, "seed {seed}");
        }
    }
    assert!((100..600).contains(&failures), "{failures} journals failed");
}

#[test]
fn a_compact_journal_always_replays_right() {
    for seed in 0..100 {
        let ((_folder, path), (store, heard)) = (new_path(), listening(Root::default()));
        let (journal, _) = CompactJournal::resume(&path, &mut Root::default()).unwrap();
        let journal = journal.start(&store).unwrap();
        journal.flush().unwrap();
        let (state, mut replayed) = (play(&store, seed), Root::default());
        journal.close().unwrap();
        CompactJournal::replay(&path, &mut replayed).unwrap();
        assert_eq!(recorded(&replayed), state, "seed {seed}");
        assert_eq!((replayed.upload.0, heard.take()), (0, vec![]), "seed {seed}");
    }
}

#[test]
fn an_action_that_changes_only_a_field_without_serde_leaves_the_journal_as_it_is() {
    let ((_folder, path), store) = (new_path(), Store::new(Root::default()));
    let journal = Journal::create(&path).unwrap().start(&store).unwrap();
    store.dispatch(RootAction::Draft(UndoAction::Inner(DraftAction::Counter(CounterAction::add(
        1,
    )))));
    store.dispatch(RootAction::Upload(UploadAction::tick(Instant::now())));
    store.dispatch(RootAction::Draft(UndoAction::Undo));
    journal.close().unwrap();
    assert_eq!(std::fs::read_to_string(path).unwrap().lines().count(), 2);
}

#[test]
fn the_actions_of_a_field_without_serde_are_neither_written_nor_read() {
    let written = serde_json::to_string(&RootAction::Upload(UploadAction::finish()));
    assert_contains(written.unwrap_err(), "no_serde");
    let read = serde_json::from_str::<RootAction>(r#"{"type":"upload/finish"}"#);
    assert_contains(read.unwrap_err(), "upload/finish");
}
