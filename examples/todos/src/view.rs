//! Draws the screen with ratatui.

use crate::app::Screen;
use crate::todos::Todo;
use crate::ui::{Prompt, Purpose};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, List, ListState, Paragraph, Tabs, Wrap};

const HELP: [&str; 2] = [
    "a add   e edit   space done   d delete   c clear done",
    "u undo  r redo   tab filter   / search   q quit",
];

/// Draws one frame. `list` remembers how far the list is scrolled.
pub fn draw(frame: &mut Frame, screen: &Screen, list: &mut ListState) {
    let [top, middle, bottom] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(2)])
            .areas(frame.area());

    let (open, done) = screen.counts;
    let tabs =
        Tabs::new([format!("All {}", open + done), format!("Open {open}"), format!("Done {done}")]);
    frame.render_widget(
        tabs.select(screen.tab as usize).highlight_style(Style::new().cyan().bold().underlined()),
        top,
    );

    let title = if screen.search.is_empty() {
        " todos ".into()
    } else {
        format!(" todos with {:?} (esc clears) ", screen.search)
    };
    let block = Block::bordered().border_type(BorderType::Rounded).title(title);
    if screen.visible.is_empty() {
        let hint = if open + done == 0 {
            " Nothing to do. Press a to add something."
        } else {
            " Nothing matches."
        };
        frame.render_widget(Paragraph::new(hint.dim()).block(block), middle);
    } else {
        list.select(Some(screen.ui.row));
        let rows = List::new(screen.visible.iter().map(row))
            .block(block)
            .highlight_symbol("> ")
            .highlight_style(Style::new().bold());
        frame.render_stateful_widget(rows, middle, list);
    }

    match (&screen.ui.prompt, &screen.ui.error) {
        (Some(prompt), _) => draw_prompt(frame, prompt, bottom),
        (None, Some(error)) => frame
            .render_widget(Paragraph::new(error.as_str().red()).wrap(Wrap { trim: true }), bottom),
        (None, None) => frame.render_widget(Paragraph::new(HELP.join("\n")).dim(), bottom),
    }
}

fn row(todo: &Todo) -> Line<'_> {
    if todo.done {
        Line::from(vec!["[x] ".green(), todo.text.as_str().dim().crossed_out()])
    } else {
        Line::from(vec!["[ ] ".into(), todo.text.as_str().into()])
    }
}

fn draw_prompt(frame: &mut Frame, prompt: &Prompt, area: Rect) {
    let label = match prompt.purpose {
        Purpose::Add => "Add: ",
        Purpose::Rename(_) => "Edit: ",
        Purpose::Search => "Search: ",
    };
    let line = Line::from(vec![label.cyan(), prompt.text.as_str().into()]);
    let width = u16::try_from(line.width()).unwrap_or(u16::MAX);
    let scroll = width.saturating_sub(area.width.saturating_sub(1));
    let [input, help] = Layout::vertical([Constraint::Length(1); 2]).areas(area);
    frame.render_widget(Paragraph::new(line).scroll((0, scroll)), input);
    frame.render_widget("enter accept   esc cancel".dim(), help);
    frame.set_cursor_position((input.x + width - scroll, input.y));
}
