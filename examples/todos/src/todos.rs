//! The list of todos.

use serde::{Deserialize, Serialize};
use slice_runtime::entities::{Entities, Entity};
use slice_runtime::slice;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    pub id: u64,
    pub text: String,
    pub done: bool,
}

impl Entity for Todo {
    type Id = u64;

    fn id(&self) -> u64 {
        self.id
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Todos(Entities<Todo>);

#[slice(serde)]
impl Todos {
    fn add(&mut self, text: String) {
        let id = self.0.ids().max().map_or(1, |last| last + 1);
        self.0.add_one(Todo { id, text, done: false });
    }

    fn rename(&mut self, id: u64, text: String) {
        self.0.edit_one(&id, |todo| todo.text = text);
    }

    fn toggle(&mut self, id: u64) {
        self.0.edit_one(&id, |todo| todo.done = !todo.done);
    }

    fn remove(&mut self, id: u64) {
        self.0.remove_one(&id);
    }

    fn clear_done(&mut self) {
        self.0.retain(|todo| !todo.done);
    }

    pub fn all(&self) -> impl Iterator<Item = &Todo> {
        self.0.iter()
    }

    /// How many are open, and how many are done.
    pub fn counts(&self) -> (usize, usize) {
        let done = self.all().filter(|todo| todo.done).count();
        (self.0.len() - done, done)
    }
}
