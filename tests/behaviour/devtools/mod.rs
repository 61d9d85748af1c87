mod mock;
mod no_serde;
mod secrets;
mod shapes;

use crate::support::*;
use mock::{Server, Ui};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use slice_runtime::devtools::DevTools;
use slice_runtime::effects::Listeners;
use slice_runtime::persist::{MemoryStorage, Persist, Schema};
use slice_runtime::{Store, slice};
use std::sync::Arc;

fn connect(configure: fn(DevTools<App>) -> DevTools<App>) -> (Store<App>, Ui, Server) {
    let server = Server::new();
    let store = Store::builder(App::default())
        .devtools(configure(DevTools::new("test").server(server.address())))
        .build();
    let mut ui = server.accept();
    assert_eq!(ui.expect("STATE")["name"], "test");
    (store, ui, server)
}

fn add(store: &Store<App>, amounts: &[i64]) {
    store.dispatch_all(amounts.iter().copied().map(CounterAction::add));
}

/// Each row as `id type value`.
fn rows(history: &Value) -> Vec<String> {
    let ids = history["stagedActionIds"].as_array().unwrap().iter().enumerate();
    let row = |(index, id): (usize, &Value)| {
        let action = history["actionsById"][id.to_string()]["action"]["type"].as_str().unwrap();
        format!("{id} {action} {}", history["computedStates"][index]["state"]["counter"]["value"])
    };
    ids.map(row).collect()
}

#[test]
fn an_action_is_sent_with_the_state_after_it() {
    let (store, mut ui, _server) = connect(|settings| settings);
    add(&store, &[5]);
    let message = ui.expect("ACTION");
    assert_eq!(message["action"]["action"], json!({"type": "counter/add", "payload": 5}));
    assert_eq!(
        (&message["payload"]["counter"]["value"], &message["nextActionId"]),
        (&json!(5), &json!(2))
    );
}

#[test]
fn a_late_ui_sees_a_bounded_history() {
    let (store, mut ui, _server) = connect(|settings| settings.max_age(2));
    add(&store, &[1, 2, 3, 4]);
    assert_eq!(rows(&ui.history()), ["0 @@INIT 3", "3 counter/add 6", "4 counter/add 10"]);
    ui.control(json!({"type": "JUMP_TO_ACTION", "actionId": 1}));
    assert_contains(ui.error(), "no longer in the app's history");
}

#[test]
fn a_jump_is_a_preview_that_the_next_action_ends() {
    let ((store, mut ui, _server), seen) = (connect(|settings| settings), Log::default());
    add(&store, &[1, 2]);
    let _watch = store.watch(Counter::value, seen.sink());
    for id in [1, 2, 0] {
        ui.send(json!({"type": "DISPATCH", "action": {"type": "JUMP_TO_ACTION", "actionId": id}, "state": "{\"not\":\"trusted\"}"}));
    }
    assert_eq!(ui.history()["currentStateIndex"], 0);
    add(&store, &[4]);
    assert_eq!(ui.expect("STATE")["payload"]["currentStateIndex"], 3);
    assert_eq!(seen.take(), [1, 3, 0, 7]);
}

#[test]
fn each_history_command_rewrites_the_history() {
    let (store, mut ui, _server) = connect(|settings| settings);
    let mut after = |control: Value| {
        ui.control(control);
        let history = ui.history();
        (store.select(Counter::value), rows(&history), history)
    };
    add(&store, &[5, 2]);
    store.dispatch(CounterAction::take(4));
    let (value, _, history) = after(json!({"type": "TOGGLE_ACTION", "id": 1}));
    assert_eq!((value, &history["skippedActionIds"]), (2, &json!([1])));
    assert!(history["computedStates"][3]["error"].is_string());
    assert_eq!(after(json!({"type": "TOGGLE_ACTION", "id": 1})).0, 3);
    after(json!({"type": "TOGGLE_ACTION", "id": 2}));
    assert_eq!(
        after(json!({"type": "SWEEP"})).1,
        ["0 @@INIT 0", "1 counter/add 5", "3 counter/take 1"]
    );
    assert_eq!(after(json!({"type": "COMMIT"})).1, ["0 @@INIT 1"]);
    add(&store, &[8]);
    assert_eq!(after(json!({"type": "ROLLBACK"})).0, 1);
    assert_eq!(after(json!({"type": "RESET"})).0, 0);
}

#[test]
fn time_travel_has_no_side_effects() {
    let ((store, mut ui, _server), effects, storage) =
        (connect(|settings| settings), Log::default(), MemoryStorage::default());
    let mut file = Persist::open(storage.clone(), Schema::default()).unwrap();
    file.keep::<Counter, _>("counter").unwrap();
    let saver = file.start(&store).unwrap();
    let listeners = Listeners::new(&store, drop);
    listeners
        .on_action(|_: &CounterAction| true)
        .call(with!([effects] move |_, ()| effects.push("action")))
        .detach();
    listeners
        .on_change(Counter::value)
        .call(with!([effects] move |_, _| effects.push("change")))
        .detach();
    add(&store, &[1, 2]);
    assert_eq!(effects.take().len(), 4);
    for control in [
        json!({"type": "JUMP_TO_ACTION", "actionId": 1}),
        json!({"type": "TOGGLE_ACTION", "id": 1}),
        json!({"type": "RESET"}),
    ] {
        ui.control(control);
        ui.settle();
        saver.flush().unwrap();
        assert_ne!(store.select(Counter::value), 3);
        assert_contains(String::from_utf8(storage.document().unwrap()).unwrap(), "\"value\": 3");
    }
    assert!(effects.take().is_empty());
}

#[test]
fn pause_and_lock_hold_until_the_ui_leaves() {
    let (store, mut ui, _server) = connect(|settings| settings);
    ui.send(json!({"type": "DISPATCH", "action": {"type": "LOCK_CHANGES", "status": true}, "instanceId": "another app"}));
    ui.control(json!({"type": "PAUSE_RECORDING", "status": true}));
    assert_eq!(ui.history()["isPaused"], true);
    add(&store, &[1, 2, 3]);
    ui.control(json!({"type": "LOCK_CHANGES", "status": true}));
    ui.control(json!({"type": "JUMP_TO_STATE", "index": 0}));
    assert_eq!(ui.history()["isLocked"], true);
    assert_contains(
        store.try_dispatch(CounterAction::add(1)).unwrap_err(),
        "DevTools has locked the store",
    );
    assert_eq!(store.select(Counter::value), 0);
    ui.send(json!({"type": "DISCONNECTED", "id": "UI"}));
    ui.settle();
    assert_eq!(store.select(Counter::value), 6);
    add(&store, &[4]);
    assert_eq!(rows(&ui.history()), ["0 @@INIT 0", "1 @@PAUSED 6", "2 counter/add 10"]);
}

#[test]
fn an_exported_history_imports_into_another_app() {
    let ((first, mut exporter, _first), (second, mut importer, _second)) =
        (connect(|settings| settings), connect(|settings| settings));
    add(&first, &[1]);
    first.replace(App { counter: Counter { value: 50 }, ..App::default() });
    add(&first, &[2]);
    let exported = exporter.history().to_string();
    importer
        .send(json!({"type": "IMPORT", "state": exported.replace("counter/add", "counter/gone")}));
    assert_contains(importer.error(), "Cannot import row 1: unknown action type");
    assert_eq!(rows(&importer.history()), ["0 @@INIT 0"]);
    importer.send(json!({"type": "IMPORT", "state": exported}));
    assert_eq!(
        rows(&importer.history()),
        ["0 @@INIT 0", "1 counter/add 1", "2 @@IMPORTED 50", "3 counter/add 52"]
    );
    assert_eq!(second.snapshot(), first.snapshot());
}

#[test]
fn the_dispatcher_explains_each_bad_action_until_it_gets_a_valid_literal() {
    let (store, mut ui, _server) = connect(|settings| settings);
    let cases = [
        ("{ type: 'counter/nope' }".into(), "unknown action type \"counter/nope\""),
        ("{ type: 'counter/add', payload: 1+2 }".into(), "Not an action"),
        (r#"{"type":"counter/take","payload":1}"#.into(), "counter/take was rejected: short by 1"),
        ("{ type: 'counter/take', payload: 13 }".into(), "panicked"),
        ("[".repeat(100_000), "strict JSON"),
    ];
    for (text, complaint) in cases {
        ui.send(json!({"type": "ACTION", "action": text}));
        assert_contains(ui.error(), complaint);
    }
    ui.send(json!({"type": "ACTION", "action": "{\n  type: 'counter/add', payload: 3,\n}"}));
    ui.expect("ACTION");
    assert_eq!(store.select(Counter::value), 3);
}

#[test]
fn secrets_and_hidden_actions_stay_in_the_app() {
    let (store, mut ui, _server) = connect(|settings| {
        settings.hide_key("user").hide_actions(|action| matches!(action, AppAction::Session(_)))
    });
    add(&store, &[1]);
    store.dispatch(SessionAction::logged_in("secret"));
    add(&store, &[2]);
    ui.control(json!({"type": "TOGGLE_ACTION", "id": 1}));
    let history = ui.history();
    assert_eq!(rows(&history), ["0 @@INIT 0", "1 counter/add 0", "2 counter/add 2"]);
    assert!(!history.to_string().contains("secret"));
    assert_eq!(store.select(Session::user), "secret");
    store.dispatch_all((0..1001).map(|_| SessionAction::logged_in("secret")));
    assert_eq!(rows(&ui.history())[3..], ["3 @@HIDDEN 2"]);
}

#[test]
fn the_app_recovers_from_malformed_or_oversized_messages() {
    let (store, mut ui, server) = connect(|settings| settings);
    add(&store, &[1]);
    for text in ["not json", "[]", "7", r##"{"event":"#publish","data":3}"##, &"[".repeat(100_000)]
    {
        ui.raw(text.into());
    }
    ui.0.send(tungstenite::Message::binary(vec![0xff])).unwrap();
    for message in [
        json!(7),
        json!({"type": "DISPATCH", "action": {"type": "TOGGLE_ACTION", "id": -1}}),
        json!({"type": "IMPORT", "state": "{}"}),
    ] {
        ui.send(message);
        assert!(!ui.error().is_empty());
    }
    ui.control(json!({"type": "LOCK_CHANGES", "status": true}));
    // The app hangs up part of the way through.
    _ = ui.0.send(tungstenite::Message::text(" ".repeat(33 << 20)));

    let mut ui = server.accept();
    assert_eq!(rows(&ui.expect("STATE")["payload"]), ["0 @@INIT 0", "1 counter/add 1"]);
    assert_contains(ui.error(), "more than 32 MiB");
    assert!(store.try_dispatch(CounterAction::add(1)).is_ok());
    drop(ui);
    assert_eq!(rows(&server.accept().expect("STATE")["payload"]).len(), 3);
}

/// Large, and its clones can be counted.
#[derive(Clone, Serialize, Deserialize)]
struct Bulky(Arc<str>);

#[slice(serde)]
impl Bulky {
    fn poke(&mut self) {}
}

#[test]
fn a_server_that_never_answers_or_never_reads_holds_nothing_up() {
    for answers in [false, true] {
        let (server, text) = (Server::new(), Arc::<str>::from("x".repeat(1 << 20)));
        let store = Store::builder(Bulky(text.clone()))
            .devtools(DevTools::new("test").server(server.address()).max_age(5))
            .build();
        let _unread = answers.then(|| server.accept());
        for _ in 0..100_000 {
            store.dispatch(BulkyAction::poke());
            // The history, one copy of it on its way out, and a few single ones.
            assert!(Arc::strong_count(&text) <= 2 * 6 + 4);
        }
    }
}

#[test]
fn the_connection_ends_with_the_store() {
    let (store, mut ui, _server) = connect(|settings| settings);
    drop(store);
    assert!(matches!(ui.0.read(), Err(tungstenite::Error::Protocol(_))));
}

#[test]
fn the_ui_is_told_what_is_left_out_when_the_state_is_too_large() {
    let (store, mut ui, _server) = connect(|settings| settings);
    store.dispatch(SessionAction::logged_in(&"x".repeat(5 << 20)));
    add(&store, &[1; 6]);
    assert_contains(ui.error(), "keeps only the newest actions");
    assert_eq!(
        rows(&ui.history()),
        ["0 @@INIT 3", "5 counter/add 4", "6 counter/add 5", "7 counter/add 6"]
    );
    ui.error();

    store.dispatch(SessionAction::logged_in(&"x".repeat(25 << 20)));
    assert_contains(&ui.expect("ACTION")["payload"], "Too large to send");
    assert_contains(ui.error(), "Too large to send");
}

#[test]
fn a_local_store_is_served_with_or_without_an_executor() {
    #[derive(Clone, Default, Serialize, Deserialize)]
    struct Tally(i64, #[serde(skip)] std::rc::Rc<()>);

    #[slice(serde)]
    impl Tally {
        fn add(&mut self, amount: i64) {
            self.0 += amount;
        }
    }

    for has_executor in [false, true] {
        let (server, store) = (Server::new(), slice_runtime::LocalStore::new(Tally::default()));
        let mut monitor = DevTools::new("local").server(server.address()).attach(&store);
        store.dispatch(TallyAction::add(1));
        let (done, is_done) = futures::channel::oneshot::channel();
        let ui = std::thread::spawn(move || {
            let mut ui = server.accept();
            assert_eq!(ui.expect("STATE")["payload"]["computedStates"][1]["state"], json!([1]));
            ui.send(json!({"type": "ACTION", "action": "{type: 'tally/add', payload: 2}"}));
            assert_eq!(ui.expect("ACTION")["payload"], json!([3]));
            ui.control(json!({"type": "TOGGLE_ACTION", "id": 1}));
            ui.settle();
            done.send(()).unwrap();
        });
        if has_executor {
            _ = futures::executor::block_on(futures::future::select(&mut monitor, is_done));
        }
        while !ui.is_finished() {
            monitor.serve();
            std::thread::yield_now();
        }
        ui.join().unwrap();
        assert_eq!(store.read(|tally| (tally.0, *tally.1)), (2, ()));
        drop(store);
        futures::executor::block_on(monitor);
    }
}
