//! The cursor, the line being typed, and the last error. None of it is saved or undone.

use crate::{filter::FilterAction, todos::TodosAction};
use serde::{Deserialize, Serialize};
use slice_runtime::slice;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Purpose {
    Add,
    Rename(u64),
    Search,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prompt {
    pub purpose: Purpose,
    pub text: String,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Ui {
    /// The row of the cursor. A number past the end of the list means the last row.
    pub row: usize,
    pub prompt: Option<Prompt>,
    pub error: Option<String>,
}

#[slice(serde)]
impl Ui {
    fn select(&mut self, row: usize) {
        self.row = row;
    }

    fn open_prompt(&mut self, purpose: Purpose, text: &str) {
        self.prompt = Some(Prompt { purpose, text: text.into() });
    }

    fn typed(&mut self, text: String) {
        if let Some(prompt) = &mut self.prompt {
            prompt.text = text;
        }
    }

    fn dismiss(&mut self) {
        self.prompt = None;
        self.error = None;
    }

    fn failed(&mut self, message: String) {
        self.error = Some(message);
    }

    #[on(TodosAction::Add { .. })]
    fn select_last(&mut self) {
        self.row = usize::MAX;
    }

    #[on(FilterAction::NextTab | FilterAction::Search { .. })]
    fn select_first(&mut self) {
        self.row = 0;
    }
}
