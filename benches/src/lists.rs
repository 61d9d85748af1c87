//! One list of todos on each collection.

use serde::{Deserialize, Serialize};
use slice_runtime::entities::Entity;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    pub id: usize,
    pub text: String,
    pub done: bool,
}

impl Entity for Todo {
    type Id = usize;

    fn id(&self) -> usize {
        self.id
    }
}

pub fn todos<C: FromIterator<Todo>>(count: usize) -> C {
    (0..count).map(|id| Todo { id, text: format!("Todo number {id}"), done: false }).collect()
}

#[slice_runtime::slice]
impl Todo {
    pub fn toggle(&mut self) {
        self.done ^= true;
    }
}

macro_rules! list {
    ($module:ident, $Collection:ident) => {
        pub mod $module {
            use super::*;
            use slice_runtime::{entities::$Collection, slice};

            #[derive(Clone, Serialize, Deserialize)]
            pub struct List(pub $Collection<Todo>);

            #[slice(serde)]
            impl List {
                pub fn toggle(&mut self, id: usize) {
                    self.0.edit_one(&id, Todo::toggle);
                }

                pub fn try_toggle(&mut self, id: usize) -> Result<(), &'static str> {
                    self.0.edit_one(&id, Todo::toggle).then_some(()).ok_or("no such todo")
                }

                pub fn all(&self) -> &$Collection<Todo> {
                    &self.0
                }
            }
        }
    };
}

list!(plain, Entities);
list!(cow, CowEntities);
