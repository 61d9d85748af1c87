//! The known users, and which of them is logged in.

use serde::{Deserialize, Serialize};
use slice_runtime::slice;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UserId(String);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    pub id: UserId,
    pub name: String,
}

#[derive(Default, Serialize)]
pub struct Users {
    list: Vec<User>,
    current: Option<UserId>,
}

#[slice(serde, rename_all = "camelCase")]
impl Users {
    fn user_added(&mut self, user: User) {
        if self.get(&user.id).is_none() {
            self.list.push(user);
        }
    }

    fn user_removed(&mut self, id: UserId) {
        self.list.retain(|user| user.id != id);
        self.current.take_if(|current| *current == id);
    }

    fn logged_in(&mut self, id: UserId) {
        if self.get(&id).is_some() {
            self.current = Some(id);
        }
    }

    fn logged_out(&mut self) {
        self.current = None;
    }

    pub fn get(&self, id: &UserId) -> Option<&User> {
        self.list.iter().find(|user| user.id == *id)
    }

    pub fn current(&self) -> Option<&User> {
        self.get(self.current.as_ref()?)
    }

    pub fn all(&self) -> &[User] {
        &self.list
    }
}
