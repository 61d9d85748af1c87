//! An API in two parts, with every kind of endpoint.

use super::server::*;
use crate::ms;
use futures::{StreamExt, channel::mpsc};
use slice_query::{Client, Draft, Updates, Writer, api};
use slice_test::sleep_between;
use std::sync::{Arc, Mutex};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    Note(usize),
}

#[derive(Clone)]
pub struct Connection {
    pub server: Server,
    pub token: Arc<Mutex<Token>>,
}

impl Connection {
    pub fn token(&self) -> Token {
        *self.token.lock().unwrap()
    }

    async fn note(&self, note: usize) -> Result<Seen<u32>, Error> {
        self.server.request(self.token(), |state| state.notes[note]).await
    }

    async fn change(&self, endpoint: &'static str, change: Change) -> Result<(), Error> {
        self.server.change(self.token(), endpoint, change).await
    }
}

pub struct Notes(pub Connection);

#[api(serde, keep_equal)]
impl Notes {
    #[query(provides = [Tag::Note(note)])]
    pub async fn note(&self, note: usize) -> Result<Seen<u32>, Error> {
        self.0.note(note).await
    }

    #[query(provides = every_note(), writes = fill_notes)]
    pub async fn list(&self) -> Result<Seen<[u32; NOTES]>, Error> {
        self.0.server.request(self.0.token(), |state| state.notes).await
    }

    #[query(provides = every_note(), first_page = 0, next_page = after, max_pages = 2)]
    pub async fn feed(&self, page: usize) -> Result<Seen<u32>, Error> {
        self.0.note(page).await
    }

    #[query(updates = follow)]
    pub async fn live(&self, note: usize) -> Result<Seen<u32>, Error> {
        self.0.note(note).await
    }

    async fn follow(&self, note: usize, entry: Updates<Seen<u32>>) {
        let (sender, mut values) = mpsc::unbounded();
        self.0.server.state().streams.push((note, sender));
        while let Some(value) = values.next().await {
            sleep_between(ms(1), ms(400)).await;
            entry.update(move |seen| seen.value = value);
        }
    }

    #[mutation(invalidates = [Tag::Note(change.note)], optimistic = show, retries = 2)]
    pub async fn edit(&self, change: Change) -> Result<(), Error> {
        self.0.change("edit", change).await
    }

    #[mutation(invalidates = [Tag::Note(change.note)], writes = keep)]
    pub async fn put(&self, change: Change) -> Result<(), Error> {
        self.0.change("put", change).await
    }

    #[mutation(invalidates = [Tag::Note(change.note)])]
    pub async fn post(
        &self,
        #[api(client)] client: &Client<Self>,
        change: Change,
    ) -> Result<(), Error> {
        self.0.change("post", change).await?;
        client
            .write(NotesQuery::note(change.note), Seen { user: change.user, value: change.value });
        Ok(())
    }

    #[mutation(invalidates = [Tag::Note(change.note)], optimistic = show, offline_if = is_unreachable)]
    pub async fn save(&self, change: Change) -> Result<(), Error> {
        self.0.change("save", change).await
    }
}

pub struct Till(pub Connection);

#[api]
impl Till {
    #[mutation(invalidates = [Tag::Note(change.note)], retries = 3, retry_if = is_busy)]
    pub async fn pay(&self, change: Change) -> Result<(), Error> {
        self.0.change("pay", change).await
    }

    #[mutation(invalidates = [Tag::Note(change.note)], offline_if = is_unreachable)]
    pub async fn book(&self, change: Change) -> Result<(), Error> {
        self.0.change("book", change).await
    }
}

fn every_note() -> impl Iterator<Item = Tag> {
    (0..NOTES).map(Tag::Note)
}

fn after(page: &usize, _: &Seen<u32>) -> Option<usize> {
    (page + 1 < NOTES).then_some(page + 1)
}

fn is_busy(error: &Error) -> bool {
    *error == Error::Busy
}

fn is_unreachable(error: &Error) -> bool {
    *error == Error::Unreachable
}

fn fill_notes(cache: &mut Writer<'_, Notes>, list: &Seen<[u32; NOTES]>) {
    for (note, value) in list.value.into_iter().enumerate() {
        cache.write(NotesQuery::note(note), Seen { user: list.user, value });
    }
}

fn show(draft: &mut Draft<'_, Notes>, change: &Change) {
    draft.edit(NotesQuery::note(change.note), |seen| seen.value = change.value);
    draft.edit(NotesQuery::list(), |seen| seen.value[change.note] = change.value);
}

fn keep(cache: &mut Writer<'_, Notes>, change: &Change, (): &()) {
    cache.write(NotesQuery::note(change.note), Seen { user: change.user, value: change.value });
}
