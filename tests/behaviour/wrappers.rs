//! `Keyed`, `Lazy`, and what all wrappers have in common.

use crate::support::*;
use futures::executor::block_on;
use serde_json::{Value, from_value, json, to_value};
use slice_runtime::effects::{ThunkContext, ThunkError};
use slice_runtime::keyed::{Keyed, KeyedAction, NoSuchKey};
use slice_runtime::lazy::{Lazy, LazyAction, NotInjected};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Store, combine, slice};

#[derive(Clone, Default)]
struct Tab(Vec<String>);

#[slice(serde)]
impl Tab {
    fn go(&mut self, url: &str) {
        self.0.push(url.into());
    }

    #[slice(thunk, concurrency = "first")]
    async fn open(this: ThunkContext<Self>, url: &str) -> Result<usize, ()> {
        this.dispatch(TabAction::go(url));
        if url.is_empty() { std::future::pending().await } else { Ok(this.read(Self::len)) }
    }

    #[on(TabAction::Go { url } if url == "old")]
    fn redirect(&mut self) {
        self.0.push("new".into());
    }

    #[on(SessionAction::LoggedOut)]
    fn forget(&mut self) {
        self.0.clear();
    }

    fn len(&self) -> usize {
        self.0.len()
    }
}

type Tabs = Keyed<u8, Tab>;

#[derive(Clone, Default)]
struct Closed(Vec<u8>);

#[slice(serde)]
impl Closed {
    #[on(KeyedAction::<u8, TabAction>::Remove(key))]
    fn note(&mut self, key: &u8) {
        self.0.push(*key);
    }
}

#[combine(serde)]
#[derive(Default)]
struct Browser {
    session: Session,
    tabs: Tabs,
    closed: Closed,
    counter: Lazy<Counter>,
}

fn with_two_tabs() -> Store<Browser> {
    let store = Store::new(Browser::default());
    store.dispatch_all([Tabs::at(1).insert(), Tabs::at(2).insert()]);
    store
}

#[test]
fn each_key_holds_its_own_instance_from_insert_to_remove() {
    let (store, seen) = (with_two_tabs(), Log::default());
    let _watch = store.watch(Tabs::at(2).select(Tab::len), seen.sink());
    store.dispatch(Tabs::at(1).action(TabAction::go("old")));
    store.dispatch(Tabs::at(2).action(TabAction::go("a")));
    store.dispatch(Tabs::at(2).insert());
    assert_eq!(store.select(Tabs::at(1).select(Tab::len)), Some(2));
    store.dispatch(SessionAction::logged_out());
    assert_eq!(store.select(Tabs::at(1).select(Tab::len)), Some(0));
    store.dispatch(Tabs::at(2).remove());
    assert_eq!(seen.take(), [Some(1), Some(0), None]);
    assert_eq!(store.select(|closed: &Closed| closed.0.clone()), [2]);
    let rejection = store.try_dispatch(Tabs::at(2).action(TabAction::go("b"))).unwrap_err();
    assert!(rejection.downcast_ref::<NoSuchKey>().is_some());
}

#[test]
fn each_key_runs_its_own_thunks() {
    let store = with_two_tabs();
    let open = |key, url| store.run(TabAction::open(url).at(Tabs::at(key)));
    let mut hanging = open(1, "");
    assert!(futures::FutureExt::now_or_never(&mut hanging).is_none());
    assert_eq!(block_on(open(1, "a")), Err(ThunkError::Skipped));
    assert_eq!(block_on(open(2, "old")), Ok(2));
    assert_eq!(block_on(open(3, "a")), Err(ThunkError::Skipped));
}

#[test]
fn a_lazy_slice_says_when_it_is_absent() {
    let (store, seen) = (Store::new(Browser::default()), Log::default());
    let _watch = store.watch(Lazy::<Counter>::select(Counter::value), seen.sink());
    assert!(
        store
            .try_dispatch(CounterAction::add(1))
            .unwrap_err()
            .downcast_ref::<NotInjected>()
            .is_some()
    );
    store.dispatch(SessionAction::logged_out());
    store.dispatch(Lazy::<Counter>::inject());
    store.dispatch(CounterAction::add(4));
    store.dispatch(Lazy::<Counter>::inject());
    store.dispatch(SessionAction::logged_out());
    store.dispatch(Lazy::<Counter>::eject());
    assert_eq!(seen.take(), [Some(0), Some(4), Some(0), None]);
}

#[test]
fn thunks_run_through_undoable_and_lazy() {
    assert_eq!(block_on(Store::new(Undoable::<Tab>::default()).run(TabAction::open("a"))), Ok(1));
    let store = Store::new(Lazy::from(Tab::default()));
    assert_eq!(block_on(store.run(TabAction::open("a").at(Lazy::<Tab>::place()))), Ok(1));
}

#[test]
fn a_wrapper_around_the_root_wakes_only_the_touched_slice() {
    let (store, runs) = (Store::new(Undoable::<App>::default()), Log::default());
    let _watch = store.watch(with!([runs] move |_: &Session| runs.push(())), |()| {});
    store.dispatch(CounterAction::add(1));
    assert_eq!(runs.take().len(), 1);
    store.dispatch(UndoAction::Undo);
    assert_eq!((runs.take().len(), store.select(Counter::value)), (1, 0));
}

#[track_caller]
fn assert_wire<A>(action: A, wire: Value)
where
    A: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
{
    assert_eq!(to_value(&action).unwrap(), wire);
    assert_eq!(from_value::<A>(wire).unwrap(), action);
}

#[test]
fn the_wire_format_passes_through_wrappers() {
    let add = CounterAction::add(1);
    assert_wire(UndoAction::Inner(add.clone()), json!({"type": "counter/add", "payload": 1}));
    assert_wire(
        UndoAction::<CounterAction>::Jump(-2),
        json!({"type": "counter/@jump", "payload": -2}),
    );
    assert_wire(
        BrowserAction::Counter(LazyAction::Inner(add)),
        json!({"type": "counter/add", "payload": 1}),
    );
    assert_wire(BrowserAction::Counter(LazyAction::Eject), json!({"type": "counter/@eject"}));
    assert_wire(
        BrowserAction::Tabs(Tabs::at(1).insert()),
        json!({"type": "tab/@insert", "payload": 1}),
    );
    assert_wire(
        Tabs::at(1).action(TabAction::go("a")),
        json!({"type": "tab/go", "payload": "a", "meta": {"keys": [1]}}),
    );
    assert_contains(
        from_value::<BrowserAction>(json!({"type": "tab/go", "payload": "a"})).unwrap_err(),
        "meta.keys",
    );
}

#[test]
fn a_wrapper_nested_in_its_own_kind_stays_unambiguous() {
    type Nested = KeyedAction<String, KeyedAction<u8, TabAction>>;
    let window = |action| Nested::To("main".into(), action);
    assert_wire(Nested::Remove("main".into()), json!({"type": "tab/@remove", "payload": "main"}));
    assert_wire(
        window(KeyedAction::Remove(1)),
        json!({"type": "tab/@remove/inner", "payload": 1, "meta": {"keys": ["main"]}}),
    );
    assert_wire(
        window(KeyedAction::To(1, TabAction::go("a"))),
        json!({"type": "tab/go", "payload": "a", "meta": {"keys": ["main", 1]}}),
    );
}
