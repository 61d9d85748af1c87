//! The state of TodoMVC. The views are in `examples/web` and `examples/egui`.

mod screen;
mod todos;
#[cfg(feature = "web")]
pub mod web;

pub use screen::{Filter, Screen, ScreenAction};
pub use todos::{Todo, Todos, TodosAction};

use serde::{Deserialize, Serialize};
use slice_runtime::persist::{Persist, PersistError, Saver, Schema, Storage};
use slice_runtime::store::{Shared, StoreBuilder};
use slice_runtime::{Store, combine};
use std::time::Duration;

#[combine(reducers, serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct App {
    pub todos: Todos,
    pub screen: Screen,
}

#[combine(serde)]
impl App {
    /// Saves the edited title, unless the edit is over. The input also loses focus when Enter or
    /// Escape removes it, and that second call must do nothing.
    pub fn finish_editing(&mut self, id: u32, title: &str) {
        if self.screen.is_editing(id) {
            self.screen.stop_editing();
            self.todos.rename(id, title);
        }
    }

    pub fn visible(&self) -> Vec<u32> {
        let shown = self.todos.list().iter().filter(|todo| self.screen.filter().admits(todo));
        shown.map(|todo| todo.id).collect()
    }
}

/// Opens a store that saves to `storage`. If saving fails, the app still works, and shows why.
pub fn open(
    storage: Result<impl Storage, PersistError>,
    set_up: impl FnOnce(StoreBuilder<App, Shared>) -> StoreBuilder<App, Shared>,
) -> (Store<App>, Option<Saver>) {
    let mut app = App::default();
    let file = storage.and_then(|storage| {
        let mut file =
            Persist::open(storage, Schema::default())?.max_delay(Duration::from_millis(100));
        app.todos = file.keep_in_sync("todos", TodosAction::synced)?.unwrap_or_default();
        Ok(file)
    });
    let show = |store: &Store<App>, error: String| store.dispatch(ScreenAction::failed(error));
    let builder = Store::builder(app).on_error(move |store, error| show(store, error.to_string()));
    let store = set_up(builder).build();
    let saver = file.and_then(|file| file.start(&store));
    let saver = saver.map_err(|error| show(&store, format!("Nothing is saved: {error}"))).ok();
    (store, saver)
}

#[cfg(test)]
mod tests {
    use super::*;
    use slice_runtime::persist::MemoryStorage;

    #[test]
    fn an_edit_is_saved_unless_escape_came_before_the_blur() {
        let storage = MemoryStorage::default();
        let (store, saver) = open(Ok(storage.clone()), |builder| builder);
        store.dispatch_all([" Buy tea ", " ", "Walk"].map(TodosAction::add));
        store.dispatch(ScreenAction::edit(0));
        store.dispatch(AppOwnAction::finish_editing(0, " Buy green tea "));
        store.dispatch_all([ScreenAction::edit(1), ScreenAction::stop_editing()]);
        store.dispatch(AppOwnAction::finish_editing(1, "Run"));
        saver.unwrap().close().unwrap();

        let todos = open(Ok(storage), |builder| builder).0.snapshot().todos;
        assert!(todos.list().iter().map(|todo| &todo.title).eq(["Buy green tea", "Walk"]));
    }

    #[test]
    fn a_damaged_file_turns_saving_off_with_a_message() {
        let storage = MemoryStorage::with("{");
        let (store, saver) = open(Ok(storage.clone()), |builder| builder);
        store.dispatch(TodosAction::add("Walk"));
        assert!(
            store.select(Screen::error).unwrap().starts_with("Nothing is saved: memory: line 1")
        );
        assert!(saver.is_none() && storage.document().unwrap() == b"{");
    }
}
