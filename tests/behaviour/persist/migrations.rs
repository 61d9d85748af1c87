use super::*;

fn version_3(log: &Log<u32>) -> Schema {
    let step = |from: u32, change: fn(i64) -> i64| {
        with!([log] move |slices: &mut slice_runtime::persist::Slices| {
            log.push(from);
            let value = &mut slices["counter"]["value"];
            *value = change(value.as_i64().ok_or("not a number")?).into();
            Ok(())
        })
    };
    Schema::version(3)
        .migrate_from(2, step(2, |value| value * 10))
        .migrate_from(1, step(1, |value| value + 1))
}

#[test]
fn an_old_file_is_backed_up_then_migrated_once_in_order() {
    let (storage, log) = (MemoryStorage::with(FIXTURE), Log::default());
    for _ in 0..2 {
        let (store, _saver) = open(storage.clone(), version_3(&log)).unwrap();
        assert_eq!(store.select(Counter::value), 80);
        assert_eq!(saved(&storage)["schema"], 3);
    }
    assert_eq!(log.take(), [1, 2]);
    assert_eq!(storage.backup(1).unwrap(), FIXTURE.as_bytes());
}

#[test]
fn a_file_that_cannot_be_brought_up_to_date_is_untouched() {
    let spoil = |slices: &mut slice_runtime::persist::Slices| {
        slices["counter"] = 1.into();
        Ok(())
    };
    let cases = [
        (
            FIXTURE.replace("\"schema\": 1", "\"schema\": 4"),
            version_3(&Log::default()),
            "schema version 4, and this program reads up to 3",
        ),
        (
            FIXTURE.replace('7', "null"),
            version_3(&Log::default()),
            "cannot migrate from schema version 1: not a number",
        ),
        (
            FIXTURE.into(),
            Schema::version(3).migrate_from(1, |_| Ok(())),
            "version 2: this program has no such migration",
        ),
        (
            FIXTURE.into(),
            Schema::version(2).migrate_from(1, spoil),
            "in the slice \"counter\" after its migration",
        ),
    ];
    for (text, schema, message) in cases {
        let storage = MemoryStorage::with(text.clone());
        assert_contains(open(storage.clone(), schema).unwrap_err(), message);
        assert_eq!(storage.document().unwrap(), text.as_bytes());
    }
}
