//! The whole state, what the screen shows of it, and how it is opened.

use crate::filter::{Filter, Tab};
use crate::todos::{Todo, Todos};
use crate::ui::{Ui, UiAction};
use serde::{Deserialize, Serialize};
use slice_runtime::devtools::DevTools;
use slice_runtime::persist::{Persist, PersistError, Saver, Schema, Storage};
use slice_runtime::{Store, combine, memo::Memo, undo::Undoable};
use std::sync::Arc;

#[combine(serde)]
#[derive(Clone, Serialize, Deserialize)]
pub struct App {
    todos: Undoable<Todos>,
    filter: Filter,
    ui: Ui,
}

/// Everything that is drawn. A new frame is needed only when this changes.
#[derive(PartialEq)]
pub struct Screen {
    pub visible: Arc<Vec<Todo>>,
    /// How many todos are open, and how many are done.
    pub counts: (usize, usize),
    pub tab: Tab,
    pub search: String,
    pub ui: Ui,
}

impl Screen {
    /// Makes the selector for the screen. The visible todos have a memo of their own, so moving the
    /// cursor or typing a todo does not filter the list again.
    pub fn selector() -> Memo<App, Self> {
        let visible = Memo::new(|todos: &Todos, filter: &Filter| {
            Vec::from_iter(todos.all().filter(|todo| filter.shows(todo)).cloned())
        });
        let inputs = (
            visible,
            Memo::new(Todos::counts),
            (Filter::select_tab, Filter::select_search),
            Ui::clone,
        );
        Memo::map(inputs, |(visible, counts, (tab, search), mut ui)| {
            ui.row = ui.row.min(visible.len().saturating_sub(1));
            Self { visible, counts: *counts, tab, search, ui }
        })
    }

    pub fn selected(&self) -> Option<&Todo> {
        self.visible.get(self.ui.row)
    }
}

pub fn open(
    storage: impl Storage,
    devtools: Option<DevTools<App>>,
) -> Result<(Store<App>, Saver), PersistError> {
    let mut file = Persist::open(storage, Schema::default())?;
    let app = App {
        todos: file.keep("todos")?.unwrap_or_default(),
        filter: file.keep("filter")?.unwrap_or_default(),
        ui: Ui::default(),
    };
    let mut builder = Store::builder(app)
        .on_error(|store, error| store.dispatch(UiAction::failed(error.to_string())));
    if let Some(devtools) = devtools {
        builder = builder.devtools(devtools);
    }
    let store = builder.build();
    let saver = file.start(&store)?;
    Ok((store, saver))
}
