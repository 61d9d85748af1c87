use crate::support::*;
use futures::executor::block_on;
use serde::{Deserialize, Serialize};
use slice_runtime::effects::Status;
use slice_runtime::persist::{CompactJournal, Journal};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::wrapper::{Forward, ForwardsActions, Reaction, Wrapper};
use slice_runtime::{
    LocalStore, OptionAction, Rejection, Slice, Store, combine, keyed::Keyed, slice,
};
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Cart(i64);

#[slice(serde)]
impl Cart {
    fn add(&mut self, #[slice(read)] price: &Counter, count: i64) -> Result<(), String> {
        self.0 += price.value * count;
        if self.0 < 0 { Err("below zero".into()) } else { Ok(()) }
    }

    fn clear(&mut self) {
        self.0 = 0;
    }

    #[on(SessionAction::LoggedIn { user })]
    fn welcome(&mut self, #[slice(read)] price: &Counter, user: &str) {
        self.0 -= price.value * user.len() as i64;
    }
}

#[combine(serde)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Shop {
    cart: Cart,
    app: App,
}

on_both_stores! {
    #[test]
    fn the_slice_that_is_read_does_not_count_as_touched() {
        let (store, runs) = (Store::new(Shop::default()), Log::default());
        store.dispatch(CounterAction::add(3));
        store.watch(with!([runs] move |_: &Counter| runs.push(())), |()| {}).detach();
        store.dispatch(CartAction::add(2));
        assert_eq!((store.read(|shop| shop.cart.0), runs.take().len()), (6, 1));
    }

    #[test]
    fn a_reaction_that_lacks_its_slice_is_skipped_with_one_error() {
        #[combine]
        struct Carts { carts: Keyed<u8, Cart>, session: Session }

        let (carts, heard) = ((0..3).map(|key| (key, Cart(1))).collect(), Log::default());
        let handler = with!([heard] move |_: &_, error: slice_runtime::StoreError| heard.push(error.to_string()));
        let store = Store::builder(Carts { carts, session: Session::default() }).on_error(handler).build();
        store.dispatch(SessionAction::logged_in("guest"));
        assert_eq!(store.select(Session::user), "guest");
        let [error] = heard.take().try_into().unwrap();
        assert_contains(error, "`Cart::welcome` reads `behaviour::support::Counter`, and there is none");
    }
}

#[test]
fn a_read_parameter_is_not_in_the_action() {
    assert_eq!(
        serde_json::to_string(&CartAction::add(2)).unwrap(),
        r#"{"type":"cart/add","payload":2}"#
    );
}

#[test]
fn a_read_is_rejected_if_two_instances_are_equally_near() {
    #[combine]
    #[derive(Default)]
    struct Twice {
        cart: Cart,
        counter: Counter,
        app: App,
    }

    let rejection = Store::new(Twice::default()).try_dispatch(CartAction::add(1)).unwrap_err();
    assert_contains(rejection, "Counter`, and two of those are equally near");
}

#[test]
fn a_read_looks_outside_the_slice_that_is_changing() {
    #[derive(Default)]
    struct Side<T>(Rc<T>);

    #[slice]
    impl<T> Side<T> {
        fn copy(&mut self, #[slice(read)] other: &Self) {
            self.0 = other.0.clone();
        }
    }

    #[combine(reducers)]
    struct Pair {
        left: Side<i64>,
        right: Side<i64>,
        mine: Option<Counter>,
    }

    #[combine]
    impl Pair {
        fn fill(&mut self, #[slice(read)] outer: &Counter) {
            self.right.0 = Rc::new(outer.value);
        }
    }

    #[combine]
    struct Root {
        pair: Pair,
        counter: Counter,
    }

    let pair =
        Pair { left: Side::default(), right: Side::default(), mine: Some(Counter { value: 1 }) };
    let store = LocalStore::new(Root { pair, counter: Counter { value: 2 } });
    store.dispatch(PairOwnAction::fill());
    store.dispatch(PairAction::Left(SideAction::copy()));
    assert_eq!(store.read(|root| *root.pair.left.0), 2);
}

#[test]
fn an_earlier_state_hears_the_end_of_a_run_through_a_reaction_that_reads() {
    #[derive(Clone, Default)]
    struct Quote(Status<u8, String>);

    #[slice]
    impl Quote {
        #[slice(thunk)]
        async fn load() -> Result<u8, String> {
            Ok(1)
        }

        #[on(thunk = QuoteAction::load)]
        fn track(&mut self, status: Status<u8, String>, #[slice(read)] _counter: &Counter) {
            self.0 = status;
        }
    }

    #[combine]
    #[derive(Default)]
    struct Root {
        quote: Undoable<Quote>,
        counter: Counter,
    }

    let store = Store::new(Root::default());
    block_on(store.run(QuoteAction::load())).unwrap();
    assert_eq!(store.select(|quote: &Quote| quote.0.clone()), Status::Ready(1));
    store.dispatch(UndoAction::Undo);
    assert_eq!(store.select(|quote: &Quote| quote.0.clone()), Status::Idle);
}

#[test]
fn a_reducer_is_told_that_it_cannot_read_outside_a_wrapper_of_the_apps_own() {
    struct Mine<S>(S);

    impl<S: Slice> Wrapper for Mine<S> {
        type Inner = S;
        type Action = OptionAction<S::Action>;

        fn apply(
            &mut self,
            action: Self::Action,
            forward: &mut Forward<'_, Self>,
        ) -> Result<(), Rejection> {
            forward.to(&mut self.0, action.0)
        }

        fn react(&mut self, reaction: &mut Reaction<'_, Self>) {
            reaction.deliver(&mut self.0);
        }

        fn inner_action(action: &Self::Action) -> Option<&S::Action> {
            Some(&action.0)
        }

        fn readdress(_: &Self::Action, inner: S::Action) -> Option<Self::Action> {
            Some(OptionAction(inner))
        }
    }

    impl<S: Slice> ForwardsActions for Mine<S> {
        fn outer_action(inner: S::Action) -> Self::Action {
            OptionAction(inner)
        }
    }

    #[combine]
    struct Root {
        cart: Mine<Cart>,
        counter: Counter,
    }

    let store = Store::new(Root { cart: Mine(Cart(0)), counter: Counter::default() });
    assert_contains(store.try_dispatch(CartAction::add(1)).unwrap_err(), "outside a wrapper");
    Store::new(Mine(Shop::default())).try_dispatch(CartAction::add(1)).unwrap();
}

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct Kiosk {
    cart: Cart,
    session: Session,
    #[combine(no_serde)]
    price: Counter,
}

fn kiosk_actions() -> [KioskAction; 2] {
    [KioskAction::Cart(CartAction::add(2)), KioskAction::Session(SessionAction::logged_in("a"))]
}

#[test]
fn a_plain_journal_stops_where_a_slice_without_serde_was_read() {
    for action in kiosk_actions() {
        let (folder, store) = (tempfile::tempdir().unwrap(), Store::new(Kiosk::default()));
        let journal = Journal::create(folder.path().join("log")).unwrap().start(&store).unwrap();
        store.dispatch(CartAction::clear());
        journal.flush().unwrap();
        store.dispatch(action);
        assert_contains(journal.close().unwrap_err(), "read another in a `no_serde` field");
    }
}

#[test]
fn a_compact_journal_takes_a_checkpoint_where_a_slice_without_serde_was_read() {
    for action in kiosk_actions() {
        let (folder, mut replayed) = (tempfile::tempdir().unwrap(), Kiosk::default());
        let (path, store) = (folder.path().join("log"), Store::new(Kiosk::default()));
        let journal =
            CompactJournal::resume(&path, &mut replayed).unwrap().0.start(&store).unwrap();
        journal.flush().unwrap();
        store.dispatch(CounterAction::add(3));
        store.dispatch(action);
        journal.close().unwrap();
        CompactJournal::replay(&path, &mut replayed).unwrap();
        assert_ne!(replayed.cart, Cart(0));
        assert_eq!(replayed.cart, store.snapshot().cart);
    }
}

#[test]
fn a_plain_journal_goes_on_if_the_search_has_met_no_slice_without_serde() {
    #[combine(serde)]
    #[expect(dead_code, reason = "the point is that one variant is not there")]
    enum View {
        Cart(Cart),
        #[combine(no_serde)]
        Live(Counter),
    }

    #[combine(serde)]
    struct Root {
        view: View,
        app: App,
    }

    let root = || Root { view: View::Cart(Cart(0)), app: App::default() };
    let (folder, store) = (tempfile::tempdir().unwrap(), Store::new(root()));
    let journal = Journal::create(folder.path().join("log")).unwrap().start(&store).unwrap();
    store.dispatch(CartAction::add(2));
    store.dispatch(SessionAction::logged_in("guest"));
    journal.close().unwrap();

    let mut replayed = root();
    Journal::replay(folder.path().join("log"), &mut replayed).unwrap();
    assert_eq!(replayed.app, store.read(|root| root.app.clone()));
}
