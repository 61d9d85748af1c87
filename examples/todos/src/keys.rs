//! Turns keys into actions.

use crate::app::{App, Screen};
use crate::filter::FilterAction;
use crate::todos::TodosAction;
use crate::ui::{Prompt, Purpose, UiAction};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use slice_runtime::{Store, undo::UndoAction};
use std::ops::ControlFlow;

/// Dispatches the actions for one key. Returns `Break` when the user quits.
pub fn handle(store: &Store<App>, screen: &Screen, key: KeyEvent) -> ControlFlow<()> {
    // Windows reports AltGr, which types a character, as Control and Alt together.
    let control =
        key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
    match (&screen.ui.prompt, key.code) {
        (_, KeyCode::Char('c')) if control => return ControlFlow::Break(()),
        _ if control => {}
        (None, KeyCode::Char('q')) => return ControlFlow::Break(()),
        (None, code) => in_list(store, screen, code),
        (Some(prompt), code) => in_prompt(store, prompt.clone(), code),
    }
    ControlFlow::Continue(())
}

fn in_list(store: &Store<App>, screen: &Screen, code: KeyCode) {
    use KeyCode::{Char, Delete, Down, End, Enter, Esc, Home, Tab, Up};
    match (code, screen.selected()) {
        (Char('j') | Down, _) => store.dispatch(UiAction::select(screen.ui.row + 1)),
        (Char('k') | Up, _) => store.dispatch(UiAction::select(screen.ui.row.saturating_sub(1))),
        (Char('g') | Home, _) => store.dispatch(UiAction::select(0)),
        (Char('G') | End, _) => store.dispatch(UiAction::select(screen.visible.len())),
        (Char('a'), _) => store.dispatch(UiAction::open_prompt(Purpose::Add, "")),
        (Char('/'), _) => store.dispatch(UiAction::open_prompt(Purpose::Search, &screen.search)),
        (Char('e') | Enter, Some(todo)) => {
            store.dispatch(UiAction::open_prompt(Purpose::Rename(todo.id), &todo.text))
        }
        (Char(' '), Some(todo)) => store.dispatch(TodosAction::toggle(todo.id)),
        (Char('d') | Delete, Some(todo)) => store.dispatch(TodosAction::remove(todo.id)),
        (Char('c'), _) if screen.counts.1 > 0 => store.dispatch(TodosAction::clear_done()),
        (Char('u'), _) => store.dispatch(UndoAction::Undo),
        (Char('r'), _) => store.dispatch(UndoAction::Redo),
        (Tab, _) => store.dispatch(FilterAction::next_tab()),
        (Esc, _) if screen.ui.error.is_some() => store.dispatch(UiAction::dismiss()),
        (Esc, _) if !screen.search.is_empty() => {
            store.dispatch(FilterAction::search(String::new()))
        }
        _ => {}
    }
}

fn in_prompt(store: &Store<App>, Prompt { purpose, mut text }: Prompt, code: KeyCode) {
    match code {
        KeyCode::Char(character) => text.push(character),
        KeyCode::Backspace => _ = text.pop(),
        KeyCode::Esc => text.clear(),
        KeyCode::Enter => {}
        _ => return,
    }
    let ends = matches!(code, KeyCode::Enter | KeyCode::Esc);
    let entered = text.trim().to_owned();
    // The batch gives the two actions one notification, and so one frame.
    store.batch(|| {
        store.dispatch(if ends { UiAction::dismiss() } else { UiAction::typed(text) });
        match purpose {
            Purpose::Search => store.dispatch(FilterAction::search(entered)),
            _ if !ends || entered.is_empty() => {}
            Purpose::Add => store.dispatch(TodosAction::add(entered)),
            Purpose::Rename(id) => store.dispatch(TodosAction::rename(id, entered)),
        }
    });
}
