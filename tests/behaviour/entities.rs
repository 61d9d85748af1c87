use crate::support::{assert_contains, panic_message};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{from_str, json, to_string, to_value};
use slice_runtime::entities::{Entities, Entity, Insertion, Order};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Item {
    id: u8,
    rank: u8,
    note: u32,
}

impl Entity for Item {
    type Id = u8;

    fn id(&self) -> u8 {
        self.id
    }

    fn merge(&mut self, newer: Self) {
        *self = Self { note: self.note + newer.note, ..newer };
    }
}

enum ByRank {}

impl Order<Item> for ByRank {
    type Key = u8;

    fn key(item: &Item) -> u8 {
        item.rank
    }
}

fn three<O: Order<Item>>() -> Entities<Item, O> {
    (1..=3).map(|id| Item { id, rank: 0, note: 0 }).collect()
}

#[test]
fn an_id_may_change_to_a_free_one_only() {
    let mut items = three::<Insertion>();
    let error = items.update_one(&3, |item| (item.id, item.note) = (1, 7)).unwrap_err();
    assert_eq!(error.to_string(), "another entity already has the id 1");
    assert_contains(panic_message(|| items.edit_one(&3, |item| item.id = 9)), "use `update_one`");
    assert_eq!(items, three());
    assert_eq!(items.update_one(&3, |item| item.id = 9), Ok(true));
    assert!(items.ids().eq(&[1, 2, 9]));
    assert_eq!((items.get(&3).copied(), items.update_one(&3, |_| {})), (None, Ok(false)));
}

#[test]
fn a_panic_in_an_edit_changes_nothing() {
    let mut items = three::<ByRank>();
    panic_message(|| {
        items.update_one(&1, |item| {
            item.rank = 9;
            panic!("edit")
        })
    });
    assert_eq!(items, three());
}

#[test]
fn an_edit_keeps_the_order_of_equals_across_save_and_load() {
    let mut items = three::<ByRank>();
    items.update_one(&1, |item| item.note = 5).unwrap();
    assert!(items.ids().eq(&[1, 2, 3]));
    assert_eq!(from_str::<Entities<Item, ByRank>>(&to_string(&items).unwrap()).unwrap(), items);
}

#[test]
fn the_json_is_that_of_redux_toolkit() {
    let items: Entities<Item> = [Item { id: 7, rank: 0, note: 0 }].into_iter().collect();
    assert_eq!(
        to_value(&items).unwrap(),
        json!({"ids": [7], "entities": {"7": {"id": 7, "rank": 0, "note": 0}}})
    );
}

#[test]
fn json_whose_ids_do_not_match_its_entities_is_refused() {
    let seven = r#"{"id":7,"rank":0,"note":0}"#;
    let cases = [
        ("[7,7]", format!(r#""7":{seven}"#), "the id 7 is in `ids` twice"),
        ("[7,8]", format!(r#""7":{seven}"#), "the id 8 is in `ids` but not in `entities`"),
        ("[]", format!(r#""7":{seven}"#), "the id 7 is in `entities` but not in `ids`"),
        ("[8]", format!(r#""8":{seven}"#), "the entity under the id 8 has the id 7"),
        ("[7]", format!(r#""7":{seven},"7":{seven}"#), "the id 7 is in `entities` twice"),
    ];
    for (ids, entities, cause) in cases {
        assert_contains(
            from_str::<Entities<Item>>(&format!(r#"{{"entities":{{{entities}}},"ids":{ids}}}"#))
                .unwrap_err(),
            cause,
        );
    }
}

/// A list that is searched and sorted anew for every operation, one entity at a time.
#[derive(Clone)]
struct Naive {
    items: Vec<Item>,
    sorted: bool,
}

impl Naive {
    fn find(&self, id: u8) -> Option<Item> {
        self.items.iter().copied().find(|item| item.id == id)
    }

    fn put(&mut self, old_id: u8, new: Item) {
        match self.items.iter_mut().find(|item| item.id == old_id) {
            Some(old) if !self.sorted || old.rank == new.rank => *old = new,
            _ => {
                self.items.retain(|item| item.id != old_id);
                self.items.push(new);
            }
        }
        self.items.sort_by_key(|item| self.sorted.then_some(item.rank));
    }

    /// False if the new id is taken.
    fn update(&mut self, id: u8, new: Item) -> bool {
        let allowed = new.id == id || self.find(new.id).is_none();
        if self.find(id).is_some() && allowed {
            self.put(id, new);
            return true;
        }
        self.find(id).is_none()
    }
}

fn follows_the_model<O: Order<Item>>(sorted: bool) {
    for seed in 0..150 {
        let (rng, mut real, mut model) = (
            &mut Rng::with_seed(seed),
            Entities::<Item, O>::new(),
            Naive { items: vec![], sorted },
        );
        for _ in 0..60 {
            let batch = Vec::from_iter((0..rng.usize(..5)).map(|_| Item {
                id: rng.u8(..10),
                rank: rng.u8(..3),
                note: rng.u32(..100),
            }));
            let each = batch.iter().copied();
            match rng.u8(..12) {
                0 | 1 => {
                    real.add_many(each.clone());
                    each.for_each(|item| model.put(item.id, model.find(item.id).unwrap_or(item)));
                }
                kind @ 2..=4 => {
                    if kind == 2 && rng.u8(..4) == 0 {
                        real.set_all(each.clone());
                        model.items.clear();
                    } else {
                        real.set_many(each.clone());
                    }
                    each.for_each(|item| model.put(item.id, item));
                }
                5 | 6 => {
                    real.upsert_many(each.clone());
                    each.for_each(|item| {
                        model.put(
                            item.id,
                            Item {
                                note: item.note + model.find(item.id).map_or(0, |old| old.note),
                                ..item
                            },
                        )
                    });
                }
                7 | 8 => {
                    let updates = Vec::from_iter(
                        each.map(|item| (if rng.bool() { item.id } else { rng.u8(..10) }, item)),
                    );
                    let result = real.update_many(
                        updates.iter().map(|&(id, new)| (id, move |item: &mut Item| *item = new)),
                    );
                    let mut trial = model.clone();
                    assert_eq!(
                        result.is_ok(),
                        updates.iter().all(|&(id, new)| trial.update(id, new)),
                        "seed {seed}"
                    );
                    model = if result.is_ok() { trial } else { model };
                }
                9 => {
                    real.remove_many(each.map(|item| item.id));
                    model.items.retain(|item| batch.iter().all(|gone| gone.id != item.id));
                }
                10 => {
                    real.retain(|item| item.note % 5 != 0);
                    model.items.retain(|item| item.note % 5 != 0);
                }
                _ => real = from_str(&to_string(&real).unwrap()).unwrap(),
            }
            assert_eq!(Vec::from_iter(real.iter().copied()), model.items, "seed {seed}");
            assert_eq!(real.len(), model.items.len());
            assert!((0..10).all(|id| real.get(&id).copied() == model.find(id)), "seed {seed}");
        }
    }
}

#[test]
fn random_batches_do_what_single_operations_do_on_a_naive_list() {
    follows_the_model::<Insertion>(false);
    follows_the_model::<ByRank>(true);
}
