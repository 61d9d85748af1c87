use super::*;
use slice_runtime::persist::{FileStorage, MAX_BYTES};
use std::{fs, path::Path};

fn increment(path: &Path, schema: Schema) -> Result<i64, PersistError> {
    let (store, saver) = open(FileStorage::open(path)?, schema)?;
    store.dispatch(CounterAction::increment());
    saver.close().map(|()| store.select(Counter::value))
}

#[test]
fn a_missing_file_is_a_first_run_and_a_second_user_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a/b/state.json");
    assert_eq!(increment(path, Schema::default()).unwrap(), 1);
    let holder = FileStorage::open(path).unwrap();
    assert_contains(
        increment(path, Schema::default()).unwrap_err(),
        "state.json: another process is using it",
    );
    std::thread::scope(|scope| {
        let patient =
            scope.spawn(|| FileStorage::open_within(path, Duration::from_secs(60)).map(drop));
        drop(holder);
        patient.join().unwrap().unwrap();
    });
    assert_eq!(increment(path, Schema::default()).unwrap(), 2);
}

#[test]
fn a_bad_file_is_named_and_survives() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("state.json");
    for bytes in [&b""[..], &[0; 100], &FIXTURE.as_bytes()[..50]] {
        fs::write(path, bytes).unwrap();
        assert_contains(increment(path, Schema::default()).unwrap_err(), "state.json: line ");
        assert_eq!(fs::read(path).unwrap(), bytes);
    }
    fs::File::create(path).unwrap().set_len(MAX_BYTES as u64 + 1).unwrap();
    assert!(matches!(increment(path, Schema::default()), Err(PersistError::TooLarge { .. })));
    assert_contains(increment(folder.path(), Schema::default()).unwrap_err(), "not a regular file");
    assert!(matches!(
        increment(&path.join("below"), Schema::default()),
        Err(PersistError::Io { .. })
    ));
}

#[test]
fn no_backup_overwrites_another() {
    let folder = tempfile::tempdir().unwrap();
    let texts = [FIXTURE.into(), FIXTURE.replace('7', "8")];
    for text in &texts {
        fs::write(folder.path().join("state.json"), text).unwrap();
        increment(
            &folder.path().join("state.json"),
            Schema::version(2).migrate_from(1, |_| Ok(())),
        )
        .unwrap();
    }
    assert_eq!(
        ["state.json.v1.bak", "state.json.v1.2.bak"]
            .map(|name| fs::read_to_string(folder.path().join(name)).unwrap()),
        texts
    );
}

#[cfg(unix)]
#[test]
fn files_are_private_and_a_link_is_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (&folder.path().join("link"), &folder.path().join("target"));
    symlink(target, link).unwrap();
    assert!(matches!(increment(link, Schema::default()), Err(PersistError::Io { .. })));
    fs::write(target, FIXTURE).unwrap();
    assert_eq!(increment(link, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap(), 8);
    assert!(link.is_symlink());
    for name in ["target", "target.v1.bak", "target.lock"] {
        assert_eq!(
            fs::metadata(folder.path().join(name)).unwrap().permissions().mode() & 0o777,
            0o600
        );
    }
    let _holder = FileStorage::open(target).unwrap();
    assert!(matches!(FileStorage::open(link), Err(PersistError::InUse { .. })));
}
