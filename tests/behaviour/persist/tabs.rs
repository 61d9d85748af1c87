//! Random schedules of tabs on one storage, against a plain three-way merge.

use super::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use slice_runtime::effects::Status;
use slice_runtime::persist::Autosave;
use slice_runtime::{Rejection, combine, slice};
use std::collections::{BTreeSet, HashSet};
use std::io;
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy, Default, PartialEq)]
enum Disk {
    #[default]
    Works,
    Fails,
    /// A write lands, and its caller hears that it has failed.
    Lies,
}

#[derive(Clone, Default)]
struct Area(Arc<Mutex<(Option<Vec<u8>>, Disk)>>, MemoryStorage);

impl Area {
    fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().0.clone().unwrap_or_default()).unwrap()
    }

    fn clear(&self) {
        self.0.lock().unwrap().0 = None;
    }
}

impl Storage for Area {
    fn name(&self) -> String {
        "area".into()
    }

    fn read(&mut self, _: usize) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.lock().unwrap().0.clone())
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        let (stored, disk) = &mut *self.0.lock().unwrap();
        if *disk != Disk::Fails {
            *stored = Some(document.into());
        }
        if *disk == Disk::Works { Ok(()) } else { Err(io::Error::other("broken")) }
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.1.back_up(schema, document)
    }

    fn remove_backups(&mut self) -> io::Result<()> {
        self.1.remove_backups()
    }

    fn is_shared(&self) -> bool {
        true
    }
}

/// Its status is no real change, and each copy writes its marks in an order of its own.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sheet {
    marks: HashSet<u32>,
    status: Status<u8, String>,
}

#[slice]
impl Sheet {
    fn set(&mut self, marks: Marks) {
        self.marks = marks.into_iter().collect();
    }

    fn loaded(&mut self) {
        self.status = Status::Ready(1);
    }

    fn began_loading(&mut self) {
        self.status = Status::Loading;
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Synced(Sheet);

#[slice]
impl Synced {
    fn edited(&mut self, action: SheetAction) {
        slice_runtime::Slice::reduce(&mut self.0, action).unwrap();
    }

    fn taken_in(&mut self, theirs: Synced) {
        *self = theirs;
    }
}

#[combine]
#[derive(Clone, Default)]
pub struct Page {
    synced: Synced,
    apart: Sheet,
}

type Marks = BTreeSet<u32>;

const NAMES: [&str; 2] = ["synced", "apart"];

fn load(area: &Area, schema: Schema) -> (Persist<Page>, Page) {
    let mut file = Persist::open(area.clone(), schema).unwrap();
    let synced = file.keep_in_sync(NAMES[0], SyncedAction::taken_in).unwrap().unwrap_or_default();
    let apart = file.keep(NAMES[1]).unwrap().unwrap_or_default();
    (file, Page { synced, apart })
}

fn edit(slice: usize, action: SheetAction) -> PageAction {
    match slice {
        0 => PageAction::Synced(SyncedAction::edited(action)),
        _ => PageAction::Apart(action),
    }
}

fn marks(page: &Page) -> [Marks; 2] {
    [&page.synced.0, &page.apart].map(|sheet| sheet.marks.iter().copied().collect())
}

fn stored(area: &Area) -> [Option<Marks>; 2] {
    let document: Value = serde_json::from_str(&area.text()).unwrap_or_default();
    NAMES.map(|name| serde_json::from_value(document["slices"][name]["marks"].clone()).ok())
}

/// One tab's side of one slice.
#[derive(Clone, Default)]
struct Side {
    value: Marks,
    /// What the storage had when the two last agreed.
    seen: Option<Marks>,
    was_stored: bool,
}

/// What a flush should do. It gives whether there is a conflict.
fn reference_flush(sides: &mut [Side; 2], storage: &mut [Option<Marks>; 2], disk: Disk) -> bool {
    let (mut writes, mut is_conflict, mut is_withheld) = ([false; 2], false, false);
    for (index, side) in sides.iter_mut().enumerate() {
        let theirs = &storage[index];
        side.was_stored |= theirs.is_some();
        let base = side.seen.clone().unwrap_or_default();
        let is_changed = side.value != base;
        match theirs {
            None if side.seen.is_none() && !side.was_stored => writes[index] = true,
            None if is_changed && !side.value.is_empty() && !base.is_empty() => is_withheld = true,
            None => writes[index] = is_changed,
            Some(theirs) if *theirs == base => {
                (side.seen, writes[index]) = (Some(base), is_changed)
            }
            Some(theirs) if *theirs == side.value || (!is_changed && index == 0) => {
                (side.value, side.seen) = (theirs.clone(), Some(theirs.clone()));
            }
            Some(_) => is_conflict |= is_changed,
        }
    }
    for (index, side) in
        sides.iter_mut().enumerate().filter(|(index, _)| writes[*index] && !is_conflict)
    {
        if disk != Disk::Fails {
            side.seen = Some(side.value.clone());
            storage[index] = side.seen.clone();
        }
    }
    is_conflict || (is_withheld && (disk == Disk::Works || writes == [false; 2]))
}

on_both_stores! {
    #[test]
    fn tabs_do_what_a_plain_merge_does() {
        let mut conflicts = 0;
        for seed in 0..200 {
            let (rng, area) = (&mut Rng::with_seed(seed), Area::default());
            let mut storage = [None, None];
            let open = |storage: &[Option<Marks>; 2]| {
                let (file, page) = load(&area, Schema::default());
                let store = Store::builder(page).on_error(|_, _| {}).build();
                let side = |seen: Option<Marks>| Side { value: seen.clone().unwrap_or_default(), seen, ..Side::default() };
                (file.attach(&store).unwrap(), store, storage.clone().map(side))
            };
            let mut tabs = [(); 3].map(|()| open(&storage));
            for mark in 1..60 {
                let (index, slice) = (rng.usize(..3), rng.usize(..2));
                let (autosave, store, sides) = &mut tabs[index];
                let mut value = sides[slice].value.clone();
                match rng.u8(..20) {
                    0..4 => value.extend([mark, mark + 100, mark + 200]),
                    4 => value = sides[slice].seen.clone().unwrap_or_default(),
                    5 => value.clear(),
                    6 => _ = store.transaction(|tx| -> Result<(), Rejection> {
                        tx.dispatch(edit(slice, SheetAction::set([mark].into())))?;
                        Err(tx.abort("no"))
                    }),
                    7 => area.0.lock().unwrap().1 = rng.choice([Disk::Works, Disk::Works, Disk::Fails, Disk::Lies]).unwrap(),
                    8 if rng.bool() => (_, storage) = (area.clear(), [None, None]),
                    9 | 10 => {
                        // A page that is killed saves nothing more.
                        std::mem::forget(std::mem::replace(&mut tabs[index], open(&storage)));
                        continue;
                    }
                    _ => {
                        let disk = area.0.lock().unwrap().1;
                        let is_conflict = reference_flush(sides, &mut storage, disk);
                        let result = autosave.flush();
                        assert_eq!(matches!(result, Err(PersistError::Conflict { .. })), is_conflict, "seed {seed}, step {mark}: {result:?}");
                        assert_eq!(stored(&area), storage, "seed {seed}, step {mark}");
                        assert_eq!(store.read(marks), sides.clone().map(|side| side.value), "seed {seed}, step {mark}");
                        conflicts += usize::from(is_conflict);
                        continue;
                    }
                }
                store.dispatch(edit(slice, SheetAction::set(value.clone())));
                sides[slice].value = value;
            }
        }
        assert!(conflicts > 200, "{conflicts}");
    }
}

fn open(area: &Area, schema: Schema) -> (Store<Page>, Log<String>, Autosave<Page>) {
    let (file, page) = load(area, schema);
    let (store, heard) = listening(page);
    let autosave = file.attach(&store).unwrap();
    (store, heard, autosave)
}

fn save(tab: &(Store<Page>, Log<String>, Autosave<Page>), slice: usize, action: SheetAction) {
    tab.0.dispatch(edit(slice, action));
    tab.2.flush().unwrap();
}

#[test]
fn a_run_that_has_only_begun_does_not_conflict_with_another_tabs_edit() {
    for (loader, slice, is_refetch) in (0..8).map(|case| (case & 1, case >> 1 & 1, case >= 4)) {
        let area = Area::default();
        if is_refetch {
            save(&open(&area, Schema::default()), slice, SheetAction::loaded());
        }
        let tabs = [(); 2].map(|()| open(&area, Schema::default()));
        for (index, tab) in tabs.iter().enumerate() {
            let edit = SheetAction::set([7].into());
            save(tab, slice, if index == loader { SheetAction::began_loading() } else { edit });
        }
        assert_eq!(stored(&area)[slice], Some([7].into()));
    }
}

#[test]
fn a_slice_whose_initial_value_differs_between_tabs_causes_no_conflict() {
    let area = Area::default();
    let [first, second] = [1, 2].map(|id| {
        let (file, mut page) = load(&area, Schema::default());
        page.apart.marks.insert(id);
        let (store, heard) = listening(page);
        (store.clone(), heard, file.attach(&store).unwrap())
    });
    save(&first, 0, SheetAction::set([5].into()));
    assert_eq!(area.text(), include_str!("../../fixtures/shared-format-1-notes.json"));
    save(&second, 1, SheetAction::set([7].into()));
    assert_eq!(stored(&area), [Some([5].into()), Some([7].into())]);
}

#[test]
fn two_tabs_that_migrate_at_once_are_in_no_conflict() {
    let area = Area::default();
    save(&open(&area, Schema::default()), 1, SheetAction::set([1].into()));
    let schema = || Schema::version(2).migrate_from(1, |_| Ok(()));
    let (late, page) = load(&area, schema());
    save(&open(&area, schema()), 1, SheetAction::set([2].into()));
    late.attach(&Store::new(page)).unwrap().close().unwrap();
    assert_eq!(stored(&area)[1], Some([2].into()));
}

#[test]
fn a_tab_that_follows_a_slice_hears_once_of_its_removal() {
    let area = Area::default();
    let tab = open(&area, Schema::default());
    save(&tab, 0, SheetAction::set([7].into()));
    area.clear();
    tab.2.save();
    save(&tab, 1, SheetAction::set([1].into()));
    let heard = tab.1.take();
    assert_eq!((heard.len(), stored(&area)), (1, [None, Some([1].into())]));
    assert_contains(&heard[0], r#"has removed the slice "synced""#);
}

#[test]
fn what_a_newer_tab_adds_is_backed_up_before_this_one_drops_it() {
    let area = Area::default();
    let tab = open(&area, Schema::default());
    save(&tab, 0, SheetAction::set([7].into()));
    let newer = area.text().replace("[7]", r#"[7],"label":"mine""#);
    area.0.lock().unwrap().0 = Some(newer.clone().into());
    save(&tab, 0, SheetAction::set([8].into()));
    assert_contains(tab.1.take().concat(), r#"nothing reads the value at "label""#);
    assert_eq!(area.1.backup(1), Some(newer.into()));
}

#[test]
fn a_change_between_opening_and_starting_is_due_at_once() {
    let area = Area::default();
    let (file, page) = load(&area, Schema::default());
    save(&open(&area, Schema::default()), 0, SheetAction::set([7].into()));
    let store = Store::new(page);
    let autosave = file.attach(&store).unwrap();
    assert_eq!(futures::FutureExt::now_or_never(autosave.due()), Some(Duration::ZERO));
    autosave.save();
    assert_eq!(store.read(marks)[0], [7].into());
}

#[test]
fn a_change_whose_action_middleware_has_dropped_is_not_overwritten() {
    let area = Area::default();
    let [first, second] = [(); 2].map(|()| open(&area, Schema::default()));
    save(&first, 0, SheetAction::set([7].into()));
    let deaf = second.0.add_middleware(|_, _, _| Ok(()));
    second.2.save();
    drop(deaf);
    second.0.dispatch(edit(0, SheetAction::set([8].into())));
    assert_contains(second.2.flush().unwrap_err(), r#"has changed the slice "synced""#);
}

#[test]
fn a_logout_is_saved_though_another_slice_is_in_conflict() {
    let area = Area::default();
    save(&open(&area, Schema::default()), 0, SheetAction::set([7].into()));
    let [first, second] = [(); 2].map(|()| open(&area, Schema::default()));
    save(&first, 1, SheetAction::set([1].into()));
    second.0.dispatch_all([
        edit(1, SheetAction::set([2].into())),
        edit(0, SheetAction::set([].into())),
    ]);
    assert_contains(second.2.remove_backups().unwrap_err(), r#"has changed the slice "apart""#);
    assert_eq!(stored(&area), [Some([].into()), Some([1].into())]);
}
