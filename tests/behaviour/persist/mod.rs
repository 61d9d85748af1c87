mod compaction;
mod driving;
mod exactness;
mod files;
mod journal;
mod limits;
mod loading;
mod migrations;
mod no_serde;
mod promise;
mod replaced;
mod restart;
mod saving;
mod sharing;
mod tabs;
mod unobserved;
mod upgrades;

use crate::support::*;
use serde_json::Value;
use slice_runtime::Store;
use slice_runtime::persist::{MemoryStorage, Persist, PersistError, Saver, Schema, Storage};
use std::{path::PathBuf, time::Duration};

const FIXTURE: &str = include_str!("../../fixtures/state-format-1.json");

/// Long enough that only a flush saves.
const NEVER: Duration = Duration::MAX;

fn fixture_state() -> App {
    App { counter: Counter { value: 7 }, session: Session { user: "café 🚀".into() } }
}

fn load(storage: impl Storage, schema: Schema) -> Result<(Persist<App>, App), PersistError> {
    let mut file = Persist::open(storage, schema)?.max_delay(NEVER);
    let app = App {
        counter: file.keep("counter")?.unwrap_or_default(),
        session: file.keep("session")?.unwrap_or_default(),
    };
    Ok((file, app))
}

fn open(storage: impl Storage, schema: Schema) -> Result<(Store<App>, Saver), PersistError> {
    let (file, app) = load(storage, schema)?;
    let store = Store::new(app);
    let saver = file.start(&store)?;
    Ok((store, saver))
}

fn saved(storage: &MemoryStorage) -> Value {
    serde_json::from_slice(&storage.document().unwrap()).unwrap()
}

/// A store, and what its error handler has heard.
fn listening<S: slice_runtime::Slice + Send + Sync>(state: S) -> (Store<S>, Log<String>) {
    let heard = Log::default();
    let listen =
        with!([heard] move |_: &_, error: slice_runtime::StoreError| heard.push(error.to_string()));
    (Store::builder(state).on_error(listen).build(), heard)
}

/// A path in a folder that lasts as long as its guard.
fn new_path() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    (folder, path)
}
