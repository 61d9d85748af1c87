//! The shop's endpoints. Each calls a server function, which on the server is an ordinary call in
//! the visitor's request, and in the browser goes over HTTP.

use crate::model::{ShopError, Tea};
use crate::server_functions as server;
use slice_query::{Draft, api};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    /// Marks every query whose answer depends on who is logged in.
    Visitor,
    List,
    Tea(u32),
}

pub struct Shop;

#[api(serde)]
impl Shop {
    #[query(provides = [Tag::Visitor])]
    pub async fn visitor(&self) -> Result<Option<String>, ShopError> {
        server::visitor().await
    }

    #[query(provides = [Tag::Visitor, Tag::List])]
    pub async fn teas(&self) -> Result<Vec<Tea>, ShopError> {
        server::teas().await
    }

    #[query(provides = [Tag::Visitor, Tag::Tea(id)])]
    pub async fn tea(&self, id: u32) -> Result<Tea, ShopError> {
        server::tea(id).await
    }

    #[mutation(invalidates = [Tag::List, Tag::Tea(id)], optimistic = show_note)]
    pub async fn save_note(&self, id: u32, note: &str) -> Result<(), ShopError> {
        server::save_note(id, note.into()).await
    }

    #[mutation(invalidates = [Tag::Visitor])]
    pub async fn log_in(&self, name: &str) -> Result<(), ShopError> {
        server::log_in(name.into()).await
    }

    #[mutation]
    pub async fn log_out(&self) -> Result<(), ShopError> {
        server::log_out().await
    }
}

fn show_note(draft: &mut Draft<'_, Shop>, id: &u32, note: &str) {
    let note = Some(note.to_owned()).filter(|note| !note.is_empty());
    draft.edit(ShopQuery::tea(*id), |tea| tea.note = note);
}
