use super::*;
use slice_runtime::persist::{FileStorage, MAX_BYTES};
use std::{fs, path::Path};

fn increment(path: &Path, schema: Schema) -> Result<i64, PersistError> {
    let (store, saver) = open(FileStorage::open(path)?, schema)?;
    store.dispatch(CounterAction::increment());
    saver.close().map(|()| store.select(Counter::value))
}

#[test]
fn a_missing_file_is_a_first_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a/b/state.json");
    assert_eq!(increment(path, Schema::default()).unwrap(), 1);
}

#[test]
fn a_file_is_refused_to_a_second_user_until_the_first_lets_go() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a/b/state.json");
    increment(path, Schema::default()).unwrap();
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
fn a_damaged_file_is_refused_by_name_without_being_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("state.json");
    for bytes in [&b""[..], &[0; 100], &FIXTURE.as_bytes()[..50]] {
        fs::write(path, bytes).unwrap();
        assert_contains(increment(path, Schema::default()).unwrap_err(), "state.json: line ");
        assert_eq!(fs::read(path).unwrap(), bytes);
    }
}

#[test]
fn a_path_that_is_not_a_regular_file_within_the_size_limit_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("state.json");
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
fn a_link_stands_for_its_target() {
    use std::os::unix::fs::symlink;
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (&folder.path().join("link"), &folder.path().join("target"));
    symlink(target, link).unwrap();
    assert!(matches!(increment(link, Schema::default()), Err(PersistError::Io { .. })));
    fs::write(target, FIXTURE).unwrap();
    assert_eq!(increment(link, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap(), 8);
    assert!(link.is_symlink());
    let _holder = FileStorage::open(target).unwrap();
    assert!(matches!(FileStorage::open(link), Err(PersistError::InUse { .. })));
}

#[cfg(unix)]
#[test]
fn the_files_of_a_save_are_private_to_their_owner() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (&folder.path().join("link"), &folder.path().join("target"));
    symlink(target, link).unwrap();
    fs::write(target, FIXTURE).unwrap();
    assert_eq!(increment(link, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap(), 8);
    for name in ["target", "target.v1.bak", "target.lock"] {
        assert_eq!(
            fs::metadata(folder.path().join(name)).unwrap().permissions().mode() & 0o777,
            0o600
        );
    }
}

#[test]
fn removing_the_backups_removes_exactly_this_files_copies() {
    let folder = tempfile::tempdir().unwrap();
    let others = ["state.json.bak", "state.json.v1.mine.bak", "state.jsonx.v1.bak"];
    for name in
        others.into_iter().chain(["state.json", "state.json.v0.3.bak", "state.json.v0.bak.saving"])
    {
        fs::write(folder.path().join(name), FIXTURE).unwrap();
    }
    let storage = FileStorage::open(folder.path().join("state.json")).unwrap();
    let (store, saver) = open(storage, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap();
    store.dispatch(SessionAction::logged_out());
    saver.remove_backups().unwrap();
    let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
    let mut with_user = Vec::from_iter(
        files
            .filter(|file| fs::read_to_string(file.path()).unwrap().contains("café"))
            .map(|file| file.file_name()),
    );
    with_user.sort();
    assert_eq!(with_user, others);
}

#[test]
fn an_error_names_the_file_at_fault() {
    for name in ["state.json.lock", "state.json.saving", "state.json.v1.bak"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state.json");
        fs::write(&path, FIXTURE).unwrap();
        #[cfg(unix)]
        if name.ends_with("lock") {
            std::os::unix::fs::symlink("missing", folder.path().join(name)).unwrap();
        }
        _ = fs::create_dir(folder.path().join(name));
        let error = increment(&path, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap_err();
        assert!(matches!(&error, PersistError::Io { file, .. } if file.ends_with(name)), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), FIXTURE);
    }
}

/// Only root can give the file to another user first.
#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_and_its_group_access() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    fs::write(&path, FIXTURE).unwrap();
    _ = chown(&path, Some(65534), Some(65534));
    fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    let access = |name| {
        fs::metadata(folder.path().join(name))
            .map(|file| (file.uid(), file.gid(), file.mode()))
            .unwrap()
    };
    let before = access("state");
    increment(&path, Schema::version(2).migrate_from(1, |_| Ok(()))).unwrap();
    assert_eq!(["state", "state.lock", "state.v1.bak"].map(access), [before; 3]);
}
