//! Saving without a thread, and what happens before it starts.

use super::*;
use futures::FutureExt;
use slice_runtime::LocalStore;
use slice_runtime::persist::Journal;

#[test]
fn a_local_store_leaves_a_due_save_to_the_app() {
    let memory = MemoryStorage::with(FIXTURE);
    let (file, app) = load(memory.clone(), Schema::default()).unwrap();
    let store = LocalStore::new(app);
    let autosave = file.max_delay(Duration::from_secs(3)).attach(&store).unwrap();
    assert_eq!(autosave.due().now_or_never(), None);
    store.dispatch(CounterAction::increment());
    assert_eq!(autosave.due().now_or_never(), Some(Duration::from_secs(3)));
    assert_eq!(memory.document().unwrap(), FIXTURE.as_bytes());
    autosave.save();
    assert_eq!(saved(&memory)["slices"]["counter"]["value"], 8);
    store.dispatch(CounterAction::increment());
    drop(autosave);
    assert_eq!(saved(&memory)["slices"]["counter"]["value"], 9);
}

#[tokio::test(start_paused = true)]
async fn an_executor_can_drive_the_saves() {
    let memory = MemoryStorage::default();
    let (file, app) = load(memory.clone(), Schema::default()).unwrap();
    let store = Store::new(app);
    let autosave = file.max_delay(Duration::from_secs(3)).attach(&store).unwrap();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(autosave.due().await).await;
            autosave.save();
        }
    });
    store.dispatch(CounterAction::increment());
    tokio::time::sleep(Duration::from_secs(2)).await;
    assert_eq!(memory.document(), None);
    tokio::time::sleep(Duration::from_secs(2)).await;
    assert_eq!(saved(&memory)["slices"]["counter"]["value"], 1);
}

#[test]
fn whatever_made_the_state_differ_before_the_start_is_saved() {
    type Prepare = fn(App) -> Store<App>;
    let cases: [Prepare; 3] = [
        |app| {
            let store = Store::new(app);
            store.dispatch(CounterAction::add(5));
            store
        },
        |app| {
            let store = Store::new(app);
            store.replace(App { counter: Counter { value: 5 }, ..App::default() });
            store
        },
        |app| Store::new(App { counter: Counter { value: 5 }, ..app }),
    ];
    for prepare in cases {
        for memory in [MemoryStorage::default(), MemoryStorage::with(FIXTURE)] {
            let (file, app) = load(memory.clone(), Schema::default()).unwrap();
            let store = prepare(app);
            file.start(&store).unwrap().close().unwrap();
            assert_eq!(load(memory, Schema::default()).unwrap().1, store.snapshot());
        }
    }
}

#[test]
fn a_file_that_nothing_changed_is_not_written() {
    let text = FIXTURE.replace("  ", "\t");
    let memory = MemoryStorage::with(text.clone());
    open(memory.clone(), Schema::default()).unwrap().1.close().unwrap();
    assert_eq!(memory.document().unwrap(), text.as_bytes());
}

#[test]
fn a_journal_that_starts_after_the_store_has_changed_reports_it() {
    let (folder, errors) = (tempfile::tempdir().unwrap(), Log::default());
    let store = Store::builder(App::default())
        .on_error(with!([errors] move |_, error| errors.push(error.to_string())))
        .build();
    store.dispatch(CounterAction::increment());
    Journal::create(folder.path().join("log")).unwrap().start(&store).unwrap().close().unwrap();
    assert_contains(&errors.take()[0], "the store had changed before the journal was started");
}
