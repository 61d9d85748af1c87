use crate::support::*;
use serde_json::{from_value, json, to_value};
use slice_runtime::{Action, Slice, combine};

#[combine(serde, reducers)]
#[derive(Clone, Default)]
pub struct Pair {
    #[combine(prefix = "left")]
    left: Counter,
    #[combine(prefix = "right")]
    right: Counter,
    #[combine(skip)]
    left_adds: u32,
}

#[combine(serde)]
impl Pair {
    fn shift(&mut self, amount: i64) -> Result<(), String> {
        self.right.reduce(CounterAction::add(amount)).unwrap();
        self.left.reduce(CounterAction::take(amount)).map_err(|error| error.reason().to_string())
    }

    #[on(PairAction::Left(CounterAction::Add { .. }))]
    fn count(&mut self) {
        self.left_adds += 1;
    }

    fn values(&self) -> (i64, i64) {
        (self.left.value, self.right.value)
    }
}

#[combine(serde, action = Message)]
#[derive(Clone, Default)]
pub struct Root {
    session: Session,
    #[combine(prefix = "deep")]
    pair: Pair,
}

#[test]
fn prefixes_nest_in_type_strings_json_and_rejections() {
    let action = Message::Pair(PairAction::Left(CounterAction::take(1)));
    assert_eq!(action.action_type(), "deep/left/counter/take");
    let wire = json!({"type": "deep/left/counter/take", "payload": 1});
    assert_eq!(to_value(&action).unwrap(), wire);
    assert_eq!(from_value::<Message>(wire).unwrap(), action);
    assert_eq!(
        *Root::default().reduce(action).unwrap_err().action_type(),
        "deep/left/counter/take"
    );
    assert!(from_value::<Message>(json!({"type": "counter/increment"})).is_err());
}

#[test]
fn the_type_string_of_an_own_action_starts_with_the_structs_name() {
    let wire = json!({"type": "pair/shift", "payload": 1});
    assert_eq!(from_value::<PairAction>(wire).unwrap(), PairAction::Own(PairOwnAction::shift(1)));
}

on_both_stores! {
    #[test]
    fn one_instance_wakes_only_its_own_watchers() {
        let (store, runs) = (Store::new(Root::default()), Log::default());
        let counted = |side: &'static str| with!([runs] move |counter: &Counter| {
            runs.push(side);
            counter.value
        });
        let seen = Log::default();
        let _left = store.watch(PairFields::left().select(counted("left")), seen.sink());
        let _right = store.watch(PairFields::right().select(counted("right")), seen.sink());
        runs.take();
        store.dispatch(PairAction::Right(CounterAction::add(2)));
        assert_eq!((runs.take(), seen.take()), (vec!["right"], vec![2]));
        assert_eq!(store.select(RootFields::pair().select(PairFields::right().select(Counter::value))), 2);
    }

    #[test]
    fn a_cross_slice_reducer_changes_its_fields_as_one_unit() {
        let (store, seen) = (Store::new(Root::default()), Log::default());
        store.dispatch(PairAction::Left(CounterAction::add(5)));
        store.dispatch(PairAction::Right(CounterAction::add(0)));
        let _watch = store.watch(PairFields::right().select(Counter::value), seen.sink());
        store.dispatch(PairOwnAction::shift(2));
        assert!(store.try_dispatch(PairOwnAction::shift(9)).is_err());
        assert_eq!(store.read(PairSelectors::values), (3, 2));
        assert_eq!(seen.take(), [2]);
        assert_eq!(store.select(|pair: &Pair| pair.left_adds), 1);
    }

    #[test]
    fn a_reaction_reaches_every_instance() {
        let store = Store::new(Root::default());
        store.dispatch_all([PairAction::Left(CounterAction::add(1)), PairAction::Right(CounterAction::add(2))]);
        store.dispatch(SessionAction::logged_out());
        assert_eq!(store.select(Pair::values), (0, 0));
    }
}

#[test]
fn a_struct_reacts_to_its_own_action_type_only_in_the_instance_that_was_addressed() {
    type Pairs = slice_runtime::keyed::Keyed<u8, Pair>;
    let mut pairs = Pairs::default();
    for action in [
        Pairs::at(1).insert(),
        Pairs::at(2).insert(),
        Pairs::at(2).action(PairAction::Left(CounterAction::add(1))),
    ] {
        pairs.reduce(action).unwrap();
    }
    assert_eq!(Vec::from_iter(pairs.iter().map(|(_, pair)| pair.left_adds)), [0, 1]);
}
