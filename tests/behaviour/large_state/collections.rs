//! Both collections against a `Vec`, at sizes that give their trees several levels.

use super::*;

macro_rules! against_a_vec {
    ($test:ident, $Collection:ty, $key:expr, |$all:ident, $model:ident, $rng:ident, $item:ident| $other:expr) => {
        #[test]
        fn $test() {
            for (seed, ids, steps) in [(0, 8, 2000), (1, 300, 6000), (2, 6000, 16_000)] {
                let $rng = &mut Rng::with_seed(seed);
                let (mut $all, mut $model, mut earlier) =
                    (<$Collection>::new(), Vec::<Item>::new(), Vec::new());
                let key: fn(&Item) -> u32 = $key;
                for step in 0..steps {
                    let $item = Item { id: $rng.u32(..ids), value: $rng.u32(..40) };
                    let at = $model.iter().position(|other| other.id == $item.id);
                    assert_eq!(
                        ($all.position(&$item.id), $all.get(&$item.id)),
                        (at, at.map(|at| &$model[at]))
                    );
                    let put = |model: &mut Vec<Item>, at: Option<usize>, item: Item| match at {
                        Some(at) if key(&model[at]) == key(&item) => model[at] = item,
                        _ => {
                            at.map(|at| model.remove(at));
                            model.insert(
                                model.partition_point(|other| key(other) <= key(&item)),
                                item,
                            );
                        }
                    };
                    // It grows, and then shrinks to almost nothing.
                    match if step < steps / 2 { $rng.u8(..10) } else { $rng.u8(6..30) } {
                        0..7 => {
                            $all.set_one($item.clone());
                            put(&mut $model, at, $item);
                        }
                        7 => {
                            let renamed = Item { id: $rng.u32(..ids), ..$item };
                            let is_free = renamed.id == $item.id
                                || $model.iter().all(|other| other.id != renamed.id);
                            let result = $all.update_one(&$item.id, |old| *old = renamed.clone());
                            assert_eq!(result.is_ok(), is_free || at.is_none());
                            if is_free && at.is_some() {
                                put(&mut $model, at, renamed);
                            }
                        }
                        8 => $other,
                        _ if $model.is_empty() => {}
                        _ => {
                            let removed = $model.remove($rng.usize(..$model.len()));
                            assert_eq!($all.remove_one(&removed.id), Some(removed));
                        }
                    }
                    if step % (steps / 40) == 0 {
                        earlier.push(($all.clone(), $model.clone()));
                    }
                }
                for (all, model) in earlier {
                    assert!(
                        all.iter().eq(&model)
                            && all.ids().rev().eq(model.iter().rev().map(|item| &item.id))
                    );
                    let (mut actual, mut expected) = (all.iter(), model.iter());
                    for _ in 0..8 {
                        let skip = $rng.usize(..=model.len() / 4);
                        assert_eq!(
                            (actual.nth(skip), actual.next_back(), actual.len()),
                            (expected.nth(skip), expected.next_back(), expected.len())
                        );
                    }
                    let fold = |hash: u32, item: &Item| hash.wrapping_mul(31) ^ item.id;
                    assert_eq!(actual.fold(0, fold), expected.fold(0, fold));
                    assert_eq!(
                        serde_json::from_str::<$Collection>(&serde_json::to_string(&all).unwrap())
                            .unwrap(),
                        all
                    );
                }
            }
        }
    };
}

macro_rules! for_both {
    ($($module:ident $Collection:ident)*) => {$(
        mod $module {
            use super::*;

            against_a_vec!(a_sorted_collection_matches_a_vec, $Collection<Item, ByTens>, ByTens::key, |all, model, rng, item| {
                all.edit_one(&item.id, |_| {});
            });

            against_a_vec!(an_unsorted_collection_matches_a_vec, $Collection<Item>, |_| 0, |all, model, rng, item| {
                let (at, to) = (model.iter().position(|other| other.id == item.id), rng.usize(..model.len() + 2));
                assert_eq!((all.move_to(&item.id, to), all.add_first(item.clone())), (at.is_some(), at.is_none()));
                let (to, item) = at.map_or((0, item), |at| (to, model.remove(at)));
                model.insert(to.min(model.len()), item);
            });

            #[test]
            fn moving_to_one_spot_again_and_again_keeps_the_order() {
                for spot in [0, 1, 100, 198, 199] {
                    let mut model = Vec::from_iter((0..200).map(|id| Item { id, value: 0 }));
                    let mut all = $Collection::<Item>::from_iter(model.clone());
                    for step in 0..3000 {
                        let item = model.remove(step * 7 % 200);
                        all.move_to(&item.id, spot);
                        model.insert(spot, item);
                        assert_eq!(all.position(&model[spot].id), Some(spot));
                    }
                    assert!(all.iter().eq(&model));
                }
            }
        }
    )*};
}

for_both!(plain Entities copy_on_write CowEntities);

#[test]
fn both_collections_have_the_same_json() {
    let items = [2, 1].map(|id| Item { id, value: 0 });
    let [plain, shared] = [
        serde_json::to_string(&Entities::<Item>::from_iter(items.clone())),
        serde_json::to_string(&CowEntities::<Item>::from_iter(items)),
    ];
    assert_eq!(plain.unwrap(), shared.unwrap());
}
