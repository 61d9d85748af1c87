//! Several programs on one storage, as a browser's tabs are.

use super::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Rejection, combine, slice};
use std::collections::HashSet;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Clone, Default)]
struct Area {
    document: MemoryStorage,
    is_full: Arc<AtomicBool>,
    writes: Log<()>,
}

impl Storage for Area {
    fn name(&self) -> String {
        "area".into()
    }

    fn read(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.document.read(limit)
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        if self.is_full.load(SeqCst) {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.writes.push(());
        self.document.write(document)
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.document.back_up(schema, document)
    }

    fn is_shared(&self) -> bool {
        true
    }
}

/// Each copy writes itself in an order of its own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Marks(HashSet<u32>);

#[slice]
impl Marks {
    fn add(&mut self, mark: u32) {
        self.0.insert(mark);
    }

    fn synced(&mut self, marks: Marks) {
        *self = marks;
    }
}

#[combine]
#[derive(Clone, Default)]
pub struct Tab {
    synced: Undoable<Marks>,
    apart: Marks,
}

fn load(area: &Area) -> (Persist<Tab>, Tab) {
    let mut file = Persist::open(area.clone(), Schema::default()).unwrap();
    let action =
        |theirs: Undoable<Marks>| UndoAction::Inner(MarksAction::synced(theirs.present().clone()));
    let synced = file.keep_in_sync("synced", action).unwrap().unwrap_or_default();
    let apart = file.keep_field("apart", TabFields::apart()).unwrap().unwrap_or_default();
    (file, Tab { synced, apart })
}

fn marks(tab: &Tab) -> HashSet<u32> {
    &tab.synced.present().0 | &tab.apart.0
}

fn add(mark: u32, is_synced: bool) -> TabAction {
    let action = MarksAction::add(mark);
    if is_synced { TabAction::Synced(UndoAction::Inner(action)) } else { TabAction::Apart(action) }
}

on_both_stores! {
    fn open(area: &Area) -> (Store<Tab>, impl Fn() -> Result<(), PersistError> + use<>) {
        let (file, tab) = load(area);
        let store = Store::new(tab);
        let autosave = file.attach(&store).unwrap();
        (store, move || autosave.flush())
    }

    #[test]
    fn a_save_that_succeeds_loses_nobodys_change() {
        let (mut refused, mut taken_in) = (0, 0);
        for seed in 0..100 {
            let (rng, area, mut saved) = (&mut Rng::with_seed(seed), Area::default(), HashSet::new());
            let mut tabs = [(); 3].map(|()| open(&area));
            for mark in 0..60 {
                let index = rng.usize(..3);
                let (store, flush) = &tabs[index];
                match rng.u8(..12) {
                    0 => tabs[index] = open(&area),
                    1 => area.is_full.store(rng.u8(..3) == 0, SeqCst),
                    2 => _ = store.transaction(|tx| -> Result<(), Rejection> {
                        tx.dispatch(add(mark, true))?;
                        if rng.bool() { Ok(()) } else { Err(tx.abort("no")) }
                    }),
                    3 => store.preview(Tab::default()),
                    4..6 => store.dispatch(add(mark, rng.bool())),
                    _ => {
                        let (before, result) = (store.read_present(marks), flush());
                        let after = store.read_present(marks);
                        assert!(after.is_superset(&before), "seed {seed}");
                        taken_in += usize::from(after != before);
                        match result {
                            Ok(()) => {
                                let stored = load(&area).1;
                                assert_eq!(store.read_present(|tab| tab.synced.present().clone()), *stored.synced.present());
                                saved.extend(after);
                            }
                            Err(PersistError::Conflict { .. }) => refused += 1,
                            Err(error) => assert!(area.is_full.load(SeqCst), "{error}"),
                        }
                    }
                }
                assert!(marks(&load(&area).1).is_superset(&saved), "seed {seed}, step {mark}");
            }
        }
        assert!(refused > 100 && taken_in > 100, "{refused} {taken_in}");
    }

    #[test]
    fn changes_to_different_slices_merge_without_extra_writes() {
        let area = Area::default();
        let [(first, flush_first), (second, flush_second)] = [(); 2].map(|()| open(&area));
        first.dispatch_all((0..20).map(|mark| add(mark, true)));
        second.dispatch(add(20, false));
        [flush_first(), flush_second(), flush_first(), flush_second()].into_iter().for_each(Result::unwrap);
        assert_eq!((marks(&load(&area).1).len(), area.writes.take().len()), (21, 2));
        assert_eq!((first.read(marks).len(), second.read(marks).len()), (20, 21));

        first.dispatch(add(21, false));
        assert_contains(flush_first().unwrap_err(), r#"area: not saved, since another tab or program has changed the slice "apart""#);
    }

    #[test]
    fn an_undo_of_what_was_taken_in_is_saved() {
        let area = Area::default();
        let [(first, flush_first), (second, flush_second)] = [(); 2].map(|()| open(&area));
        first.dispatch(add(1, true));
        flush_first().unwrap();
        flush_second().unwrap();
        second.dispatch(add(2, true));
        [flush_second(), flush_first()].into_iter().for_each(Result::unwrap);
        first.dispatch(UndoAction::<MarksAction>::Undo);
        [flush_first(), flush_second()].into_iter().for_each(Result::unwrap);
        assert_eq!(second.read(marks), [1].into());
    }
}
