//! The store's state. The server's data is in the cache, and the rest is the browser's own.

use crate::api::ShopCache;
use crate::model::Tea;
use serde::{Deserialize, Serialize};
use slice_runtime::{combine, slice};
use std::collections::BTreeMap;

#[combine]
#[derive(Clone, Default)]
pub struct State {
    basket: Basket,
    search: Search,
    shop: ShopCache,
}

/// How many tins of each tea the visitor wants.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Basket(BTreeMap<u32, u32>);

#[slice]
impl Basket {
    pub fn add(&mut self, tea: u32) {
        *self.0.entry(tea).or_default() += 1;
    }

    pub fn restored(&mut self, saved: Basket) {
        *self = saved;
    }

    pub fn tins(&self) -> u32 {
        self.0.values().sum()
    }
}

/// The text in the search box. It is in the store so that it is still there when the visitor comes
/// back to the list.
#[derive(Clone, Default)]
pub struct Search(String);

#[slice]
impl Search {
    pub fn typed(&mut self, text: String) {
        self.0 = text;
    }

    pub fn text(&self) -> &str {
        &self.0
    }
}

pub fn is_found(tea: &Tea, search: &str) -> bool {
    tea.name.to_lowercase().contains(&search.trim().to_lowercase())
}
