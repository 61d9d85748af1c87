use serde_json::{from_value, json};
use slice_runtime::{Action, Slice, combine, slice};

#[slice]
struct Gated {
    #[cfg_attr(true, slice(initial = 1))]
    value: i32,
    #[cfg(false)]
    missing: Missing,
}

#[slice(serde)]
impl Gated {
    #[cfg(false)]
    fn gone(&mut self, payload: Missing) {}

    #[cfg(true)]
    fn step(&mut self, #[cfg(false)] missing: Missing, by: i32) {
        self.value += by;
    }

    #[cfg(not(true))]
    fn step(&mut self, by: Missing) {}

    #[cfg(false)]
    #[on(Missing::Case)]
    fn never(&mut self) {}

    #[cfg(false)]
    fn unseen(&self) -> Missing {}

    #[cfg_attr(true, slice(skip))]
    fn helper(&mut self) -> i32 {
        self.value
    }

    #[cfg_attr(false, slice(skip))]
    #[cfg_attr(true, cfg_attr(test, slice(rename = "zero"), inline))]
    fn reset(&mut self) {
        self.value = 0;
    }
}

#[derive(Default)]
struct Hollow;

#[slice(serde)]
impl Hollow {
    #[cfg(false)]
    fn gone(&mut self) {}
}

#[derive(Default)]
#[combine(serde)]
struct Root {
    #[cfg(false)]
    missing: Missing,
    gated: Gated,
    hollow: Hollow,
    #[cfg_attr(true, combine(skip))]
    _plain: u8,
}

#[test]
fn cfg_removes_only_the_items_that_it_gates_off() {
    let mut root = Root::default();
    root.reduce(from_value(json!({"type": "gated/step", "payload": 2})).unwrap()).unwrap();
    assert_eq!(root.gated.helper(), 3);
    assert!(from_value::<RootAction>(json!({"type": "gated/gone"})).is_err());
    match GatedAction::reset() {
        GatedAction::Step { by: _ } => unreachable!(),
        action @ GatedAction::Reset => assert_eq!(action.action_type(), "gated/zero"),
    }
}

#[test]
fn a_slice_with_every_reducer_gated_off_has_an_empty_action() {
    assert_eq!(size_of::<Option<HollowAction>>(), 0);
}
