//! Measures heap use. A program of its own, since counting slows every allocation.

use allocation_counter::measure;
use slice_benches::apps::*;
use slice_benches::lists::{self, cow};
use slice_runtime::Slice;
use slice_runtime::persist::{FileStorage, Persist, Schema};
use slice_runtime::undo::{Replay, Snapshots, UndoAction, Undoable};

/// The megabytes that `make`'s result holds, and the most that were in use on the way.
fn megabytes<T>(name: &str, make: impl FnOnce() -> T) {
    let mut kept = None;
    let used = measure(|| kept = Some(make()));
    println!(
        "| {name} | {:.2} | {:.2} |",
        used.bytes_current as f64 / 1e6,
        used.bytes_max as f64 / 1e6
    );
}

fn main() {
    println!("| Case | MB held | MB at the peak |\n|---|--:|--:|");
    megabytes("10000 todos", || todos(TODOS));
    megabytes("with 100 steps of Snapshots", full_history::<Snapshots>);
    megabytes("with 100 steps of Replay", full_history::<Replay>);
    megabytes("10000 todos in CowEntities", || cow::List(lists::todos(TODOS)));
    megabytes("with 100 steps of Snapshots", || {
        let (mut list, mut next) =
            (Undoable::<_>::new(cow::List(lists::todos(TODOS))), hopper(TODOS));
        (0..200)
            .for_each(|_| list.reduce(UndoAction::Inner(cow::ListAction::toggle(next()))).unwrap());
        list
    });
    for count in [10_000, 100_000, 1_000_000] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("todos.json");
        save_todos(&path, count);
        let size = path.metadata().unwrap().len() as f64 / 1e6;
        megabytes(&format!("load {count} todos, from {size:.1} MB"), || persisted(&path, 0));
    }

    let folder = tempfile::tempdir().unwrap();
    let (path, numbers) = (folder.path().join("numbers.json"), "1,".repeat(10_000_000));
    std::fs::write(&path, format!(r#"{{"format":1,"schema":1,"slices":{{"old":[{numbers}1]}}}}"#))
        .unwrap();
    let raw = Schema::version(2).migrate_raw_from(1, |slices| {
        let moved = slices.remove("old").ok_or("no slice")?;
        slices.insert("new".into(), moved);
        Ok(())
    });
    let values = Schema::version(2).migrate_from(1, |slices| {
        let moved = slices.remove("old").ok_or("no slice")?;
        slices.insert("new".into(), moved);
        Ok(())
    });
    for (name, schema) in [("migrate_raw_from", raw), ("migrate_from", values)] {
        megabytes(&format!("{name}, on 20 MB of numbers"), || {
            Persist::<App20>::open(FileStorage::open(&path).unwrap(), schema).unwrap()
        });
    }
}
