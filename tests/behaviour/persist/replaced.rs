//! A file that a sync tool or an editor changes while the app runs.

use super::*;
use slice_runtime::persist::{Autosave, CompactJournal, FileStorage, Journal};
use std::{fs, path::Path};

type Open = fn(&Path) -> Result<(Store<App>, Autosave<App>), PersistError>;

const MEDIA: [(&str, Open); 3] = [
    ("a state file", |path| {
        let (file, app) = load(FileStorage::open(path)?, Schema::default())?;
        let store = listening(app).0;
        Ok((store.clone(), file.attach(&store)?))
    }),
    ("a journal", |path| {
        let mut app = App::default();
        let (journal, store) = (Journal::resume(path, &mut app)?.0, listening(app).0);
        Ok((store.clone(), journal.attach(&store)))
    }),
    ("a compact journal", |path| {
        let mut app = App::default();
        let (journal, store) = (CompactJournal::resume(path, &mut app)?.0, listening(app).0);
        Ok((store.clone(), journal.attach(&store)))
    }),
];

fn rename_over(path: &Path, text: &str) {
    fs::write(path.with_extension("new"), text).unwrap();
    fs::rename(path.with_extension("new"), path).unwrap();
}

/// Another machine's version. It is longer, so that no clock has to tell it from ours.
fn theirs(text: &str) -> String {
    text.replace("111", "22222")
}

/// It gets the text that the file has.
type Change = fn(&Path, &str);

const CHANGES: [(&str, Change); 5] = [
    ("copied", rename_over),
    ("removed", |path, _| fs::remove_file(path).unwrap()),
    ("emptied", |path, _| fs::write(path, "").unwrap()),
    ("replaced", |path, text| rename_over(path, &theirs(text))),
    ("edited", |path, text| fs::write(path, theirs(text)).unwrap()),
];

#[test]
fn closing_after_another_program_changed_the_file_loses_neither_version_unnoticed() {
    let cases = MEDIA.into_iter().flat_map(|medium| CHANGES.map(|change| (medium, change)));
    for ((medium, open), (how, change)) in cases {
        for has_news in [false, true] {
            let case = format!("{medium}, {how}, with news: {has_news}");
            let (folder, path) = new_path();
            let (store, autosave) = open(&path).unwrap();
            store.dispatch(CounterAction::add(111));
            autosave.flush().unwrap();
            change(&path, &fs::read_to_string(&path).unwrap());
            if has_news {
                store.dispatch(CounterAction::add(1));
            }

            let is_theirs = matches!(how, "replaced" | "edited");
            let is_beyond_repair = medium == "a journal" && matches!(how, "emptied" | "edited");
            match autosave.close() {
                Ok(()) => assert_eq!(open(&path).unwrap().0.snapshot(), store.snapshot(), "{case}"),
                Err(_) => assert!(is_beyond_repair || (is_theirs && !has_news), "{case}"),
            }
            let mut files = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().path());
            let is_kept = files.any(|file| fs::read_to_string(file).unwrap().contains("22222"));
            assert_eq!(is_kept, is_theirs, "{case}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_came_back_open_to_everyone_is_closed_before_it_is_written() {
    use std::os::unix::fs::PermissionsExt;
    for (medium, open) in MEDIA {
        let (_folder, path) = new_path();
        for _ in 0..2 {
            let (store, autosave) = open(&path).unwrap();
            store.dispatch(SessionAction::logged_in(&store.read(|app| format!("{app:?}"))));
            autosave.close().unwrap();
            assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600, "{medium}");
            fs::set_permissions(&path, PermissionsExt::from_mode(0o644)).unwrap();
        }
    }
}
