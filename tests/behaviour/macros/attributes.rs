use serde_json::json;
use slice_runtime::{Slice, combine, slice};

#[test]
fn attr_configures_a_derive_on_the_enum_a_variant_and_a_field() {
    struct Lamp(u8);

    #[slice(
        derive(serde::Serialize),
        attr(serde(rename_all = "kebab-case")),
        attr(serde(tag = "do"))
    )]
    impl Lamp {
        fn switch_off(&mut self) {
            self.0 = 0;
        }

        #[slice(attr(serde(rename = "dim"), non_exhaustive))]
        fn set(&mut self, #[slice(attr(serde(rename = "to")))] level: u8) {
            self.0 = level;
        }
    }

    #[combine(derive(serde::Serialize), attr(serde(rename_all = "UPPERCASE")))]
    struct Room {
        ceiling: Lamp,
        #[combine(attr(serde(rename = "small")))]
        desk: Lamp,
    }

    let actions =
        [RoomAction::Ceiling(LampAction::switch_off()), RoomAction::Desk(LampAction::set(3))];
    assert_eq!(
        json!(actions),
        json!([{"CEILING": {"do": "switch-off"}}, {"small": {"do": "dim", "to": 3}}])
    );
    let mut room = Room { ceiling: Lamp(9), desk: Lamp(9) };
    actions.into_iter().for_each(|action| room.reduce(action).unwrap());
    assert_eq!((room.ceiling.0, room.desk.0), (0, 3));
}

#[test]
fn the_action_of_a_generic_struct_compares_as_a_derive_would() {
    struct Dial;

    #[slice(derive(Copy, Eq, PartialOrd, Ord, Hash))]
    impl Dial {
        fn set(&mut self, _to: u8) {}
    }

    #[combine(derive(Copy, Eq, PartialOrd, Ord, Hash))]
    struct Two<S> {
        first: S,
        second: S,
    }

    let [low, high] = [1, 2].map(DialAction::set);
    let sorted = [TwoAction::<Dial>::First(low), TwoAction::First(high), TwoAction::Second(low)];
    assert!(sorted.is_sorted_by(|a, b| a < b && a.cmp(b).is_lt()));
    assert_eq!(std::collections::HashSet::<_>::from_iter([sorted, sorted].concat()).len(), 3);
    Two { first: Dial, second: Dial }.reduce(sorted[0]).unwrap();
}

#[test]
#[deny(unfulfilled_lint_expectations)]
fn lints_treat_a_generated_selector_as_they_do_its_method() {
    struct Gauge;

    #[slice]
    impl Gauge {
        #[expect(dead_code, reason = "nothing calls it")]
        fn for_later(&self) {}

        #[expect(unused)]
        fn for_much_later(&self) {}

        #[must_use]
        fn level(&self) -> u8 {
            4
        }
    }

    #[expect(unused_must_use)]
    GaugeSelectors::level(&Gauge);
    assert_eq!(GaugeSelectors::level(&Gauge), 4);
}

#[test]
fn a_type_of_the_users_called_cow_is_stored_as_it_is() {
    struct Cow<T>(T);
    struct Barn(u8);

    #[slice]
    impl Barn {
        fn admit(&mut self, cow: Cow<u8>) {
            self.0 = cow.0;
        }
    }

    let mut barn = Barn(0);
    barn.reduce(BarnAction::Admit { cow: Cow(2) }).unwrap();
    assert_eq!(barn.0, 2);
}
