//! The list of todos, which is the part of the state that is saved.

use serde::{Deserialize, Serialize};
use slice_runtime::entities::{CowEntities, Entity};
use slice_runtime::slice;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    pub id: u32,
    pub title: String,
    pub completed: bool,
}

impl Entity for Todo {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Todos {
    list: CowEntities<Todo>,
    next_id: u32,
}

#[slice(serde)]
impl Todos {
    pub fn add(&mut self, title: &str) {
        let title = title.trim().to_owned();
        if !title.is_empty() {
            self.list.add_one(Todo { id: self.next_id, title, completed: false });
            self.next_id += 1;
        }
    }

    pub fn toggle(&mut self, id: u32) {
        self.list.edit_one(&id, |todo| todo.completed ^= true);
    }

    pub fn toggle_all(&mut self) {
        let completed = self.remaining() > 0;
        for id in Vec::from_iter(self.list.ids().copied()) {
            self.list.edit_one(&id, |todo| todo.completed = completed);
        }
    }

    /// An empty title removes the todo.
    pub fn rename(&mut self, id: u32, title: &str) {
        match title.trim() {
            "" => self.remove(id),
            title => _ = self.list.edit_one(&id, |todo| todo.title = title.into()),
        }
    }

    pub fn remove(&mut self, id: u32) {
        self.list.remove_one(&id);
    }

    pub fn clear_completed(&mut self) {
        self.list.retain(|todo| !todo.completed);
    }

    /// Takes over the todos that another tab has saved.
    pub fn synced(&mut self, todos: Todos) {
        *self = todos;
    }

    pub fn list(&self) -> &CowEntities<Todo> {
        &self.list
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn remaining(&self) -> usize {
        self.list.iter().filter(|todo| !todo.completed).count()
    }

    pub fn has_completed(&self) -> bool {
        self.list.iter().any(|todo| todo.completed)
    }
}
