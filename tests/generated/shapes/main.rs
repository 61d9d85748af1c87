//! Generated trees of structs, enums, options and wrappers, whose leaves read each other, do what a
//! hand-written reference does. `SLICE_SEED` picks other trees.

#![allow(clippy::large_enum_variant, reason = "the generator boxes a variant by chance")]

mod reference;
mod subjects;

use fastrand::Rng;
use reference::{Node, Op, Path};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use slice_runtime::{LocalStore, Scope, Store, combine};
#[allow(unused_imports, reason = "a seed may leave one out")]
use slice_runtime::{keyed::Keyed, lazy::Lazy, undo::Replay, undo::Undoable};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use subjects::*;

include!(concat!(env!("OUT_DIR"), "/shapes.rs"));

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

/// Sends the same actions to the reference, to a watched `Store`, to a `LocalStore` that nothing
/// tracks, and through JSON to a state without a store.
fn check<S>()
where
    S: Subject<Action: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
{
    let mut accepted = 0;
    for seed in 0..30 {
        let (rng, seen) = (&mut Rng::with_seed(seed), Seen::default());
        let has_heard = Arc::new(AtomicBool::new(false));
        let heard = has_heard.clone();
        let store =
            Store::builder(S::default()).on_error(move |_, _| heard.store(true, SeqCst)).build();
        let (local, mut replayed) = (LocalStore::new(S::default()), S::default());
        let mut expected = replayed.node();
        S::watch(store.clone().into(), &Path::new(), &seen);

        for _ in 0..80 {
            let mut path = Path::new();
            let (op, action) = S::command(rng, &mut path);
            let case = format!("seed {seed}, {op:?} at {path:?} in {expected:?}");
            if rng.u8(..8) == 0 {
                let other = S::command(rng, &mut Path::new()).1;
                let rolled_back = store.transaction(|tx| {
                    _ = [other, action].map(|action| tx.dispatch(action));
                    Err::<(), _>(tx.abort("on purpose"))
                });
                rolled_back.unwrap_err();
            } else {
                has_heard.store(false, SeqCst);
                let outcome = expected.dispatch(&path, &op);
                accepted += usize::from(outcome.is_some());
                assert_eq!(
                    replayed.reduce(through_json(&action)).is_ok(),
                    outcome.is_some(),
                    "{case}"
                );
                assert_eq!(local.try_dispatch(action.clone()).is_ok(), outcome.is_some(), "{case}");
                assert_eq!(
                    store.try_dispatch(action).ok().map(|()| has_heard.load(SeqCst)),
                    outcome,
                    "{case}"
                );
            }
            let leaves = expected.leaves();
            for node in [store.read(S::node), local.read(S::node), replayed.node()] {
                assert_eq!(node.leaves(), leaves, "{case}");
            }
            let seen = seen.lock().unwrap();
            assert!(leaves.iter().all(|(path, value)| seen.get(path) == Some(value)), "{case}");
        }
        assert_eq!(through_json(&replayed).node().leaves(), expected.leaves());
    }
    assert!(accepted > 300, "only {accepted} actions were accepted");
}
