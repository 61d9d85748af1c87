//! The cases in `ui/private` show what does not compile.

use crate::support::*;
use serde::{Deserialize, Serialize};
use slice_runtime::effects::ThunkContext;
use slice_runtime::persist::{Journal, MemoryStorage, Persist, Schema};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{combine, keyed::Keyed, lazy::Lazy, slice};

#[combine(serde, reducers)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Safe {
    #[combine(private)]
    counter: Counter,
}

#[combine(serde)]
impl Safe {
    fn deposit(&mut self, amount: u8) {
        self.counter.value += i64::from(amount);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Thief;

#[slice(serde)]
impl Thief {
    #[slice(thunk)]
    async fn steal(counter: ThunkContext<Counter>) -> Result<(), String> {
        counter.dispatch(CounterAction::add(-1));
        Ok(())
    }
}

#[combine(serde)]
#[derive(Clone, Debug, Default, PartialEq)]
struct Bank {
    safe: Safe,
    session: Session,
    thief: Thief,
}

type Safes = Keyed<u8, Lazy<Undoable<Safe>>>;

#[combine(serde)]
#[derive(Clone, Default)]
struct Branches {
    safes: Safes,
    session: Session,
}

on_both_stores! {
    #[test]
    fn a_private_fields_watchers_hear_of_its_reactions_too() {
        let (store, seen) = (Store::new(Bank::default()), Log::default());
        store.watch(Counter::value, seen.sink()).detach();
        store.watch(BankFields::safe().select(SafeFields::counter().select(Counter::value)), seen.sink()).detach();
        store.dispatch(SafeOwnAction::deposit(5));
        store.dispatch(SessionAction::logged_out());
        assert_eq!(seen.take(), [5, 5, 0, 0]);
    }

    #[test]
    fn a_private_field_works_under_every_wrapper() {
        let store = Store::new(Branches::default());
        store.dispatch(Safes::at(1).insert());
        let lazy = store.scope_at(Safes::at(1));
        lazy.dispatch(Lazy::<Undoable<Safe>>::inject());
        let safe = lazy.scope_at(Lazy::<Undoable<Safe>>::place());
        safe.dispatch(SafeOwnAction::deposit(5));
        store.dispatch(SessionAction::logged_out());
        assert_eq!(safe.select(Counter::value), 0);
        safe.dispatch(UndoAction::Undo);
        assert_eq!(safe.select(Counter::value), 5);
    }

    #[test]
    fn find_does_not_reach_a_private_field() {
        let session = Store::new(Bank::default()).scope::<Session, _>();
        assert!(session.find::<Safe>().is_some());
        assert!(session.find::<Counter>().is_none());
    }
}

#[test]
fn a_thunk_that_is_run_from_a_scope_gets_no_context_for_a_private_field() {
    let store = slice_runtime::Store::new(Bank::default());
    let run = store.scope::<Thief, _>().run(ThiefAction::steal());
    assert_contains(futures::executor::block_on(run).unwrap_err(), "Counter");
    assert_eq!(store.select(Counter::value), 0);
}

#[test]
fn json_cannot_address_a_private_field() {
    let bare = r#"{"type":"counter/add","payload":1}"#;
    assert_contains(serde_json::from_str::<BankAction>(bare).unwrap_err(), "unknown action type");
    let keyed = r#"{"type":"counter/add","payload":1,"meta":{"keys":[1]}}"#;
    assert_contains(
        serde_json::from_str::<BranchesAction>(keyed).unwrap_err(),
        "unknown action type",
    );
}

#[test]
fn a_private_field_comes_back_from_a_file_or_a_journal() {
    let (folder, storage) = (tempfile::tempdir().unwrap(), MemoryStorage::default());
    let (path, store) = (folder.path().join("log"), slice_runtime::Store::new(Bank::default()));
    let open = || Persist::<Bank>::open(storage.clone(), Schema::default()).unwrap();
    let mut file = open();
    file.keep::<Counter, _>("counter").unwrap();
    let savers = [file.start(&store), Journal::create(&path).unwrap().start(&store)];
    store.dispatch(SafeOwnAction::deposit(5));
    for saver in savers {
        saver.unwrap().close().unwrap();
    }

    assert_eq!(open().keep("counter").unwrap(), Some(Counter { value: 5 }));
    let mut replayed = Bank::default();
    Journal::replay(&path, &mut replayed).unwrap();
    assert_eq!(replayed, store.snapshot());
}
