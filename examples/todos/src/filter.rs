//! Which todos are shown.

use crate::todos::{Todo, TodosAction};
use serde::{Deserialize, Serialize};
use slice_runtime::slice;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Tab {
    #[default]
    All,
    Open,
    Done,
}

#[slice]
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Filter {
    #[slice(vis = "pub")]
    tab: Tab,
    #[slice(vis = "pub")]
    search: String,
}

#[slice(serde)]
impl Filter {
    fn next_tab(&mut self) {
        self.tab = match self.tab {
            Tab::All => Tab::Open,
            Tab::Open => Tab::Done,
            Tab::Done => Tab::All,
        };
    }

    fn search(&mut self, text: String) {
        self.search = text;
    }

    /// A new todo must not vanish behind the filter.
    #[on(TodosAction::Add { .. })]
    fn reveal(&mut self) {
        self.search.clear();
        if self.tab == Tab::Done {
            self.tab = Tab::All;
        }
    }

    pub fn shows(&self, todo: &Todo) -> bool {
        let on_tab = self.tab == Tab::All || todo.done == (self.tab == Tab::Done);
        on_tab && todo.text.to_lowercase().contains(&self.search.to_lowercase())
    }
}
