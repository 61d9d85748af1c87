//! Two shelves of books, ported from a Redux Toolkit app that uses `createEntityAdapter`.
//!
//! `cargo run --example library` shows a short recorded session, and
//! `cargo run --example library -- FILE` prints the final state of any log as JSON.

use serde::{Deserialize, Serialize};
use slice_runtime::entities::{Entities, Entity, IdTaken, Order};
use slice_runtime::{combine, slice};
use std::process::ExitCode;

const SESSION: &str = include_str!("recordings/library-session.actions.jsonl");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Book {
    id: u32,
    title: String,
    year: i32,
}

impl Entity for Book {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

enum ByYear {}

impl Order<Book> for ByYear {
    type Key = (i32, u32);

    fn key(book: &Book) -> Self::Key {
        (book.year, book.id)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Update {
    id: u32,
    changes: Changes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Changes {
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    year: Option<i32>,
}

impl Changes {
    fn apply(self, book: &mut Book) {
        book.year = self.year.unwrap_or(book.year);
        if let Some(title) = self.title {
            book.title = title;
        }
    }
}

/// Both shelves have the same reducers, each under its own name.
macro_rules! shelf {
    ($name:ident, $entities:ty) => {
        #[derive(Default, Serialize)]
        struct $name($entities);

        #[slice(serde, rename_all = "camelCase")]
        impl $name {
            fn add_one(&mut self, book: Book) {
                self.0.add_one(book);
            }

            fn add_many(&mut self, books: Vec<Book>) {
                self.0.add_many(books);
            }

            fn set_one(&mut self, book: Book) {
                self.0.set_one(book);
            }

            fn set_many(&mut self, books: Vec<Book>) {
                self.0.set_many(books);
            }

            fn set_all(&mut self, books: Vec<Book>) {
                self.0.set_all(books);
            }

            // A failed update changes nothing, so there is nothing to roll back.
            #[slice(no_rollback)]
            fn update_one(&mut self, update: Update) -> Result<(), IdTaken<u32>> {
                self.update_many(vec![update])
            }

            #[slice(no_rollback)]
            fn update_many(&mut self, updates: Vec<Update>) -> Result<(), IdTaken<u32>> {
                let edit = |Update { id, changes }| (id, |book: &mut Book| changes.apply(book));
                self.0.update_many(updates.into_iter().map(edit))
            }

            fn upsert_one(&mut self, book: Book) {
                self.0.upsert_one(book);
            }

            fn upsert_many(&mut self, books: Vec<Book>) {
                self.0.upsert_many(books);
            }

            fn remove_one(&mut self, id: u32) {
                self.0.remove_one(&id);
            }

            fn remove_many(&mut self, ids: Vec<u32>) {
                self.0.remove_many(ids);
            }

            fn remove_all(&mut self) {
                self.0.remove_all();
            }
        }
    };
}

shelf!(Books, Entities<Book, ByYear>);
shelf!(Wishlist, Entities<Book>);

#[combine(serde)]
#[derive(Default, Serialize)]
struct Library {
    books: Books,
    wishlist: Wishlist,
}

fn describe(Library { books, wishlist }: &Library) -> Vec<String> {
    let title = |book: &Book| format!("{} ({})", book.title, book.year);
    let owned = Vec::from_iter(books.0.iter().map(title)).join(", ");
    let wanted = Vec::from_iter(wishlist.0.iter().map(title)).join(", ");
    vec![format!("owned, oldest first: [{owned}]"), format!("wishlist: [{wanted}]")]
}

fn main() -> ExitCode {
    slice_examples::replay_main(SESSION, describe)
}

#[test]
fn recorded_actions_serialise_back_unchanged() {
    slice_examples::assert_round_trips::<LibraryAction>(include_str!(
        "recordings/library.actions.jsonl"
    ));
}
