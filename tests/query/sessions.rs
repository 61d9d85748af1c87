//! Logouts, new clients, and undo.

use crate::blog::*;
use slice_query::testing::Simulation;
use slice_query::{Client, QueryError, api};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{Scope, Slice, Store, combine, slice};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

struct Account {
    cache: Scope<AccountCache>,
    requests: Arc<AtomicU32>,
}

#[api(serde)]
impl Account {
    #[query]
    async fn name(&self, logs_out: bool) -> Result<String, u16> {
        self.requests.fetch_add(1, SeqCst);
        if logs_out {
            self.cache.dispatch(AccountCacheAction::reset());
        }
        Err(401)
    }

    #[query]
    async fn banner(&self) -> Result<u8, &'static str> {
        Ok(1)
    }

    #[mutation(retries = 3)]
    async fn pay(&self) -> Result<(), u16> {
        self.requests.fetch_add(1, SeqCst);
        Err(503)
    }
}

fn account() -> (Store<AccountCache>, Client<Account>, Simulation, Arc<AtomicU32>) {
    let (store, simulation) = (Store::<AccountCache>::default(), Simulation::default());
    let requests = Arc::<AtomicU32>::default();
    let api = Account { cache: store.scope(), requests: requests.clone() };
    (store.clone(), Client::new(store.scope(), api, simulation.config()), simulation, requests)
}

#[test]
fn a_reset_for_each_401_sends_ever_fewer_requests() {
    for is_in_endpoint in [true, false] {
        let (store, client, simulation, requests) = account();
        let name = client.subscribe(AccountQuery::name(is_in_endpoint));
        let _banner = client.subscribe(AccountQuery::banner());
        let cache = store.scope::<AccountCache, _>();
        let _logout = store.watch(name.selector(), move |name| {
            if name.error.is_some() {
                cache.dispatch(AccountCacheAction::reset());
            }
        });
        simulation.advance(60 * SECOND);
        assert_eq!(requests.swap(0, SeqCst), 9);

        // A login does not have to wait for the pause.
        client.reset();
        simulation.run();
        assert_eq!(requests.load(SeqCst), 1);
    }
}

#[test]
fn a_mutation_is_not_tried_again_after_a_reset() {
    let (_store, client, simulation, requests) = account();
    let call = client.mutate(AccountMutation::pay());
    simulation.run();
    client.reset();
    simulation.advance(60 * SECOND);
    assert_eq!((requests.load(SeqCst), outcome(call)), (1, "the request was aborted".into()));
}

#[test]
fn an_error_with_serde_keeps_its_type_in_an_action() {
    let action = AccountCacheAction::name_rejected(true, QueryError::Failed(Arc::new(401)));
    let read = |json: &str| match serde_json::from_str(json).unwrap() {
        AccountCacheAction::NameRejected { error, .. } => error,
        other => panic!("{other:?}"),
    };
    assert_eq!(read(&serde_json::to_string(&action).unwrap()).failure(), Some(&401));

    let stored =
        r#"{"type":"account/name_rejected","payload":{"args":true,"error":{"message":"401"}}}"#;
    assert!(matches!(read(stored), QueryError::Message(message) if &*message == "401"));
}

#[test]
fn a_new_client_hears_of_the_old_ones_mutation() {
    let mut test = Test::new();
    let call = test.client.mutate(BlogMutation::edit(1, "x"));
    test.client = Client::new(test.store.scope(), test.blog.clone(), test.simulation.config());
    let post = test.post(1);
    assert_eq!(test.reply("edit x"), ["post 1"]);
    test.reply("post 1");
    assert_eq!((title(&post), outcome(call)), ("x".into(), "()".into()));
}

#[test]
fn the_fetch_after_an_undo_adds_no_undo_step() {
    #[derive(Clone, Default)]
    struct Note(u32);

    #[slice]
    impl Note {
        fn typed(&mut self) {
            self.0 += 1;
        }
    }

    #[combine]
    #[derive(Clone, Default)]
    struct Editor {
        note: Note,
        blog: BlogCache,
    }

    let (store, simulation) = (Store::<Undoable<Editor>>::default(), Simulation::default());
    let client = Client::new(store.scope(), Blog::new(), simulation.config());
    store.dispatch(NoteAction::typed());
    let _post = client.subscribe(BlogQuery::post(1));
    let typed_after = |action: <Undoable<Editor> as Slice>::Action| {
        store.dispatch(action);
        simulation.run();
        store.select(|note: &Note| note.0)
    };
    assert_eq!([UndoAction::Undo, UndoAction::Undo, UndoAction::Redo].map(typed_after), [1, 0, 1]);
}
