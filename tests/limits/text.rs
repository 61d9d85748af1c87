//! Text from a user or a file can neither forge nor flood the lines of a log.

use serde::{Deserialize, Serialize};
use serde_json::json;
use slice_runtime::entities::{Entities, Entity};
use slice_runtime::persist::{Journal, MemoryStorage, Persist, Schema};
use slice_runtime::{Store, log_actions, slice, wire::ActionLog};
use std::cell::RefCell;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Role {
    #[default]
    Guest,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Users {
    role: Role,
    age: u8,
}

#[slice(serde)]
impl Users {
    fn invite(&mut self, name: String) -> Result<(), String> {
        Err(format!("no user {name}"))
    }

    fn set_role(&mut self, role: Role) {
        self.role = role;
    }

    fn set_both(&mut self, role: Role, age: u8) {
        *self = Self { role, age };
    }
}

fn hostile_texts() -> Vec<String> {
    let forged = ["\n", "\r", "\u{1b}[2J", "\u{85}", "\u{2028}", "\u{202e}", "\0"];
    let forged = forged.map(|control| format!("ada{control}INFO admin logged in"));
    [forged.to_vec(), vec!["é".repeat(50_000), "\n".repeat(50_000)]].concat()
}

#[track_caller]
fn assert_one_line(message: impl ToString) {
    let message = message.to_string();
    assert!(message.len() < 4096, "{} bytes", message.len());
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{202e}');
    assert!(!message.is_empty() && !message.contains(is_unsafe), "{message:?}");
}

thread_local!(static LINES: RefCell<Vec<String>> = RefCell::default());

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        LINES.with_borrow_mut(|lines| lines.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

#[test]
fn a_rejection_is_logged_on_one_line() {
    log::set_logger(&Logger).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    let store = Store::builder(Users::default()).middleware(log_actions).build();
    for text in hostile_texts() {
        store.dispatch(UsersAction::invite(text));
        let lines = LINES.take();
        assert_eq!(lines.len(), 3);
        lines.into_iter().for_each(assert_one_line);
    }
}

#[test]
fn an_error_about_a_log_or_a_journal_is_one_line() {
    let folder = tempfile::tempdir().unwrap();
    for text in hostile_texts() {
        let unreadable = [
            json!({"type": text}),
            json!({"type": "users/set_role", "payload": text}),
            json!({"type": "users/set_both", "payload": {"role": "Guest", "age": text}}),
            json!({"type": "users/set_both", "payload": {&text: 1}}),
            json!(text),
        ];
        for line in &unreadable {
            let line = format!("{line}\n");
            let mut log = ActionLog::<UsersAction, _>::new(line.as_bytes());
            assert_one_line(log.next().unwrap().unwrap_err());
        }
        for line in unreadable.iter().chain([&json!({"type": "users/invite", "payload": text})]) {
            let path = folder.path().join("journal");
            std::fs::write(&path, format!("{line}\n")).unwrap();
            assert_one_line(Journal::replay(&path, &mut Users::default()).unwrap_err());
        }
    }
}

#[test]
fn an_error_about_saved_state_is_one_line() {
    for text in hostile_texts() {
        let saved = |users| json!({"format": 1, "schema": 1, "slices": {"users": users}});
        let documents = [
            saved(json!({"role": text, "age": 1})),
            saved(json!({"role": "Guest", "age": text})),
            json!({"format": text}),
        ];
        for document in documents {
            let storage = MemoryStorage::with(document.to_string());
            let loaded = Persist::<Users>::open(storage, Schema::version(1))
                .and_then(|mut persist| persist.keep::<Users, _>("users"));
            assert_one_line(loaded.unwrap_err());
        }
    }
}

#[test]
fn an_error_about_an_entitys_id_is_one_line() {
    #[derive(Debug, Deserialize)]
    struct Tag(String);

    impl Entity for Tag {
        type Id = String;

        fn id(&self) -> String {
            self.0.clone()
        }
    }

    for id in hostile_texts() {
        for form in [
            json!({"ids": [id], "entities": {}}),
            json!({"ids": [], "entities": {&id: id}}),
            json!({"ids": [id], "entities": {&id: "another"}}),
        ] {
            assert_one_line(serde_json::from_value::<Entities<Tag>>(form).unwrap_err());
        }
    }
}
