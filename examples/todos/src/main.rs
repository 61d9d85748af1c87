//! A todo list for the terminal: `cargo run -p todos -- [FILE] [--devtools[=PORT]]`.
//!
//! It is saved to FILE, `todos.json` by default. With `--devtools` it appears in Redux DevTools.

mod app;
mod filter;
mod keys;
mod session;
#[cfg(test)]
mod tests;
mod todos;
mod ui;
mod view;

use ratatui::crossterm::event;
use session::{Message, Session};
use slice_runtime::{Store, devtools::DevTools, persist::FileStorage};
use std::io::{self, IsTerminal};
use std::{error::Error, process::ExitCode, sync::mpsc};

const USAGE: &str = "usage: todos [FILE] [--devtools[=PORT]]";

fn run() -> Result<(), Box<dyn Error>> {
    let (mut path, mut devtools) = (None, None);
    for argument in std::env::args_os().skip(1) {
        let text = argument.to_string_lossy();
        match text.strip_prefix("--devtools=") {
            Some(port) => {
                devtools = Some(
                    DevTools::new("todos")
                        .server(([127, 0, 0, 1], port.parse().map_err(|_| USAGE)?)),
                )
            }
            None if text == "--devtools" => devtools = Some(DevTools::new("todos")),
            None if text.starts_with('-') || path.is_some() => return Err(USAGE.into()),
            None => path = Some(argument),
        }
    }
    if !io::stdout().is_terminal() {
        return Err("todos needs a terminal".into());
    }
    let (store, saver) =
        app::open(FileStorage::open(path.unwrap_or("todos.json".into()))?, devtools)?;
    let shown = show(store);
    ratatui::restore();
    saver.close()?;
    Ok(shown?)
}

fn show(store: Store<app::App>) -> io::Result<()> {
    let mut terminal = ratatui::try_init()?;
    let (sender, messages) = mpsc::channel();
    let mut session = Session::new(store, sender.clone());
    std::thread::spawn(move || {
        while sender.send(event::read().map_or(Message::Hangup, Message::Input)).is_ok() {}
    });
    for message in messages {
        if session.handle(message, &mut terminal)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    slice_examples::exit_code(run())
}
