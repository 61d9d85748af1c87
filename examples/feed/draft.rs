//! The text of a post that is being written.

use crate::{posts::PostsAction, users::UsersAction};
use serde::Serialize;
use slice_runtime::slice;

#[derive(Default, Serialize)]
pub struct Draft {
    text: String,
    cleared: u64,
}

#[slice(serde)]
impl Draft {
    fn typed(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[on(UsersAction::LoggedOut | PostsAction::PostAdded { .. })]
    fn clear(&mut self) {
        self.text.clear();
        self.cleared += 1;
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}
