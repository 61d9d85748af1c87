//! The costs of memos, entities, undo and persistence.

mod entities;
mod persist;
mod undo;

use slice_benches::{Suite, apps::*};
use slice_runtime::{LocalStore, memo::Memo};

fn memo(suite: &mut Suite) {
    for count in [10_000, 100_000] {
        let store = LocalStore::new(App20::with_todos(count));
        let open = Memo::new(|todos: &Todos| todos.0.iter().filter(|todo| !todo.done).count());
        suite.case(&format!("memo hit, {count} todos"), || store.select(&open));
    }
    suite.compare("memo hit, 100000 todos", "memo hit, 10000 todos");
}

fn main() {
    Suite::run(cases);
}

fn cases(suite: &mut Suite) {
    memo(suite);
    entities::run(suite);
    undo::run(suite);
    persist::run(suite);
}
