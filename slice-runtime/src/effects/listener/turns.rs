//! Makes the open waits of one task read the log in step, so that the earlier action wins a race.
//!
//! A wait may read an action only when no other wait is behind it in the log. Until then it gives
//! way, so that the task polls the others. A wait that the task keeps for later and does not poll
//! never moves, so the others soon stop giving way to it.

use crate::effects::lock;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// How often a wait gives way to one that does not move. A race may poll its arms in any order, so
/// only after the second time has each of them been polled.
const PATIENCE: u8 = 2;

/// A position in the log, and the number of the wait that stands there.
type Place = (u64, u64);

/// The places of one task's open waits.
#[derive(Default)]
pub(super) struct Turns {
    places: BTreeSet<Place>,
    /// How many waits have been opened, which gives each its number.
    count: u64,
}

/// The place of one wait among the others.
pub(super) struct Turn {
    turns: Arc<Mutex<Turns>>,
    place: Place,
    /// The wait that this one has last given way to, and how often.
    gave_way: Option<(Place, u8)>,
}

impl Turn {
    pub(super) fn new(turns: &Arc<Mutex<Turns>>, position: u64) -> Self {
        let mut all = lock(turns);
        all.count += 1;
        let place = (position, all.count);
        all.places.insert(place);
        Self { turns: turns.clone(), place, gave_way: None }
    }

    pub(super) fn move_to(&mut self, position: u64) {
        let places = &mut lock(&self.turns).places;
        places.remove(&self.place);
        self.place.0 = position;
        places.insert(self.place);
    }

    /// Whether the wait may look at the next action now.
    pub(super) fn has_come(&mut self) -> bool {
        let places = &mut lock(&self.turns).places;
        while let Some(&first) = places.first().filter(|&&first| first < self.place) {
            let times = self.gave_way.filter(|&(to, _)| to == first).map_or(0, |(_, times)| times);
            if times < PATIENCE {
                self.gave_way = Some((first, times + 1));
                return false;
            }
            places.remove(&first);
        }
        true
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        lock(&self.turns).places.remove(&self.place);
    }
}
