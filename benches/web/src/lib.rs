//! A table of rows. Each framework has three pages of it:
//!
//! - `own` keeps the rows in the framework's own state.
//! - `store` keeps this slice in a store.
//! - `bare` keeps this slice with no store, and has each row follow its own part of it: through a
//!   memo, or in Yew through a hand-written subscription. It shows what is not the store's doing.

use slice_runtime::entities::{Entities, Entity};
use slice_runtime::slice;

/// Swapping exchanges the rows at these positions.
pub const SWAPPED: (usize, usize) = (1, 9998);

pub fn new_rows() -> impl Iterator<Item = (u32, String)> {
    (0..10_000).map(|id| (id, format!("Row number {id}")))
}

#[derive(Clone, Default, PartialEq)]
pub struct Row {
    pub id: u32,
    pub label: String,
    pub is_selected: bool,
}

impl Entity for Row {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

#[derive(Default)]
pub struct Table {
    rows: Entities<Row>,
    selected: Option<u32>,
}

#[slice]
impl Table {
    pub fn create(&mut self) {
        self.rows.add_many(new_rows().map(|(id, label)| Row { id, label, is_selected: false }));
    }

    pub fn update(&mut self) {
        for id in Vec::from_iter(self.rows.ids().copied().step_by(10)) {
            self.rows.edit_one(&id, |row| row.label.push('!'));
        }
    }

    pub fn select(&mut self, id: u32) {
        if let Some(old) = self.selected.replace(id) {
            self.rows.edit_one(&old, |row| row.is_selected = false);
        }
        self.rows.edit_one(&id, |row| row.is_selected = true);
    }

    pub fn swap(&mut self) {
        let [first, second] =
            [SWAPPED.0, SWAPPED.1].map(|position| self.rows.ids().nth(position).copied());
        if let Some((first, second)) = first.zip(second) {
            self.rows.move_to(&first, SWAPPED.1);
            self.rows.move_to(&second, SWAPPED.0);
        }
    }

    pub fn remove(&mut self, id: u32) {
        self.rows.remove_one(&id);
    }

    pub fn clear(&mut self) {
        self.rows.remove_all();
        self.selected = None;
    }

    pub fn rows(&self) -> &Entities<Row> {
        &self.rows
    }
}
