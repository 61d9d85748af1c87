//! What one version of an app has saved, in the hands of another.

mod losses;
mod model;
mod versions;

use super::*;
use serde::{Deserialize, Serialize};
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::{combine, slice, undo::Undoable};
use std::{collections::HashMap, fs};
use versions::{First, Migrated, Notes, Reshaped, SliceRenamed, Theme, Version};

const NOTES: &str = r#"{"list":[{"kind":"Note","text":"tea"}]}"#;

fn checkpoint(state: &str) -> String {
    format!(r#"{{"type":"@@journal/checkpoint","payload":{state},"meta":{{"open":[]}}}}"#)
}

fn resumed<S: Version>(text: &str) -> Result<S, PersistError> {
    let ((_folder, path), mut state) = (new_path(), S::default());
    fs::write(&path, text).unwrap();
    CompactJournal::resume_with(&path, S::schema(), &mut state).map(|_| state)
}

#[test]
fn a_new_slice_starts_as_the_app_made_it_under_a_wrapper_too() {
    let (_folder, path) = new_path();
    fs::write(&path, checkpoint(&format!(r#"{{"notes":{NOTES}}}"#))).unwrap();
    let mut state = Undoable::<First>::new(First { theme: Theme(7), ..First::default() });
    CompactJournal::replay(&path, &mut state).unwrap();
    let json = serde_json::to_string(&state).unwrap();
    assert_eq!(json, format!(r#"{{"notes":{NOTES},"theme":7}}"#));
}

#[test]
fn a_new_slice_starts_as_the_app_made_it_whatever_serde_would_give() {
    #[derive(Default, Serialize, Deserialize)]
    struct Extra {
        unused: u8,
    }

    #[combine(serde)]
    #[derive(Default, Serialize, Deserialize)]
    struct Lenient {
        #[serde(alias = "memos")]
        notes: Notes,
        #[serde(default)]
        theme: Theme,
    }

    #[combine(serde)]
    #[derive(Default, Serialize, Deserialize)]
    struct Flat {
        #[serde(alias = "memos")]
        notes: Notes,
        theme: Theme,
        #[serde(flatten)]
        #[combine(skip)]
        extra: Extra,
    }

    let (_folder, path) = new_path();
    fs::write(&path, checkpoint(&format!(r#"{{"memos":{NOTES}}}"#))).unwrap();
    let mut lenient = Lenient { theme: Theme(7), ..Lenient::default() };
    let mut flat = Flat { theme: Theme(7), ..Flat::default() };
    CompactJournal::replay(&path, &mut lenient).unwrap();
    CompactJournal::replay(&path, &mut flat).unwrap();
    for (notes, theme) in [(lenient.notes, lenient.theme), (flat.notes, flat.theme)] {
        assert_eq!((&*serde_json::to_string(&notes).unwrap(), theme.0), (NOTES, 7));
    }
}

#[test]
fn a_single_slice_becomes_a_field_of_a_combined_root() {
    let (_folder, path) = new_path();
    let store = Store::new(serde_json::from_str::<Notes>(NOTES).unwrap());
    let (journal, _) = CompactJournal::resume(&path, &mut Notes::default()).unwrap();
    journal.attach(&store).close().unwrap();
    let first: First = resumed(&fs::read_to_string(&path).unwrap()).unwrap();
    assert_eq!(serde_json::to_string(&first.notes).unwrap(), NOTES);
}

#[test]
fn a_refusal_names_its_cause() {
    let first = checkpoint(&format!(r#"{{"notes":{NOTES},"theme":1}}"#));
    let newer = format!("{{\"type\":\"@@journal/schema\",\"payload\":2}}\n{first}");
    for (error, message) in [
        (
            resumed::<SliceRenamed>(&first).err(),
            r#"the slice "notes" seems to have become "memos""#,
        ),
        (resumed::<Reshaped>(&first).err(), r#"in the slice "theme": invalid type: integer"#),
        (resumed::<First>(&newer).err(), "schema version 2, and this program reads up to 1"),
        (resumed::<First>(&checkpoint(NOTES)).err(), r#"it has "list" and none of this program's"#),
        (resumed::<First>(&checkpoint("[1,2,]")).err(), "column 47: not valid JSON"),
        (resumed::<First>(&first.replace("theme", "notes")).err(), r#""notes" appears twice"#),
    ] {
        assert_contains(error.unwrap(), message);
    }
}

#[test]
fn a_checkpoint_with_a_schema_version_is_what_is_written_and_read() {
    const FIXTURE: &str = include_str!("../../../fixtures/journal-format-2-schema.jsonl");
    let (_folder, path) = new_path();
    let old = checkpoint(&format!(r#"{{"notes":{NOTES},"theme":1,"plugin":[5]}}"#));
    fs::write(&path, &old).unwrap();
    for _ in 0..2 {
        let mut state = Migrated::default();
        let (journal, _) =
            CompactJournal::resume_with(&path, Migrated::schema(), &mut state).unwrap();
        journal.attach(&Store::new(state)).close().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), FIXTURE);
    }
    assert_eq!(fs::read_to_string(path.with_extension("v1.bak")).unwrap(), old);

    let mut state = Migrated::default();
    let (journal, _) = CompactJournal::resume_with(&path, Migrated::schema(), &mut state).unwrap();
    journal.attach(&Store::new(state)).remove_backups().unwrap();
    assert!(!path.with_extension("v1.bak").exists());
}

#[test]
fn a_file_whose_slice_was_renamed_without_a_migration_says_so() {
    let text = format!(r#"{{"format":1,"schema":1,"slices":{{"notes":{NOTES}}}}}"#);
    let mut file = Persist::open(MemoryStorage::with(text), Schema::default()).unwrap();
    let (store, heard) = listening(SliceRenamed::keep(&mut file).unwrap());
    file.attach(&store).unwrap().close().unwrap();
    assert_contains(heard.take().concat(), r#"the slice "notes" seems to have become "memos""#);
}

#[derive(Default, Serialize, Deserialize)]
struct Prefs {
    #[serde(default, alias = "colour")]
    color: String,
    #[serde(default)]
    keys: HashMap<String, u8>,
    #[serde(skip_deserializing)]
    visits: u8,
}

#[slice(serde)]
impl Prefs {
    fn visited(&mut self) {
        self.visits += 1;
    }

    fn bound(&mut self, keys: HashMap<String, u8>, #[slice(default)] color: String) {
        (self.keys, self.color) = (keys, color);
    }
}

/// What the handler hears in a launch with one action.
fn heard_from(memory: &MemoryStorage, schema: Schema) -> Result<String, PersistError> {
    let mut file = Persist::open(memory.clone(), schema)?;
    let (store, heard) = listening(file.keep::<Prefs, _>("prefs")?.unwrap_or_default());
    let autosave = file.attach(&store)?;
    store.dispatch(PrefsAction::visited());
    autosave.close().map(|()| heard.take().concat())
}

fn with_prefs(prefs: &str) -> MemoryStorage {
    MemoryStorage::with(format!(r#"{{"format":1,"schema":1,"slices":{{"prefs":{prefs}}}}}"#))
}

#[test]
fn a_field_that_is_never_read_hides_no_other_loss() {
    let memory = with_prefs("{}");
    heard_from(&memory, Schema::default()).unwrap();
    let text = String::from_utf8(memory.document().unwrap()).unwrap();
    assert_contains(&text, r#""@unread": {"prefs":["visits"]}"#);
    let newer = MemoryStorage::with(text.replace(r#""color""#, r#""tags": ["mine"], "color""#));
    assert_contains(heard_from(&newer, Schema::default()).unwrap(), r#"the value at "tags[]""#);
}

#[test]
fn neither_an_alias_nor_a_field_that_is_never_read_counts_as_a_loss() {
    let memory = with_prefs(r#"{"colour":"red"}"#);
    for _ in 0..2 {
        assert!(!heard_from(&memory, Schema::default()).unwrap().contains("not all of it"));
    }
    assert_eq!(memory.backup(1), None);
}

#[test]
fn a_key_that_a_slice_has_twice_is_refused_with_or_without_a_migration() {
    let recolor = Schema::version(2).migrate_from(1, |slices| {
        slices["prefs"]["color"] = "red".into();
        Ok(())
    });
    for schema in [Schema::default(), Schema::version(2).migrate_from(1, |_| Ok(())), recolor] {
        let error = heard_from(&with_prefs(r#"{"keys":{"a":1,"\u0061":2}}"#), schema).unwrap_err();
        assert_contains(error, r#"line 1, column 57: the key "a" appears twice"#);
    }
}

#[test]
fn a_misread_action_is_reported_unless_it_only_lost_a_parameter() {
    for (payload, message) in [
        (r#"{"keys":{"a":1,"a":2},"color":""}"#, Some("payload.keys.a")),
        (r#"{"keys":{},"colour":"red"}"#, Some("payload.colour")),
        (r#"{"keys":{},"color":"","shade":1}"#, None),
    ] {
        let ((_folder, path), mut prefs) = (new_path(), Prefs::default());
        fs::write(&path, format!(r#"{{"type":"prefs/bound","payload":{payload}}}"#)).unwrap();
        let (journal, _) = Journal::resume(&path, &mut prefs).unwrap();
        let (store, heard) = listening(prefs);
        journal.attach(&store).close().unwrap();
        let found = heard.take().pop().map(|error| error.rsplit('"').nth(1).unwrap().to_owned());
        assert_eq!(found.as_deref(), message);
    }
}

#[test]
fn a_root_without_serialize_still_replays() {
    #[combine(serde)]
    #[derive(Default, Deserialize)]
    struct ReadOnly {
        theme: Theme,
    }

    let ((_folder, path), mut state) = (new_path(), ReadOnly::default());
    fs::write(&path, checkpoint(r#"{"theme":3}"#)).unwrap();
    CompactJournal::replay(&path, &mut state).unwrap();
    assert_eq!(state.theme.0, 3);
}
