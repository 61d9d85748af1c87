//! Seven versions of one app. Each action stores a word, which the model then looks for.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use slice_runtime::persist::{Persist, PersistError, Schema};
use slice_runtime::{Slice, Store, combine, keyed::Keyed, slice, undo::UndoAction, undo::Undoable};

/// Where a word is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Note,
    /// A field of a note.
    Tag,
    Memo,
    Cart,
}

pub trait Version:
    Slice<Action: Clone + Send + Serialize + serde::de::DeserializeOwned>
    + Clone
    + Default
    + Serialize
    + serde::de::DeserializeOwned
    + Send
    + Sync
{
    /// The places whose words it shows.
    const READS: &[Place];

    fn schema() -> Schema {
        Schema::default()
    }

    fn keep(file: &mut Persist<Self>) -> Result<Self, PersistError>;

    /// Stores words that start with `stem`.
    fn write(store: &Store<Self>, stem: &str) -> Vec<(Place, String)>;
}

macro_rules! data {
    ($($item:item)*) => { $(#[derive(Clone, Default, Serialize, Deserialize)] $item)* };
}

macro_rules! root {
    ($Root:ident { $($field:ident: $ty:ty),* }) => {
        #[combine(serde)]
        #[derive(Clone, Default, Serialize, Deserialize)]
        pub struct $Root { $(pub $field: $ty),* }

        impl $Root {
            fn keep_all(file: &mut Persist<Self>) -> Result<Self, PersistError> {
                Ok(Self { $($field: file.keep(stringify!($field))?.unwrap_or_default()),* })
            }
        }
    };
}

data! {
    pub struct Theme(pub u8);
    pub struct NamedTheme(String);
    pub struct Line(Vec<String>);
    #[serde(tag = "kind")]
    pub struct Note { text: String }
    pub struct TaggedNote { #[serde(flatten)] note: Note, #[serde(default)] tag: Option<String> }
    pub struct Memo { body: String, tag: Option<String> }
    pub struct Notes { list: Vec<Note> }
    pub struct TaggedNotes { list: Vec<TaggedNote> }
    pub struct Memos { list: Vec<Note> }
    pub struct Pad { pages: Vec<Memo> }
}

type Cart = Keyed<(u8, u8), Undoable<Line>>;

#[slice(serde)]
impl Theme {}

#[slice(serde)]
impl NamedTheme {}

#[slice(serde)]
impl Line {
    fn put(&mut self, item: &str) {
        self.0.push(item.into());
    }
}

#[slice(serde)]
impl Notes {
    fn add(&mut self, text: &str, _at: u64) {
        self.list.push(Note { text: text.into() });
    }
}

#[slice(serde, name = "notes")]
impl TaggedNotes {
    fn add(&mut self, text: &str, _at: u64, #[slice(default)] tag: Option<String>) {
        self.list.push(TaggedNote { note: Note { text: text.into() }, tag });
    }
}

#[slice(serde)]
impl Memos {
    fn add(&mut self, text: &str, _at: u64) {
        self.list.push(Note { text: text.into() });
    }
}

#[slice(serde, alias = "notes", alias = "memos")]
impl Pad {
    #[slice(alias = "add")]
    fn written(
        &mut self,
        #[slice(rename = "text")] body: &str,
        _at: u64,
        #[slice(default)] tag: Option<String>,
    ) {
        self.pages.push(Memo { body: body.into(), tag });
    }
}

root!(First { notes: Notes, theme: Theme });
root!(SliceAdded { cart: Cart, notes: Notes, theme: Theme });
root!(FieldAdded { notes: TaggedNotes, theme: Theme });
root!(SliceRemoved { theme: Theme });
root!(SliceRenamed { memos: Memos, theme: Theme });
root!(Reshaped { notes: Notes, theme: NamedTheme });
root!(Migrated { cart: Cart, pad: Pad, theme: Theme });

fn fill_cart(stem: &str, dispatch: impl Fn(<Cart as Slice>::Action)) -> (Place, String) {
    let (line, word) = (Cart::at((1, stem.len() as u8)), format!("{stem}cart"));
    dispatch(line.clone().insert());
    dispatch(line.action(UndoAction::Inner(LineAction::put(&word))));
    (Place::Cart, word)
}

macro_rules! version {
    ($Root:ident reads [$($place:ident),*], |$store:ident, $stem:ident| $write:expr $(, $schema:item)?) => {
        impl Version for $Root {
            const READS: &[Place] = &[$(Place::$place),*];

            $($schema)?

            fn keep(file: &mut Persist<Self>) -> Result<Self, PersistError> {
                Self::keep_all(file)
            }

            fn write($store: &Store<Self>, $stem: &str) -> Vec<(Place, String)> {
                $write
            }
        }
    };
}

version!(First reads [Note], |store, stem| {
    store.dispatch(NotesAction::add(stem, 1));
    vec![(Place::Note, stem.into())]
});

version!(SliceAdded reads [Note, Cart], |store, stem| {
    store.dispatch(NotesAction::add(stem, 1));
    vec![(Place::Note, stem.into()), fill_cart(stem, |action| store.dispatch(action))]
});

version!(FieldAdded reads [Note, Tag], |store, stem| {
    let tag = format!("{stem}tag");
    store.dispatch(TaggedNotesAction::add(stem, 1, Some(tag.clone())));
    vec![(Place::Note, stem.into()), (Place::Tag, tag)]
});

version!(SliceRemoved reads [], |_store, _stem| Vec::new());

version!(SliceRenamed reads [Memo], |store, stem| {
    store.dispatch(MemosAction::add(stem, 1));
    vec![(Place::Memo, stem.into())]
});

version!(Reshaped reads [Note], |store, stem| {
    store.dispatch(NotesAction::add(stem, 1));
    vec![(Place::Note, stem.into())]
});

version!(Migrated reads [Note, Tag, Memo, Cart], |store, stem| {
    store.dispatch(PadAction::written(stem, 1, None));
    vec![(Place::Memo, stem.into()), fill_cart(stem, |action| store.dispatch(action))]
},
fn schema() -> Schema {
    Schema::version(2).migrate_from(1, |slices| {
        let lists = ["notes", "memos"].map(|name| slices.remove(name).unwrap_or_default());
        let notes = lists.iter().filter_map(|slice| slice["list"].as_array()).flatten();
        let page = |note: &Value| json!({"body": note["text"], "tag": note["tag"]});
        slices.insert("pad".into(), json!({"pages": Vec::from_iter(notes.map(page))}));
        Ok(())
    })
});
