//! Connects the store to a terminal.

use crate::app::{App, Screen};
use crate::{keys, view};
use ratatui::crossterm::event::Event;
use ratatui::{Terminal, backend::Backend, widgets::ListState};
use slice_runtime::{Store, Subscription, memo::Memo};
use std::ops::ControlFlow;
use std::sync::mpsc::Sender;

pub enum Message {
    Input(Event),
    /// The screen's contents have changed, by a key or from DevTools.
    Changed,
    /// The terminal is gone.
    Hangup,
}

pub struct Session {
    store: Store<App>,
    screen: Memo<App, Screen>,
    list: ListState,
    _watch: Subscription,
}

impl Session {
    /// Sends `Changed` for the first frame, and whenever another is needed.
    pub fn new(store: Store<App>, messages: Sender<Message>) -> Self {
        let screen = Screen::selector();
        _ = messages.send(Message::Changed);
        let _watch = store.watch(screen.clone(), move |_| _ = messages.send(Message::Changed));
        Self { store, screen, list: ListState::default(), _watch }
    }

    pub fn handle<B: Backend>(
        &mut self,
        message: Message,
        terminal: &mut Terminal<B>,
    ) -> Result<ControlFlow<()>, B::Error> {
        let screen = self.store.select(&self.screen);
        match message {
            Message::Input(Event::Key(key)) if !key.is_release() => {
                return Ok(keys::handle(&self.store, &screen, key));
            }
            Message::Changed | Message::Input(Event::Resize(..)) => {
                _ = terminal.draw(|frame| view::draw(frame, &screen, &mut self.list))?
            }
            Message::Input(_) => {}
            Message::Hangup => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(()))
    }
}
