//! Random upgrades and downgrades, against a plain list of the words that were saved.

use super::versions::*;
use super::*;
use fastrand::Rng;
use slice_runtime::Rejection;
use slice_runtime::persist::{Autosave, FileStorage};
use std::collections::{BTreeMap, BTreeSet};
use std::{io, path::Path};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Medium {
    File,
    Shared,
    Journal,
    Compact,
}

/// A file that is treated as a browser's storage is.
struct Shared(FileStorage);

impl Storage for Shared {
    fn name(&self) -> String {
        self.0.name()
    }

    fn read(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.0.read(limit)
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.0.write(document)
    }

    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        self.0.back_up(schema, document)
    }

    fn is_shared(&self) -> bool {
        true
    }
}

type Opened<V> = (Store<V>, Log<String>, Autosave<V>);

fn open<V: Version>(medium: Medium, path: &Path) -> Result<Opened<V>, PersistError> {
    let mut state = V::default();
    let mut file = match medium {
        Medium::File => Persist::open(FileStorage::open(path)?, V::schema())?,
        Medium::Shared => Persist::open(Shared(FileStorage::open(path)?), V::schema())?,
        Medium::Journal => {
            let ((journal, _), (store, heard)) =
                (Journal::resume(path, &mut state)?, listening(state));
            return Ok((store.clone(), heard, journal.attach(&store)));
        }
        Medium::Compact => {
            let (journal, _) = CompactJournal::resume_with(path, V::schema(), &mut state)?;
            let (store, heard) = listening(state);
            return Ok((store.clone(), heard, journal.attach(&store)));
        }
    };
    let (store, heard) = listening(V::keep(&mut file)?);
    Ok((store.clone(), heard, file.attach(&store)?))
}

fn files(path: &Path) -> BTreeMap<PathBuf, String> {
    let paths = path.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[derive(Default)]
struct Model {
    saved: Vec<String>,
    /// The words that no version has been told of dropping.
    live: BTreeSet<(Place, String)>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Whole,
    Told,
    Refused,
}

fn launch<V: Version>(medium: Medium, path: &Path, model: &mut Model, rng: &mut Rng) -> Outcome {
    let before = files(path);
    let Ok((store, heard, saver)) = open::<V>(medium, path) else {
        assert_eq!(files(path), before, "a refusal leaves the files alone");
        return Outcome::Refused;
    };
    let shown = store.read(|state| serde_json::to_string(state).unwrap());
    for (place, word) in model.live.iter().filter(|(place, _)| V::READS.contains(place)) {
        assert!(shown.contains(&format!("\"{word}\"")), "the {place:?} {word} is not in {shown}");
    }
    for _ in 0..rng.u8(..3) {
        let stem = format!("word{}", model.saved.len());
        let in_transaction = || store.transaction(|_| Ok::<_, Rejection>(V::write(&store, &stem)));
        let words = if rng.bool() { V::write(&store, &stem) } else { in_transaction().unwrap() };
        model.saved.extend(words.iter().map(|(_, word)| format!("\"{word}\"")));
        model.live.extend(words);
        if rng.bool() {
            saver.flush().unwrap();
        }
    }
    saver.close().unwrap();

    let (heard, after) = (heard.take(), files(path));
    assert!(heard.iter().all(|error| error.contains("loaded, but not all of it")), "{heard:?}");
    if heard.iter().any(|error| error.contains("tag\"")) {
        model.live.retain(|(place, _)| *place != Place::Tag);
    }
    for (_, word) in &model.live {
        assert!(after[path].contains(&format!("\"{word}\"")), "{word} was dropped in silence");
    }
    for word in &model.saved {
        assert!(after.values().any(|file| file.contains(word)), "{word} is in no file");
    }
    if heard.is_empty() { Outcome::Whole } else { Outcome::Told }
}

type Launch = fn(Medium, &Path, &mut Model, &mut Rng) -> Outcome;

const VERSIONS: [Launch; 7] = [
    launch::<First>,
    launch::<SliceAdded>,
    launch::<FieldAdded>,
    launch::<SliceRemoved>,
    launch::<SliceRenamed>,
    launch::<Reshaped>,
    launch::<Migrated>,
];

const MEDIA: [Medium; 4] = [Medium::File, Medium::Shared, Medium::Journal, Medium::Compact];

#[test]
fn no_order_of_versions_loses_a_word_in_silence() {
    for medium in MEDIA {
        let mut outcomes = BTreeSet::new();
        for seed in 0..40 {
            println!("{medium:?}, seed {seed}");
            let (rng, (_folder, path)) = (&mut Rng::with_seed(seed), new_path());
            let (mut model, mut last) = (Model::default(), None);
            let mut version = 0;
            for _ in 0..10 {
                version = if rng.u8(..3) == 0 { version } else { rng.usize(..VERSIONS.len()) };
                let outcome = VERSIONS[version](medium, &path, &mut model, rng);
                assert!(outcome != Outcome::Refused || last != Some(version), "it refuses its own");
                last = if outcome == Outcome::Refused { last } else { Some(version) };
                outcomes.insert(outcome);
            }
        }
        assert_eq!(outcomes.len(), if medium == Medium::Journal { 2 } else { 3 }, "{medium:?}");
    }
}

#[test]
fn an_addition_or_a_migration_opens_whole_without_a_warning() {
    for medium in MEDIA {
        for (seed, order) in
            (0..12).zip([[0, 1, 6], [0, 2, 6], [3, 4, 6], [3, 0, 1]].iter().cycle())
        {
            let (rng, (_folder, path)) = (&mut Rng::with_seed(seed), new_path());
            let model = &mut Model::default();
            for version in order {
                let outcome = VERSIONS[*version](medium, &path, model, rng);
                assert_eq!(outcome, Outcome::Whole, "{medium:?}, {order:?} at {version}");
            }
        }
    }
}
