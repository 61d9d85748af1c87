//! A domain with private slices. The cases in `ui/private` try to reach them from another crate.

#![allow(missing_docs)]

use slice_runtime::{combine, effects::ThunkContext, keyed::Keyed, slice};

#[derive(Clone, Default)]
pub struct Entries(Vec<i64>);

#[slice]
impl Entries {
    fn record(&mut self, cents: i64) {
        self.0.push(cents);
    }

    #[slice(thunk)]
    async fn reload() -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Default)]
pub struct Note;

#[slice]
impl Note {
    fn clear(&mut self) {}
}

#[derive(Clone, Default)]
pub struct Total;

#[slice]
impl Total {
    fn clear(&mut self) {}
}

/// All of it is private, and it has no reducers.
#[combine]
#[derive(Clone, Default)]
pub struct Audit {
    #[combine(private)]
    total: Total,
}

#[combine(reducers)]
#[derive(Clone, Default)]
pub struct Book {
    #[combine(private)]
    entries: Entries,
    #[combine(private)]
    notes: Keyed<u8, Note>,
}

#[combine]
impl Book {
    fn post(&mut self, cents: i64) {
        self.entries.record(cents);
    }
}

#[derive(Clone, Default)]
pub struct Importer;

#[slice]
impl Importer {
    #[slice(thunk)]
    async fn run(_entries: ThunkContext<Entries>) -> Result<(), String> {
        Ok(())
    }
}

#[combine]
#[derive(Clone, Default)]
pub struct App {
    book: Book,
    audit: Audit,
    importer: Importer,
}

#[combine]
pub enum Vault {
    #[combine(private)]
    Open(Entries),
    Shut,
}
