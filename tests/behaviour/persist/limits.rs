//! Whatever is written can be read again: any key, any slice, any size that loads.

use super::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use slice_runtime::entities::{CowEntities, Entities, Entity};
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::{Slice, keyed::Keyed, lazy::Lazy, slice, wire::to_json};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{fmt::Debug, fs, hash::Hash, io};

/// As text, and as a `Value`.
fn assert_reads_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let json = to_json(value).unwrap();
    assert_eq!(&serde_json::from_str::<T>(&json).unwrap(), value, "{json}");
    assert_eq!(&serde_json::from_value::<T>(serde_json::to_value(value).unwrap()).unwrap(), value);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Row<K>(K);

impl<K: Clone + Debug + Eq + Hash + 'static> Entity for Row<K> {
    type Id = K;

    fn id(&self) -> K {
        self.0.clone()
    }
}

fn assert_keys_read_back<K>(keys: &[K])
where
    K: Clone + Debug + Ord + Hash + Serialize + DeserializeOwned + 'static,
{
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let chosen = Vec::from_iter(keys.iter().filter(|_| rng.bool()).cloned());
        let mut keyed = Keyed::<K, Counter>::default();
        for key in &chosen {
            keyed.reduce(Keyed::<K, Counter>::at(key.clone()).insert()).unwrap();
        }
        assert_reads_back(&keyed);
        assert_reads_back(&Entities::<Row<K>>::from_iter(chosen.iter().cloned().map(Row)));
        assert_reads_back(&CowEntities::<Row<K>>::from_iter(chosen.into_iter().map(Row)));
    }
}

#[test]
fn a_map_reads_back_whatever_its_keys_are() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    enum Chat {
        Lobby,
        Direct(u32),
        Group { id: u32 },
    }

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Loose {
        Number(u32),
        Name(String),
    }

    assert_keys_read_back(&[(1_u8, "a".to_owned()), (2, "[1,2]".into())]);
    assert_keys_read_back(&[Chat::Lobby, Chat::Direct(7), Chat::Group { id: 7 }]);
    assert_keys_read_back(&[Loose::Number(5), Loose::Name("5".into())]);
    assert_keys_read_back(&[None, Some("null".to_owned())]);
    assert_keys_read_back(&[None, Some(5_u32)]);
    assert_keys_read_back(&[vec![], vec![1_u8]]);
    assert_keys_read_back(&[[0_u8; 16], [1; 16]]);
    assert_keys_read_back(&[()]);
    assert_keys_read_back(&[true, false]);
    assert_keys_read_back(&['a', '5']);
    assert_keys_read_back(&[usize::MAX, 0]);
}

#[test]
fn both_forms_of_a_map_and_of_an_injected_slice_are_what_is_written() {
    type Shapes =
        (Keyed<u8, Counter>, Keyed<(u8, u8), Counter>, Lazy<Pick>, Lazy<Pick>, Lazy<Pick>);
    let text = include_str!("../../fixtures/wrappers-1.json").trim_end();
    assert_eq!(to_json(&serde_json::from_str::<Shapes>(text).unwrap()).unwrap(), text);
}

#[test]
fn a_key_that_is_there_twice_in_two_spellings_is_refused() {
    let twice = r#"{"1":{"value":1},"01":{"value":2}}"#;
    assert_contains(
        serde_json::from_str::<Keyed<u8, Counter>>(twice).unwrap_err(),
        "appears twice",
    );
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Pick(Option<BTreeMap<u8, u64>>);

#[slice(serde)]
impl Pick {
    fn pick(&mut self, id: u8) {
        self.0 = Some([(id, u64::MAX)].into());
    }
}

#[test]
fn an_injected_slice_stays_injected_at_any_depth() {
    use slice_runtime::lazy::LazyAction::{Inject, Inner};
    let mut lazy = Lazy::<Lazy<Pick>>::default();
    for action in [Inject, Inner(Inject), Inner(Inner(PickAction::pick(1)))] {
        assert_reads_back(&lazy);
        lazy.reduce(action).unwrap();
    }
    assert_reads_back(&lazy);
}

#[test]
fn json_is_written_exactly_as_deep_as_it_is_read() {
    let nested = |depth| (0..depth).fold(Value::Null, |inner, _| Value::Array(vec![inner]));
    assert_reads_back(&nested(127));
    assert!(serde_json::from_str::<Value>(&nested(128).to_string()).is_err());
    assert_contains(to_json(&nested(128)).unwrap_err(), "deeper than the limit of 127");
    let raw = serde_json::value::to_raw_value(&nested(127)).unwrap();
    assert_contains(to_json(&[raw]).unwrap_err(), "deeper than the limit of 127");
    assert_contains(slice_web::state_script(&[f64::INFINITY]).unwrap_err(), "the float inf");
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Ledger {
    ratio: f64,
    documents: usize,
    bytes: Vec<Vec<u8>>,
}

#[slice(serde)]
impl Ledger {
    fn divided(&mut self, by: f64) {
        self.ratio = 1.0 / by;
    }

    fn received(&mut self, _document: Value) {
        self.documents += 1;
    }

    fn attached(&mut self, length: usize) {
        self.bytes.push(vec![7; length]);
    }
}

#[test]
fn an_action_is_journalled_as_deep_as_it_can_be_read() {
    let payload = "[".repeat(126) + &"]".repeat(126);
    let action = format!(r#"{{"type":"ledger/received","payload":{payload}}}"#);
    let ((_folder, path), store) = (new_path(), Store::new(Ledger::default()));
    let journal = Journal::create(&path).unwrap().attach(&store);
    store.dispatch(serde_json::from_str::<LedgerAction>(&action).unwrap());
    journal.close().unwrap();
    let mut ledger = Ledger::default();
    Journal::replay(&path, &mut ledger).unwrap();
    assert_eq!(ledger.documents, 1);
}

#[test]
fn a_change_that_could_not_be_recorded_does_not_lock_the_next_start_out() {
    let (_folder, path) = new_path();
    let launch = |actions: &[f64]| {
        let mut ledger = Ledger::default();
        let (journal, replayed) = Journal::resume(&path, &mut ledger).unwrap();
        let (ratio, (store, heard)) = (ledger.ratio, listening(ledger));
        let journal = journal.attach(&store);
        store.dispatch_all(actions.iter().copied().map(LedgerAction::divided));
        (ratio, replayed.torn_line, journal.close().is_ok(), heard.take().len())
    };
    assert_eq!(launch(&[2.0, f64::NAN, 4.0]), (0.0, None, false, 0));
    let whole = fs::read(&path).unwrap();
    assert_eq!(launch(&[]), (0.5, Some(2), true, 1));
    assert_eq!(launch(&[]), (0.5, None, true, 0));
    assert_eq!(fs::read(path.with_extension("unreplayed.bak")).unwrap(), whole);
}

#[test]
fn a_state_that_has_no_checkpoint_goes_on_as_actions_unless_the_app_has_changed_it() {
    let (_folder, path) = new_path();
    let launch = |prepare: fn(&mut Ledger), action| {
        let mut ledger = Ledger::default();
        let (journal, _) = CompactJournal::resume(&path, &mut ledger).unwrap();
        prepare(&mut ledger);
        let (documents, (store, _)) = (ledger.documents, listening(ledger));
        let journal = journal.attach(&store);
        _ = journal.flush();
        store.dispatch(action);
        journal.close().map(|()| documents).ok()
    };
    assert_eq!(launch(|_| {}, LedgerAction::divided(0.0)), Some(0));
    assert_eq!(launch(|_| {}, LedgerAction::received(Value::Null)), Some(0));
    assert_eq!(launch(|ledger| ledger.documents = 9, LedgerAction::received(Value::Null)), None);
    assert_eq!(launch(|_| {}, LedgerAction::divided(1.0)), Some(1));
}

#[test]
fn a_journal_that_was_emptied_or_cut_short_is_never_a_first_run() {
    let (_folder, path) = new_path();
    let launch = || {
        let mut app = App::default();
        let (journal, replayed) = CompactJournal::resume(&path, &mut app)?;
        let (store, heard) = listening(app);
        journal.attach(&store).close().map(|()| (replayed.torn_line.is_some(), heard.take().len()))
    };
    drop(CompactJournal::resume(&path, &mut App::default()).unwrap());
    assert_eq!(launch().unwrap(), (false, 0));
    let whole = fs::read(&path).unwrap();
    for length in 0..whole.len() - 1 {
        fs::write(&path, &whole[..length]).unwrap();
        assert!(launch().ok().is_none_or(|told| told == (true, 1)), "cut to {length}");
    }

    for emptied in ["", "\n", "\r\n", "\u{feff}", "\0\0\0\0\0\0\0\0"] {
        fs::write(&path, emptied).unwrap();
        assert_eq!(launch().unwrap(), (true, 1), "{emptied:?}");
        fs::write(&path, emptied).unwrap();
        for told in [(Some(1), 1), (None, 0)] {
            let (journal, replayed) = Journal::resume(&path, &mut App::default()).unwrap();
            let (store, heard) = listening(App::default());
            journal.attach(&store).close().unwrap();
            assert_eq!((replayed.torn_line, heard.take().len()), told, "{emptied:?}");
        }
    }
}

#[test]
fn a_key_that_serde_json_uses_itself_is_saved_like_any_other() {
    type Counters = Keyed<String, Counter>;
    let ((_folder, path), memory) = (new_path(), MemoryStorage::default());
    let open = || {
        let mut file = Persist::open(memory.clone(), Schema::default()).unwrap();
        (file.keep::<Counters, _>("counters").unwrap(), file)
    };
    let store = Store::new(Counters::default());
    store.dispatch(Counters::at("$serde_json::private::RawValue".into()).insert());
    open().1.attach(&store).unwrap().close().unwrap();
    CompactJournal::resume(&path, &mut Counters::default())
        .unwrap()
        .0
        .attach(&store)
        .close()
        .unwrap();
    let mut replayed = Counters::default();
    CompactJournal::replay(&path, &mut replayed).unwrap();
    assert_eq!([open().0.unwrap(), replayed], [store.snapshot(), store.snapshot()]);
}

/// A document and its backups, in so many bytes.
#[derive(Clone)]
struct Quota(usize, Arc<Mutex<BTreeMap<Option<u32>, Vec<u8>>>>);

impl Quota {
    fn set(&self, key: Option<u32>, value: &[u8]) -> io::Result<()> {
        let mut items = self.1.lock().unwrap();
        let others: usize =
            items.iter().filter(|item| *item.0 != key).map(|item| item.1.len()).sum();
        if others + value.len() > self.0 {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        items.insert(key, value.into());
        Ok(())
    }
}

impl Storage for Quota {
    fn name(&self) -> String {
        "quota".into()
    }

    fn read(&mut self, _: usize) -> io::Result<Option<Vec<u8>>> {
        Ok(self.1.lock().unwrap().get(&None).cloned())
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.set(None, document)
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.set(Some(schema), document)
    }

    fn remove_backups(&mut self) -> io::Result<()> {
        self.1.lock().unwrap().retain(|key, _| key.is_none());
        Ok(())
    }
}

#[test]
fn a_save_succeeds_exactly_if_its_data_fits_the_quota() {
    const QUOTA: usize = 3000;
    let mut heard_of = [false; 2];
    for seed in 0..50 {
        let (rng, quota, mut version) =
            (&mut Rng::with_seed(seed), Quota(QUOTA, Arc::default()), 1);
        loop {
            version += rng.u32(..2);
            let steps = 1..version;
            let schema = steps.fold(Schema::version(version), |schema, from| {
                schema.migrate_raw_from(from, |_| Ok(()))
            });
            let mut file = Persist::open(quota.clone(), schema).unwrap();
            let (store, heard) =
                listening(file.keep::<Ledger, _>("l").unwrap().unwrap_or_default());
            let autosave = file.attach(&store).unwrap();
            store.dispatch(LedgerAction::attached(rng.usize(100..400)));
            let data = store.read(|ledger| to_json(ledger).unwrap());
            let bare = format!(r#"{{"format":1,"schema":{version},"slices":{{"l":{data}}}}}"#);
            assert_eq!(autosave.close().is_ok(), bare.len() <= QUOTA, "seed {seed}");
            let heard = heard.take().concat();
            heard_of[0] |= heard.contains("no room for a backup");
            heard_of[1] |= heard.contains("backups were removed");
            if bare.len() > QUOTA {
                break;
            }
        }
    }
    assert_eq!(heard_of, [true; 2]);
}

#[test]
fn a_long_slice_is_not_indented() {
    let memory = MemoryStorage::default();
    let mut file = Persist::open(memory.clone(), Schema::default()).unwrap();
    let store = Store::new(file.keep::<Ledger, _>("ledger").unwrap().unwrap_or_default());
    let autosave = file.attach(&store).unwrap();
    store.dispatch(LedgerAction::attached(100_000));
    autosave.close().unwrap();
    assert!(memory.document().unwrap().len() < 200_200);
}

#[test]
fn a_flush_on_a_first_run_saves_the_present_also_during_a_preview() {
    let memory = MemoryStorage::default();
    let (file, _) = load(memory.clone(), Schema::default()).unwrap();
    let store = Store::new(fixture_state());
    let autosave = file.attach(&store).unwrap();
    store.preview(App::default());
    autosave.flush().unwrap();
    assert_eq!(memory.document().unwrap(), FIXTURE.as_bytes());
}
