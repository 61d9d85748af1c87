//! What makes cost follow the change: shared collections, row watchers, and partial copies.

mod collections;
mod keyed_groups;
mod keyed_transactions;
mod rows;
mod transactions;

use crate::support::*;
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use slice_runtime::entities::{CowEntities, Entities, Entity, Order};
use slice_runtime::{combine, slice};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    id: u32,
    value: u32,
}

impl Entity for Item {
    type Id = u32;

    fn id(&self) -> u32 {
        self.id
    }
}

pub enum ByTens {}

impl Order<Item> for ByTens {
    type Key = u32;

    fn key(item: &Item) -> u32 {
        item.value / 10
    }
}
