//! One app at two sizes: a counter, a todo list, and filler slices.

use seq_macro::seq;
use serde::{Deserialize, Serialize};
use slice_runtime::persist::{FileStorage, Persist, Saver, Schema};
use slice_runtime::undo::{UndoAction, UndoPolicy, Undoable};
use slice_runtime::{Slice, Store, combine, slice};
use std::path::Path;

pub const TODOS: usize = 10_000;

#[derive(Clone, Default)]
pub struct Counter {
    pub value: u64,
}

#[slice]
impl Counter {
    fn increment(&mut self) {
        self.value += 1;
    }

    fn add(&mut self, amount: u64) {
        self.value += amount;
    }

    fn reset(&mut self) {
        self.value = 0;
    }

    pub fn value(&self) -> u64 {
        self.value
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    pub text: String,
    pub done: bool,
}

pub fn todos(count: usize) -> Vec<Todo> {
    (0..count).map(|index| Todo { text: format!("Todo number {index}"), done: false }).collect()
}

/// The todo to toggle next, hopping around a list of `count`.
pub fn hopper(count: usize) -> impl FnMut() -> usize {
    let mut index = 0;
    move || {
        index += 37;
        if index >= count {
            index -= count;
        }
        index
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Todos(pub Vec<Todo>);

#[slice]
impl Todos {
    fn toggle(&mut self, index: usize) {
        self.0[index].done ^= true;
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

seq!(N in 2..200 {
    #[derive(Clone, Default)]
    pub struct Filler~N(pub u64);

    #[slice(action = FillerAction~N)]
    impl Filler~N {
        fn set(&mut self, value: u64) {
            self.0 = value;
        }

        // The counter's other actions must not pay for this.
        #[on(CounterAction::Reset)]
        fn reset(&mut self) {
            self.0 = 0;
        }
    }
});

seq!(N in 2..20 {
    #[combine]
    #[derive(Clone, Default)]
    pub struct App20 {
        pub counter: Counter,
        pub todos: Todos,
        #(pub filler~N: Filler~N,)*
    }
});

seq!(N in 2..200 {
    #[combine]
    #[derive(Clone, Default)]
    pub struct App200 {
        pub counter: Counter,
        pub todos: Todos,
        #(pub filler~N: Filler~N,)*
    }
});

impl App20 {
    pub fn with_todos(count: usize) -> Self {
        Self { todos: Todos(todos(count)), ..Self::default() }
    }
}

/// A list of todos with a full history of 100 steps, and the next todo to toggle.
pub fn full_history<P: UndoPolicy<Todos>>() -> (Undoable<Todos, P>, impl FnMut() -> usize) {
    let (mut list, mut next) = (Undoable::new(Todos(todos(TODOS))), hopper(TODOS));
    (0..200).for_each(|_| list.reduce(UndoAction::Inner(TodosAction::toggle(next()))).unwrap());
    (list, next)
}

/// A store that keeps `count` todos in the file at `path`.
pub fn persisted(path: &Path, count: usize) -> (Store<App20>, Saver) {
    let mut file = Persist::open(FileStorage::open(path).unwrap(), Schema::default()).unwrap();
    let todos = file.keep("todos").unwrap().unwrap_or_else(|| Todos(todos(count)));
    let store = Store::new(App20 { todos, ..App20::default() });
    let saver = file.start(&store).unwrap();
    (store, saver)
}

/// Writes a file of `count` todos.
pub fn save_todos(path: &Path, count: usize) {
    let (store, saver) = persisted(path, count);
    store.dispatch(TodosAction::toggle(0));
    saver.close().unwrap();
}
