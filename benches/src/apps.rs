//! One app at two sizes: a counter, a todo list, and filler slices.

use seq_macro::seq;
use serde::{Deserialize, Serialize};
use slice_runtime::{combine, slice};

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
