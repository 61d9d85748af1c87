use serde_json::{from_value, json, to_value};
use slice_runtime::{Slice, Store, combine, slice};
use std::{fmt::Debug, marker::PhantomData};

#[derive(Clone, Debug, Default, PartialEq)]
struct List<T, Tag, const N: usize>(Vec<T>, PhantomData<Tag>);

#[slice(serde)]
impl<T: Clone + Debug, Tag, const N: usize> List<T, Tag, N>
where
    Tag: Default + Clone + PartialEq<Tag>,
    T: Into<T>,
{
    fn push(&mut self, item: &T) -> Result<(), &'static str> {
        self.0.push(item.clone());
        if self.0.len() > N { Err("full") } else { Ok(()) }
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    #[slice(prepare = twice)]
    fn extend(&mut self, items: Vec<T>) {
        self.0.extend(items);
    }

    #[on(ListAction::Clear)]
    fn shrink(&mut self) {
        self.0.shrink_to_fit();
    }

    fn twice(item: impl Into<T>) -> Vec<T> {
        vec![item.into(); 2]
    }

    fn first(&self) -> Option<&T> {
        self.0.first()
    }
}

#[derive(Default)]
struct Pushes(Vec<u8>);

#[slice(serde)]
impl Pushes {
    #[on(ListAction::<u8>::Push { item })]
    fn note(&mut self, item: &u8) {
        self.0.push(*item);
    }
}

#[combine(serde)]
#[derive(Default)]
struct Pair<S = Pushes> {
    list: List<u8, (), 3>,
    other: S,
}

#[test]
fn the_action_has_only_the_parameters_that_it_uses() {
    let action: ListAction<u8> = ListAction::push(&1);
    let item = match action {
        ListAction::Push { item } => item,
        ListAction::Clear | ListAction::Extend { .. } => 0,
    };
    assert_eq!(item, 1);
}

#[test]
fn generic_slices_work_in_a_combined_struct() {
    let store = Store::new(<Pair>::default());
    store.dispatch(ListAction::push(&4));
    store.dispatch(ListAction::extend::<(), 3>(5));
    assert!(store.try_dispatch(ListAction::push(&6)).is_err());
    assert_eq!(store.read(|pair| ListSelectors::first(pair).copied()), Some(4));
    assert_eq!(
        store.read(|pair| (pair.list.0.clone(), pair.other.0.clone())),
        (vec![4, 5, 5], vec![4])
    );
}

#[test]
fn the_action_of_a_generic_struct_round_trips_through_json() {
    let wire = json!({"type": "list/push", "payload": 1});
    let action: PairAction<Pushes> = from_value(wire.clone()).unwrap();
    assert_eq!(to_value(action).unwrap(), wire);
}

#[test]
fn self_in_a_signature_means_the_slice() {
    #[derive(Clone, Debug, PartialEq)]
    struct Tree<T>(T, Vec<Self>);

    #[slice]
    impl<T> Tree<T> {
        fn adopt(&mut self, children: Vec<Self>) {
            self.1 = children;
        }

        fn child(&self) -> Option<&Self> {
            self.1.first()
        }
    }

    struct Block<T>(Vec<T>);

    #[slice]
    impl Block<u8> {
        const LEN: usize = 2;

        fn fill(&mut self, bytes: [u8; Self::LEN]) {
            self.0 = bytes.into();
        }
    }

    let mut tree = Tree(1, vec![]);
    tree.reduce(TreeAction::adopt(vec![Tree(2, vec![])])).unwrap();
    assert_eq!(TreeSelectors::child(&tree), Some(&Tree(2, vec![])));
    let mut block = Block(vec![]);
    block.reduce(BlockAction::fill([1, 2])).unwrap();
    assert_eq!(block.0, [1, 2]);
}

#[test]
fn a_payload_may_be_an_associated_type() {
    struct Source<I>(I, usize);

    #[slice]
    impl<I: Iterator<Item = U>, U: Into<usize>> Source<I> {
        fn skip_to(&mut self, item: I::Item) {
            self.1 = item.into();
        }
    }

    let mut source = Source(0..9_u8, 0);
    source.reduce(SourceAction::skip_to(3)).unwrap();
    assert_eq!((source.0.next(), source.1), (Some(0), 3));
}

#[test]
fn a_slice_may_have_a_lifetime_parameter_that_is_static() {
    struct Label<'a>(&'a str);

    #[slice]
    impl<'a> Label<'a> {
        fn set(&mut self, text: &'a str) {
            self.0 = text;
        }

        fn get(&self) -> &'a str {
            self.0
        }
    }

    struct Quiet<'a>(&'a str);

    #[slice]
    impl Quiet<'_> {
        fn hush(&mut self) {
            self.0 = "";
        }
    }

    let mut label = Label("a");
    label.reduce(LabelAction::Set { text: "b" }).unwrap();
    assert_eq!(LabelSelectors::get(&label), "b");
    let mut quiet = Quiet("a");
    quiet.reduce(QuietAction::hush()).unwrap();
    assert_eq!(quiet.0, "");
}
