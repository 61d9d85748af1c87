use crate::support::*;
use serde::{Deserialize, Serialize};
use serde_json::json;
use slice_runtime::persist::{CompactJournal, MemoryStorage, Persist, Schema};
use slice_runtime::{Absent, Action, OptionAction, Slice, Store, StoreError, combine, slice, some};

#[derive(Clone, Debug, Default, PartialEq)]
struct Upload(u8);

#[slice]
impl Upload {
    fn tick(&mut self) {
        self.0 += 1;
    }
}

#[combine(serde, reducers)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Page {
    Counter(Box<Counter>),
    #[combine(private)]
    Type(Session),
    #[combine(no_serde)]
    Upload(Upload),
    #[combine(skip)]
    Failed {
        code: u16,
    },
    NotFound,
}

#[combine(serde)]
impl Page {
    fn count(&mut self) {
        *self = Self::Counter(Box::default());
    }

    fn fail(&mut self, code: u16) {
        *self = Self::Failed { code };
    }
}

#[test]
fn an_action_for_another_variant_is_rejected_with_the_variant_that_it_needs() {
    let rejection = Store::new(Page::NotFound).try_dispatch(CounterAction::add(1)).unwrap_err();
    assert!(rejection.downcast_ref::<Absent>().is_some());
    assert_eq!(*rejection.action_type(), "counter/add");
    assert_contains(rejection, "the state is not `Page::Counter(..)`");
}

#[test]
fn a_variant_adds_nothing_to_an_actions_wire_format() {
    let action = OptionAction(PageAction::Counter(CounterAction::add(1)));
    assert_eq!(action.action_type(), "counter/add");
    assert_eq!(serde_json::to_value(action).unwrap(), json!({"type": "counter/add", "payload": 1}));
}

#[test]
fn a_private_variant_can_be_selected() {
    let store = Store::new(Page::Type(Session { user: "guest".into() }));
    assert_eq!(store.select(PageFields::r#type().select(Session::user)).unwrap(), "guest");
}

#[test]
fn json_cannot_address_a_private_variant() {
    assert!(serde_json::from_value::<PageAction>(json!({"type": "session/logged_out"})).is_err());
}

#[test]
fn a_variant_without_serde_is_saved_without_its_slice() {
    let saved = serde_json::to_value(Page::Upload(Upload(3))).unwrap();
    assert_eq!(serde_json::from_value::<Page>(saved).unwrap(), Page::Upload(Upload(0)));
}

#[test]
fn a_generic_enum_is_a_slice() {
    #[combine]
    enum Either<L, R = Session> {
        Left(L),
        Right(R),
    }

    let mut either: Either<Counter> = Either::Left(Counter::default());
    either.reduce(EitherAction::Left(CounterAction::add(2))).unwrap();
    assert!(matches!(either, Either::Left(Counter { value: 2 })));
    either = Either::Right(Session::default());
    either.reduce(EitherAction::Left(CounterAction::add(2))).unwrap_err();
}

#[test]
fn a_scopes_transaction_goes_back_to_the_variant_that_it_began_in() {
    let store = Store::new(Some(Page::Counter(Box::default())));
    let (page, seen) = (store.scope_at(some::<Page>()), Log::default());
    page.watch(PageFields::counter().select(Counter::value), seen.sink()).detach();
    let result = page.transaction(|tx| {
        tx.dispatch(CounterAction::add(1))?;
        tx.dispatch(PageOwnAction::fail(500))?;
        tx.dispatch(CounterAction::add(1))
    });
    result.unwrap_err();
    page.dispatch(CounterAction::add(5));
    assert_eq!(seen.take(), [Some(5)]);
}

#[combine(serde)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Root {
    page: Page,
    session: Option<Session>,
}

#[test]
fn a_migration_can_turn_a_saved_struct_into_a_variant() {
    let storage = MemoryStorage::with(include_str!("../../fixtures/state-format-1.json"));
    let open = || {
        let schema = Schema::version(2).migrate_from(1, |slices| {
            let counter = slices.remove("counter");
            slices.insert("page".into(), json!({"Counter": counter}));
            Ok(())
        });
        let mut file = Persist::<Root>::open(storage.clone(), schema).unwrap();
        let page = file.keep("page").unwrap().unwrap();
        let store = Store::new(Root { page, session: file.keep("session").unwrap().unwrap() });
        (file.start(&store).unwrap(), store)
    };
    let (saver, store) = open();
    store.dispatch(CounterAction::add(1));
    store.dispatch(SessionAction::logged_in("guest"));
    saver.close().unwrap();
    let loaded = open().1.snapshot();
    assert_eq!(loaded.page, Page::Counter(Box::new(Counter { value: 8 })));
    assert_eq!(loaded.session.unwrap().user, "guest");
}

#[test]
fn an_option_whose_slice_is_written_as_null_is_not_lost_unnoticed() {
    #[derive(Serialize, Deserialize)]
    struct Banner;

    #[slice]
    impl Banner {}

    let mut file =
        Persist::<Option<Banner>>::open(MemoryStorage::default(), Schema::default()).unwrap();
    file.keep::<Option<Banner>, _>("banner").unwrap();
    let heard = Log::default();
    let handler = with!([heard] move |_: &_, error: StoreError| heard.push(error.to_string()));
    let store = Store::builder(None).on_error(handler).build();
    let saver = file.start(&store).unwrap();
    store.replace(Some(Banner));
    saver.close().unwrap();
    assert_contains(heard.take().concat(), "reads back as another value");
}

#[test]
fn an_enum_can_be_the_root_of_a_compact_journal() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    for expected in [Page::NotFound, Page::Counter(Box::new(Counter { value: 1 }))] {
        let mut page = Page::NotFound;
        let (journal, _) = CompactJournal::resume(&path, &mut page).unwrap();
        assert_eq!(page, expected);
        let store = Store::new(page);
        let journal = journal.start(&store).unwrap();
        store.dispatch(PageOwnAction::count());
        store.dispatch(CounterAction::increment());
        journal.close().unwrap();
    }
}
