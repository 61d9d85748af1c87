//! An app that is on a login page or on its main page, and may show a dialog over either.
//!
//! The state has no way to be on both pages, or to hold notes for nobody.

use slice_runtime::{Store, combine, slice, some};

#[derive(Default)]
struct Login {
    name: String,
}

#[slice]
impl Login {
    fn typed(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    #[slice(no_rollback)]
    fn submitted(&mut self) -> Result<(), &'static str> {
        if self.name.is_empty() { Err("type a name first") } else { Ok(()) }
    }
}

struct Home {
    user: String,
    notes: Vec<String>,
}

#[slice]
impl Home {
    /// The limit on notes is not in the action. The reducer reads it from the app's `Plan`.
    #[slice(no_rollback)]
    fn wrote(&mut self, note: &str, #[slice(read)] plan: &Plan) -> Result<(), &'static str> {
        if self.notes.len() == plan.most_notes {
            return Err("the plan has no room for another note");
        }
        self.notes.push(note.into());
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} has the notes {:?}", self.user, self.notes)
    }
}

#[combine(reducers)]
enum Page {
    Login(Login),
    Home(Home),
}

#[combine]
impl Page {
    #[on(LoginAction::Submitted)]
    fn enter(&mut self) {
        if let Page::Login(Login { name }) = self {
            *self = Page::Home(Home { user: std::mem::take(name), notes: Vec::new() });
        }
    }

    #[on(ConfirmAction::Accepted)]
    fn leave(&mut self) {
        *self = Page::Login(Login::default());
    }
}

struct Confirm {
    question: &'static str,
}

#[slice]
impl Confirm {
    fn accepted(&mut self) {}
    fn declined(&mut self) {}

    fn question(&self) -> &str {
        self.question
    }
}

struct Plan {
    most_notes: usize,
}

#[slice]
impl Plan {}

#[combine(reducers)]
struct App {
    page: Page,
    dialog: Option<Confirm>,
    plan: Plan,
}

#[combine]
impl App {
    fn log_out(&mut self) {
        self.dialog = Some(Confirm { question: "Log out, and lose your notes?" });
    }

    #[on(ConfirmAction::Accepted | ConfirmAction::Declined)]
    fn close_dialog(&mut self) {
        self.dialog = None;
    }
}

fn main() {
    let app =
        App { page: Page::Login(Login::default()), dialog: None, plan: Plan { most_notes: 1 } };
    let store = Store::builder(app).on_error(|_, error| println!("{error}")).build();
    let _page = store.watch(PageFields::home().select(Home::summary), |home| {
        println!("{}", home.as_deref().unwrap_or("back on the login page"));
    });
    let _dialog = store.watch(some::<Confirm>().select(Confirm::question), |question| {
        println!("{}", question.as_deref().unwrap_or("the dialog has closed"));
    });

    store.dispatch(HomeAction::wrote("too early"));
    store.dispatch(LoginAction::typed("guest"));
    store.dispatch(LoginAction::submitted());
    store.dispatch(HomeAction::wrote("buy tea"));
    store.dispatch(HomeAction::wrote("buy milk"));
    store.dispatch(AppOwnAction::log_out());
    store.dispatch(ConfirmAction::accepted());
}
