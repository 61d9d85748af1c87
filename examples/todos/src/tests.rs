//! Drives the app with keys, and checks what it draws in a fake terminal.

use crate::session::{Message, Session};
use ratatui::crossterm::event::{Event, KeyCode};
use ratatui::{Terminal, backend::TestBackend};
use slice_runtime::persist::{MemoryStorage, Saver};
use slice_runtime::{Store, StoreError};
use std::sync::mpsc::{self, Receiver};

struct Running {
    store: Store<crate::app::App>,
    session: Session,
    messages: Receiver<Message>,
    terminal: Terminal<TestBackend>,
    _saver: Saver,
}

impl Running {
    fn on(storage: &MemoryStorage) -> Self {
        let (store, _saver) = crate::app::open(storage.clone(), None).unwrap();
        let (sender, messages) = mpsc::channel();
        let terminal = Terminal::new(TestBackend::new(60, 9)).unwrap();
        let mut running = Self {
            session: Session::new(store.clone(), sender),
            store,
            messages,
            terminal,
            _saver,
        };
        running.redraw();
        running
    }

    fn redraw(&mut self) {
        for message in self.messages.try_iter() {
            assert!(self.session.handle(message, &mut self.terminal).unwrap().is_continue());
        }
    }

    /// Presses the keys, and returns how many frames that drew.
    fn press(&mut self, keys: &str) -> usize {
        let before = self.terminal.get_frame().count();
        for key in keys.chars() {
            let code = match key {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '⌫' => KeyCode::Backspace,
                '⎋' => KeyCode::Esc,
                _ => KeyCode::Char(key),
            };
            let flow =
                self.session.handle(Message::Input(Event::Key(code.into())), &mut self.terminal);
            assert!(flow.unwrap().is_continue());
            self.redraw();
        }
        self.terminal.get_frame().count() - before
    }

    fn line(&self, y: u16) -> String {
        let buffer = self.terminal.backend().buffer();
        String::from_iter((0..60).map(|x| buffer[(x, y)].symbol())).trim_matches([' ', '│']).into()
    }

    fn rows(&self) -> Vec<String> {
        (2..6).map(|y| self.line(y)).filter(|line| !line.is_empty()).collect()
    }
}

#[test]
fn the_keyboard_takes_a_todo_through_its_whole_life() {
    let mut app = Running::on(&MemoryStorage::default());
    assert_eq!(app.rows(), ["Nothing to do. Press a to add something."]);
    app.press("aquince\nateaa⌫\nanever⎋a \namilk");
    assert_eq!(app.line(7), "Add: milk");
    app.press("\nk ke jam\n");
    assert_eq!(app.rows(), ["> [ ] quince jam", "[x] tea", "[ ] milk"]);
    assert_eq!(app.line(0), "All 3 │ Open 2 │ Done 1");
    app.press("dc");
    assert_eq!(app.rows(), ["> [ ] milk"]);
}

#[test]
fn the_filter_and_the_search_narrow_the_list_until_something_is_added() {
    let mut app = Running::on(&MemoryStorage::default());
    app.press("aTea\nasteak\namilk\n \t");
    assert_eq!(app.rows(), ["> [ ] Tea", "[ ] steak"]);
    app.press("/teak");
    assert_eq!(app.rows(), ["> [ ] steak"]);
    app.press("\n\t");
    assert_eq!(app.rows(), ["Nothing matches."]);
    app.press("ajam\n");
    assert_eq!(app.rows(), ["[ ] Tea", "[ ] steak", "[x] milk", "> [ ] jam"]);
}

#[test]
fn a_restart_keeps_the_undone_list_without_its_history() {
    let storage = MemoryStorage::default();
    let mut app = Running::on(&storage);
    app.press("atea\namilk\nd\td");
    app.press("uur");
    assert_eq!(app.rows(), ["> [ ] tea"]);
    drop(app);
    let mut app = Running::on(&storage);
    assert_eq!(app.press("u"), 0);
    assert_eq!(app.rows(), ["> [ ] tea"]);
}

#[test]
fn a_frame_is_drawn_only_when_the_screen_changes() {
    let mut app = Running::on(&MemoryStorage::default());
    assert_eq!(app.press("atea\n"), 5);
    assert_eq!(app.press("jkxr⎋c"), 0);
    assert_eq!(app.press(" "), 1);
}

#[test]
fn a_background_failure_shows_until_it_is_dismissed() {
    let mut app = Running::on(&MemoryStorage::default());
    app.store.report(StoreError::Background { task: "persist", error: "disk full".into() });
    app.redraw();
    assert_eq!(app.line(7), "persist failed: disk full");
    app.press("⎋");
    assert!(app.line(7).starts_with("a add"));
}
