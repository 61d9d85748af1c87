//! The state of the screen: the filter, the todo that is being edited, and the last error.

use crate::Todo;
use serde::{Deserialize, Serialize};
use slice_runtime::slice;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Filter {
    #[default]
    All,
    Active,
    Completed,
}

impl Filter {
    /// Each filter, with the label and the route of its link.
    pub const LINKS: [(Self, &str, &str); 3] = [
        (Self::All, "All", "#/"),
        (Self::Active, "Active", "#/active"),
        (Self::Completed, "Completed", "#/completed"),
    ];

    pub fn admits(self, todo: &Todo) -> bool {
        self == Self::All || todo.completed == (self == Self::Completed)
    }
}

/// The part of the state that is not saved.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Screen {
    filter: Filter,
    editing: Option<u32>,
    error: Option<String>,
}

#[slice(serde)]
impl Screen {
    pub fn navigate(&mut self, route: &str) {
        self.filter =
            Filter::LINKS.iter().find(|link| link.2 == route).map_or(Filter::All, |link| link.0);
    }

    pub fn edit(&mut self, id: u32) {
        self.editing = Some(id);
    }

    pub fn stop_editing(&mut self) {
        self.editing = None;
    }

    pub fn failed(&mut self, error: String) {
        self.error = Some(error);
    }

    pub fn filter(&self) -> Filter {
        self.filter
    }

    pub fn is_editing(&self, id: u32) -> bool {
        self.editing == Some(id)
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }
}
