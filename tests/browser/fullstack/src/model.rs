//! The state and the API of the page.

use serde::{Deserialize, Serialize};
use slice_query::{Config, api};
use slice_runtime::effects::Status;
use slice_runtime::{Store, combine, persist::Schema, slice};
use slice_yew::AppSetup;
use std::sync::Arc;
use std::{fmt, pin::Pin, time::Duration};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Refusal {
    Closed { until: u32 },
    Unreachable(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "refused: {self:?}")
    }
}

#[cfg(not(target_family = "wasm"))]
pub type Reply = Pin<Box<dyn Future<Output = Result<String, Refusal>> + Send>>;
#[cfg(target_family = "wasm")]
pub type Reply = Pin<Box<dyn Future<Output = Result<String, Refusal>>>>;

/// Asks the backend, in the way of one framework.
#[derive(Clone)]
pub struct Desk(pub Arc<dyn Fn(String) -> Reply + Send + Sync>);

#[api(serde, tag = String)]
impl Desk {
    #[query(provides = [question])]
    pub async fn ask(&self, question: &str) -> Result<String, Refusal> {
        self.0(question.into()).await
    }

    /// Its data is stale by the time that the browser has it.
    #[query(stale_after = Duration::ZERO)]
    pub async fn time(&self) -> Result<String, Refusal> {
        self.0("time".into()).await
    }

    /// It leaves the cache with its last subscriber.
    #[query(keep_unused = Duration::ZERO)]
    pub async fn unkept(&self) -> Result<String, Refusal> {
        self.0("unkept".into()).await
    }

    /// Its first attempt fails.
    #[query(retries = 1)]
    pub async fn retried(&self) -> Result<String, Refusal> {
        self.0("retried".into()).await
    }
}

/// It goes to the browser. A thunk fills it while the server renders.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Visit {
    name: String,
    views: u32,
    notes: Vec<String>,
}

#[slice]
impl Visit {
    pub fn viewed(&mut self) {
        self.views += 1;
    }

    #[slice(thunk)]
    pub async fn load_notes(#[slice(dependency)] desk: Desk) -> Result<String, Refusal> {
        desk.0("notes".into()).await
    }

    #[on(thunk = VisitAction::load_notes)]
    fn track(&mut self, status: Status<String, Refusal>) {
        if let Status::Ready(note) = status {
            self.notes = vec![note.clone(), note.to_uppercase()];
        }
    }

    pub fn heading(&self) -> String {
        format!("{} has {} view", self.name, self.views)
    }

    pub fn note_count(&self) -> usize {
        self.notes.len()
    }
}

impl Visit {
    pub fn note(&self, index: usize) -> String {
        self.notes[index].clone()
    }
}

/// It is kept in `localStorage`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Theme {
    is_dark: bool,
}

#[slice]
impl Theme {
    pub fn toggle(&mut self) {
        self.is_dark = !self.is_dark;
    }

    pub fn restored(&mut self, saved: Theme) {
        *self = saved;
    }

    pub fn is_dark(&self) -> bool {
        self.is_dark
    }
}

/// It must not go to the browser. On a server it counts the stores that are alive.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Secret {
    text: String,
    #[cfg(feature = "ssr")]
    #[serde(skip)]
    _alive: Option<Arc<crate::backend::Alive>>,
}

#[slice]
impl Secret {}

#[combine]
#[derive(Clone, Default)]
pub struct State {
    visit: Visit,
    theme: Theme,
    secret: Secret,
    desk: DeskCache,
}

/// A browser has no `visitor`.
pub fn store(visitor: Option<String>) -> Store<State> {
    let mut state = State::default();
    if let Some(visitor) = visitor.filter(|_| cfg!(feature = "ssr")) {
        state.visit.name =
            format!("{visitor} </script><script>window.injected = 1</script><!-- \u{2028}\\u003c");
        state.secret.text = "the server's secret".into();
        #[cfg(feature = "ssr")]
        (state.secret._alive = Some(Arc::new(crate::backend::Alive::new(&visitor))));
    }
    Store::builder(state).on_error(|_, error| panic!("{error}")).build()
}

pub fn config() -> Config {
    Config::platform().backoff(Duration::ZERO, Duration::ZERO)
}

pub fn setup(store: Store<State>, desk: Desk) -> AppSetup<State> {
    AppSetup::new(store).api_with(desk, config()).share(|state| &mut state.visit).restore(
        "theme",
        Schema::default,
        ThemeAction::restored,
    )
}

/// The text for an answer, which needs the error's type.
pub fn text(outcome: Result<Arc<String>, slice_query::QueryError<Refusal>>) -> String {
    match outcome {
        Ok(answer) => answer.to_string(),
        Err(error) => match error.failure() {
            Some(Refusal::Closed { until }) => format!("closed until {until}"),
            _ => format!("unexpected: {error}"),
        },
    }
}
