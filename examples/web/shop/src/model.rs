//! What the server and the browser send each other.

use leptos::prelude::{FromServerFnError, ServerFnErrorErr};
use leptos::server_fn::codec::JsonEncoding;
use serde::{Deserialize, Serialize};

pub const LONGEST_NAME: usize = 30;
pub const LONGEST_NOTE: usize = 80;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tea {
    pub id: u32,
    pub name: String,
    pub description: String,
    pub cents: u32,
    /// The visitor's own note, which nobody else may see.
    pub note: Option<String>,
}

impl Tea {
    pub fn price(&self) -> String {
        format!("€{}.{:02}", self.cents / 100, self.cents % 100)
    }
}

#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
pub enum ShopError {
    #[error("We have no such tea.")]
    NoSuchTea,
    #[error("Log in to keep notes.")]
    LoggedOut,
    #[error("A name has 1 to {LONGEST_NAME} characters.")]
    BadName,
    #[error("A note has at most {LONGEST_NOTE} characters.")]
    NoteTooLong,
    #[error("The shop cannot be reached: {0}")]
    Unreachable(String),
}

impl FromServerFnError for ShopError {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        Self::Unreachable(error.to_string())
    }
}
