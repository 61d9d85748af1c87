//! TodoMVC in egui, which needs no bindings: it draws inside `read`, and sends what the user did
//! with `dispatch_later`.

use egui::{Key, TextEdit, Ui};
use slice_runtime::Store;
use todomvc::{App, AppOwnAction, Filter, ScreenAction, Todo, TodosAction};

pub struct View {
    store: Store<App>,
    new_title: String,
    edited_title: String,
}

impl View {
    pub fn new(store: Store<App>) -> Self {
        Self { store, new_title: String::new(), edited_title: String::new() }
    }

    pub fn draw(&mut self, ui: &mut Ui) {
        self.store.clone().read(|app| {
            self.header(ui, app);
            for todo in app.todos.list().iter().filter(|todo| app.screen.filter().admits(todo)) {
                ui.horizontal(|ui| {
                    if app.screen.is_editing(todo.id) {
                        self.editor(ui, todo);
                    } else {
                        self.item(ui, todo);
                    }
                });
            }
            ui.separator();
            ui.horizontal(|ui| self.footer(ui, app));
        });
    }

    fn header(&mut self, ui: &mut Ui, app: &App) {
        ui.heading("todos");
        if let Some(error) = app.screen.error() {
            ui.colored_label(ui.visuals().error_fg_color, error);
        }
        let input =
            ui.add(TextEdit::singleline(&mut self.new_title).hint_text("What needs to be done?"));
        if input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.store.dispatch_later(TodosAction::add(&std::mem::take(&mut self.new_title)));
            input.request_focus();
        }
    }

    fn item(&mut self, ui: &mut Ui, todo: &Todo) {
        if ui.checkbox(&mut { todo.completed }, &todo.title).changed() {
            self.store.dispatch_later(TodosAction::toggle(todo.id));
        }
        if ui.small_button("Edit").clicked() {
            self.edited_title.clone_from(&todo.title);
            self.store.dispatch_later(ScreenAction::edit(todo.id));
        }
        if ui.small_button("Remove").clicked() {
            self.store.dispatch_later(TodosAction::remove(todo.id));
        }
    }

    fn editor(&mut self, ui: &mut Ui, todo: &Todo) {
        let input = ui.text_edit_singleline(&mut self.edited_title);
        if ui.input(|input| input.key_pressed(Key::Escape)) {
            self.store.dispatch_later(ScreenAction::stop_editing());
        } else if input.lost_focus() {
            self.store.dispatch_later(AppOwnAction::finish_editing(todo.id, &self.edited_title));
        } else if !input.has_focus() {
            input.request_focus();
        }
    }

    fn footer(&self, ui: &mut Ui, app: &App) {
        ui.label(format!("{} left", app.todos.remaining()));
        for (filter, label, route) in Filter::LINKS {
            if ui.selectable_label(app.screen.filter() == filter, label).clicked() {
                self.store.dispatch_later(ScreenAction::navigate(route));
            }
        }
        if app.todos.has_completed() && ui.button("Clear completed").clicked() {
            self.store.dispatch_later(TodosAction::clear_completed());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use egui::accesskit::Role;
    use egui_kittest::{Harness, kittest::Queryable};

    fn click(harness: &mut Harness<'_>, label: &str) {
        harness.get_by_label(label).click();
        harness.run_steps(3);
    }

    fn enter(harness: &mut Harness<'_>, text: &str) {
        harness.event(egui::Event::Text(text.into()));
        harness.key_press(Key::Enter);
        harness.run_steps(3);
    }

    #[test]
    fn clicks_while_it_draws_reach_the_store() {
        let store = Store::new(App::default());
        let mut view = View::new(store.clone());
        let harness = &mut Harness::new_ui(move |ui| view.draw(ui));
        harness.get_by_role(Role::TextInput).focus();
        harness.run_steps(2);
        enter(harness, "Buy tea");
        enter(harness, "Walk");
        click(harness, "Walk");
        harness.get_by_label("1 left");

        click(harness, "Active");
        assert!(harness.query_by_label("Walk").is_none());
        click(harness, "Edit");
        enter(harness, " leaves");
        click(harness, "Clear completed");
        let titles = store
            .read(|app| Vec::from_iter(app.todos.list().iter().map(|todo| todo.title.clone())));
        assert_eq!(titles, ["Buy tea leaves"]);
    }
}
