use super::*;
use serde::{Deserialize, Serialize};
use slice_runtime::{combine, slice};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock, mpsc};
use std::{io, thread};

/// A storage that asks `before` ahead of each write and backup.
struct Hooked<F>(MemoryStorage, F);

impl<F: FnMut() -> io::Result<()> + Send + 'static> Storage for Hooked<F> {
    fn name(&self) -> String {
        "hooked".into()
    }

    fn read(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.0.read(limit)
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.1().and_then(|()| self.0.write(document))
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.1().and_then(|()| self.0.back_up(schema, document))
    }
}

/// Fails while the flag is set.
fn disk(memory: &MemoryStorage, full: &Arc<AtomicBool>) -> impl Storage {
    Hooked(
        memory.clone(),
        with!([full] move || if full.load(SeqCst) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }),
    )
}

fn saved_value(storage: &MemoryStorage) -> Value {
    saved(storage)["slices"]["counter"]["value"].take()
}

#[test]
fn a_flush_writes_once_if_a_kept_slice_has_changed_since_the_last() {
    /// Needs no serde.
    struct Cursor;

    #[slice]
    impl Cursor {
        fn moved(&mut self) {}
    }

    #[combine]
    struct Editor {
        counter: Counter,
        cursor: Cursor,
    }

    let writes = Log::default();
    let storage = Hooked(
        MemoryStorage::default(),
        with!([writes] move || {
            writes.push(());
            Ok(())
        }),
    );
    let mut file = Persist::open(storage, Schema::default()).unwrap().max_delay(NEVER);
    let store = Store::new(Editor {
        counter: file.keep("counter").unwrap().unwrap_or_default(),
        cursor: Cursor,
    });
    let saver = file.start(&store).unwrap();
    let writes_after = |dispatch: &dyn Fn()| {
        dispatch();
        saver.flush().unwrap();
        writes.take().len()
    };
    assert_eq!(writes_after(&|| {}), 1);
    assert_eq!(writes_after(&|| store.dispatch(CursorAction::moved())), 0);
    assert_eq!(writes_after(&|| store.dispatch(CounterAction::take(1))), 0);
    assert_eq!(
        writes_after(&|| (0..100).for_each(|_| store.dispatch(CounterAction::increment()))),
        1
    );
    assert_eq!(writes_after(&|| store.dispatch(CounterAction::add(0))), 0);
    assert_eq!(writes_after(&|| store.dispatch(CounterAction::add(1))), 1);
}

#[test]
fn a_flush_fails_only_while_the_disk_is_full() {
    let (memory, full) = (MemoryStorage::with(FIXTURE), Arc::new(AtomicBool::new(true)));
    assert!(open(disk(&memory, &full), Schema::version(2).migrate_from(1, |_| Ok(()))).is_err());
    let (store, saver) = open(disk(&memory, &full), Schema::default()).unwrap();
    store.dispatch(CounterAction::increment());
    for _ in 0..2 {
        assert!(
            matches!(saver.flush(), Err(PersistError::Io { source, .. }) if source.kind() == io::ErrorKind::StorageFull)
        );
    }
    assert_eq!(memory.document().unwrap(), FIXTURE.as_bytes());
    full.store(false, SeqCst);
    saver.flush().unwrap();
    assert_eq!(saved_value(&memory), 8);
}

#[test]
fn a_background_save_is_tried_again_after_its_failure_is_reported() {
    let (memory, (events, event), mut failures) = (MemoryStorage::default(), mpsc::channel(), 0..1);
    let storage = Hooked(
        memory.clone(),
        with!([events] move || match failures.next() {
            Some(_) => Err(io::Error::other("unplugged")),
            None => events.send("written".to_owned()).map_err(io::Error::other),
        }),
    );
    let (file, app) = load(storage, Schema::default()).unwrap();
    let store = Store::builder(app)
        .on_error(move |_, error| events.send(error.to_string()).unwrap())
        .build();
    let saver = file.max_delay(Duration::ZERO).start(&store).unwrap();
    store.dispatch(CounterAction::increment());
    assert_eq!(
        Vec::from_iter(event.iter().take(2)),
        ["persist failed: hooked: unplugged", "written"]
    );
    drop(saver);
    assert_eq!(saved_value(&memory), 1);
}

#[test]
fn constant_dispatching_holds_up_neither_saves_nor_shutdown() {
    let (memory, (written, writes), shared) =
        (MemoryStorage::default(), mpsc::channel(), Arc::new(OnceLock::<Store<App>>::new()));
    // Dispatching from the write would panic or hang if the store were locked.
    let storage = Hooked(
        memory.clone(),
        with!([shared] move || {
            shared.get().unwrap().dispatch(SessionAction::logged_in("storage"));
            written.send(thread::current().name().map(str::to_owned)).map_err(io::Error::other)
        }),
    );
    let (file, app) = load(storage, Schema::default()).unwrap();
    let store = shared.get_or_init(|| Store::new(app));
    let (saver, stop) =
        (file.max_delay(Duration::from_millis(5)).start(store).unwrap(), AtomicBool::new(false));
    let (writers, before_shutdown) = thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                std::iter::repeat_with(|| store.dispatch(CounterAction::increment()))
                    .any(|()| stop.load(SeqCst))
            });
        }
        let seen = (Vec::from_iter(writes.iter().take(3).flatten()), store.select(Counter::value));
        drop(saver);
        stop.store(true, SeqCst);
        seen
    });
    assert_eq!(writers, ["slice-persist"; 3]);
    assert!(saved_value(&memory).as_i64().unwrap() >= before_shutdown);
}

#[test]
fn a_transaction_is_never_saved_half_way() {
    let memory = MemoryStorage::default();
    let (store, saver) = open(memory.clone(), Schema::default()).unwrap();
    store.dispatch(CounterAction::increment());
    let failed = store.transaction(|tx| {
        tx.dispatch(CounterAction::add(10))?;
        assert!(matches!(saver.flush(), Err(PersistError::StoreHeld)));
        drop(saver);
        tx.dispatch(CounterAction::take(99))
    });
    assert!(failed.is_err());
    assert_eq!(saved_value(&memory), 1);
}

#[test]
fn a_save_during_time_travel_writes_the_state_from_before_it() {
    let memory = MemoryStorage::default();
    let (store, saver) = open(memory.clone(), Schema::default()).unwrap();
    let saved_now = || saver.flush().map(|()| saved_value(&memory)).unwrap();
    store.dispatch(CounterAction::add(5));
    store.preview(App::default());
    assert_eq!(saved_now(), 5);
    store.dispatch(CounterAction::increment());
    store.time_travel(fixture_state());
    store.time_travel(App::default());
    assert_eq!(saved_now(), 6);
    store.dispatch(CounterAction::increment());
    assert_eq!(saved_now(), 1);
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
enum Odd {
    #[default]
    Fine,
    Float(Option<f32>),
    Nested(Box<Odd>),
    #[serde(skip_deserializing)]
    OneWay,
    Map(std::collections::BTreeMap<(u8, u8), u8>),
}

#[slice]
impl Odd {
    fn set(&mut self, odd: Self) {
        *self = odd;
    }
}

#[test]
fn state_that_would_not_read_back_never_replaces_a_good_file() {
    let nested = |depth| (0..depth).fold(Odd::Fine, |inner, _| Odd::Nested(inner.into()));
    let memory = MemoryStorage::default();
    let open = || {
        let mut file = Persist::open(memory.clone(), Schema::default()).unwrap().max_delay(NEVER);
        let store = Store::new(file.keep::<Odd, _>("odd").unwrap().unwrap_or_default());
        (file.start(&store).unwrap(), store)
    };
    let (saver, store) = open();
    store.dispatch(OddAction::set(nested(100)));
    saver.close().unwrap();
    let (good, (saver, store)) = (memory.document(), open());
    let cases = [
        (
            Odd::Float(Some(f32::NAN)),
            "memory: not saved: the slice \"odd\": JSON cannot hold the float NaN",
        ),
        (Odd::Float(Some(f32::NEG_INFINITY)), "the float -inf"),
        (nested(101), "deeper than the limit of 100"),
        (Odd::OneWay, "it would not read back: unknown variant"),
        (Odd::Map([((1, 2), 3)].into()), "key must be a string"),
    ];
    for (odd, message) in cases {
        store.dispatch(OddAction::set(odd));
        assert_contains(saver.flush().unwrap_err(), message);
        assert!(saver.flush().is_err());
        assert_eq!(memory.document(), good);
    }
    store.dispatch(OddAction::set(Odd::Fine));
    saver.flush().unwrap();
    assert_eq!(saved(&memory)["slices"]["odd"], "Fine");
}
