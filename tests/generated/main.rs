//! A few hundred valid slices, which `generator` writes from a seed. Set `SLICE_SEED` to try another.
//!
//! They have to compile without a warning. Dispatching an action has to equal calling its method,
//! and each action has to come back from JSON.

#![deny(warnings)]
#![allow(
    clippy::borrowed_box,
    clippy::boxed_local,
    clippy::non_minimal_cfg,
    clippy::needless_lifetimes,
    clippy::ptr_arg,
    clippy::toplevel_ref_arg,
    clippy::type_complexity,
    clippy::unit_arg,
    clippy::multiple_bound_locations,
    reason = "these are about the generator's own odd signatures, not about the macros' output"
)]

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use slice_runtime::{Slice, Store, slice};
use std::fmt::Debug;

include!(concat!(env!("OUT_DIR"), "/apps.rs"));

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Item {
    id: u8,
}

pub type Alias = Item;

pub type Outcome = Result<String, String>;

pub trait Has {
    type Part: Clone + Debug;
}

impl Has for Item {
    type Part = Item;
}

/// A payload with no trait but `Debug`.
#[derive(Debug)]
pub struct Opaque;

/// What the slices of all apps react to.
#[derive(Clone, Default)]
pub struct Bell;

#[slice(serde, derive(Eq, PartialOrd, Ord, Hash))]
impl Bell {
    fn ring(&mut self, _times: u8) {}
}

/// A store that sends every action that it commits through JSON.
fn store_with_json<S>(state: S) -> Store<S>
where
    S: Slice<Action: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send> + Send + Sync,
{
    let builder = Store::builder(state).observe(|commit| {
        let action = commit.action().unwrap();
        let text = serde_json::to_string(action).unwrap();
        assert_eq!(&serde_json::from_str::<S::Action>(&text).expect(&text), action, "{text}");
    });
    builder.build()
}
