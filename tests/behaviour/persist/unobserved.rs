//! A store behaves the same whether or not it is being saved.

use super::*;
use futures::FutureExt;
use slice_runtime::persist::{CompactJournal, Journal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::thread;

#[test]
fn a_save_does_not_run_an_action_that_another_thread_has_deferred() {
    let (store, saver) = open(MemoryStorage::default(), Schema::default()).unwrap();
    let threads = Log::default();
    let _watch =
        store.watch(Counter::value, with!([threads] move |_| threads.push(thread::current().id())));
    thread::scope(|scope| {
        store.read(|_| {
            store.dispatch_later(CounterAction::add(1));
            // If it ran the action, it would wait for this read for ever.
            scope.spawn(|| saver.flush().unwrap()).join().unwrap();
        });
    });
    assert_eq!(threads.take(), [thread::current().id()]);
}

#[test]
fn the_later_action_of_a_thread_that_panicked_is_not_lost() {
    let store = Store::new(App::default());
    let read = || {
        store.read(|_| {
            store.dispatch_later(CounterAction::add(1));
            panic!("the frame failed");
        })
    };
    thread::scope(|scope| _ = scope.spawn(|| catch_unwind(AssertUnwindSafe(read))));
    store.dispatch(CounterAction::add(1));
    assert_eq!(store.select(Counter::value), 2);
}

#[test]
fn a_flush_from_inside_a_write_is_refused_instead_of_hanging() {
    struct Calling(Arc<OnceLock<Saver>>, Log<bool>);

    impl Storage for Calling {
        fn name(&self) -> String {
            "calling".into()
        }

        fn read(&mut self, _: usize) -> std::io::Result<Option<Vec<u8>>> {
            Ok(None)
        }

        fn write(&mut self, _: &[u8]) -> std::io::Result<()> {
            self.1.push(matches!(self.0.get().unwrap().flush(), Err(PersistError::StoreHeld)));
            Ok(())
        }

        fn back_up(&mut self, _: u32, _: &[u8]) -> std::io::Result<()> {
            Ok(())
        }
    }

    let (saver, refusals) = (Arc::new(OnceLock::new()), Log::default());
    let (_store, started) =
        open(Calling(saver.clone(), refusals.clone()), Schema::default()).unwrap();
    saver.get_or_init(|| started).flush().unwrap();
    assert_eq!(refusals.take(), [true]);
}

#[test]
fn a_save_comes_due_ever_sooner_until_it_begins() {
    let (file, app) = load(MemoryStorage::default(), Schema::default()).unwrap();
    let store = Store::new(app);
    let autosave = file.max_delay(Duration::from_secs(8)).attach(&store).unwrap();
    store.dispatch(CounterAction::increment());
    let due = || autosave.due().now_or_never().map(|time| time.as_secs());
    assert_eq!([due(), due(), due(), due()], [8, 8, 4, 2].map(Some));
    autosave.save();
    assert_eq!(due(), None);
}

on_both_stores! {
    #[test]
    fn a_dispatcher_that_outruns_a_journal_writes_the_backlog_itself() {
        const MEGABYTE: u64 = 1 << 20;
        let ((_folder, path), store) = (new_path(), Store::new(App::default()));
        let journal = Journal::create(&path).unwrap().attach(&store);
        let name = "x".repeat(MEGABYTE as usize);
        store.batch(|| {
            for dispatched in 1..=20 {
                store.dispatch(SessionAction::logged_in(&name));
                assert!(dispatched - path.metadata().unwrap().len() / MEGABYTE <= 8);
            }
        });
        journal.close().unwrap();
        assert!(Journal::resume(&path, &mut App::default()).is_ok(), "closing lets go of the file");
    }
}

#[test]
fn dispatchers_that_wait_for_a_journal_keep_their_order() {
    let ((_folder, path), store) = (new_path(), Store::new(App::default()));
    let (journal, _) = CompactJournal::resume(&path, &mut App::default()).unwrap();
    let saver = journal.start(&store).unwrap();
    let name = "x".repeat(1 << 20);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                for step in 0..10 {
                    let long = SessionAction::logged_in(&name);
                    match step % 3 {
                        0 => store.read(|_| store.dispatch_later(long)),
                        1 => store.transaction(|tx| tx.dispatch(long)).unwrap(),
                        _ => store.dispatch(long),
                    }
                    store.dispatch(CounterAction::add(step));
                    store.dispatch(SessionAction::logged_in("short"));
                }
            });
        }
    });
    saver.close().unwrap();
    let mut app = App::default();
    CompactJournal::replay(&path, &mut app).unwrap();
    assert_eq!(app, store.snapshot());
}
