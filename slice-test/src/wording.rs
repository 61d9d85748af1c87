//! Small parts of the messages with which a test fails.

use std::any::Any;

/// The most items of a list that a message shows.
const ITEMS: usize = 10;
/// The most characters of a line that a message shows.
pub(crate) const WIDTH: usize = 160;

/// "1 action" or "2 actions".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Each item on an indented line of its own.
pub(crate) fn list(items: &[String]) -> String {
    let mut text = String::new();
    for item in items.iter().take(ITEMS) {
        for line in item.lines() {
            text += &format!("\n    {}", shortened(line));
        }
    }
    if items.len() > ITEMS {
        text += &format!("\n    and {} more", items.len() - ITEMS);
    }
    text
}

pub(crate) fn shortened(line: &str) -> String {
    match line.char_indices().nth(WIDTH) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.into(),
    }
}

pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<&str>().copied();
    text.or_else(|| Some(panic.downcast_ref::<String>()?.as_str())).unwrap_or("no message")
}
