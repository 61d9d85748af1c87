//! The runtime alone, as a page would use it.

use serde::{Deserialize, Serialize};
use slice_runtime::devtools::DevTools;
use slice_runtime::effects::{Listeners, TokioTimer};
use slice_runtime::persist::{MemoryStorage, Persist, Saver, Schema};
use slice_runtime::{LocalStore, Rejection, Store, combine, slice};
use slice_web::LocalStorage;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::{cell::RefCell, rc::Rc, time::Duration};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};

static CLONES: AtomicU32 = AtomicU32::new(0);

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Notes(Vec<String>);

impl Clone for Notes {
    fn clone(&self) -> Self {
        CLONES.fetch_add(1, SeqCst);
        Self(self.0.clone())
    }
}

#[slice(serde)]
impl Notes {
    fn add(&mut self, text: String) {
        assert_ne!(text, "panic in a reducer");
        self.0.push(text);
    }

    fn synced(&mut self, notes: Notes) {
        *self = notes;
    }

    fn all(&self) -> &[String] {
        &self.0
    }

    #[slice(thunk)]
    async fn fetch(#[slice(dependency)] reply: js_sys::Promise) -> Result<String, String> {
        Ok(JsFuture::from(reply).await.unwrap().as_string().unwrap())
    }

    #[on(NotesAction::FetchFulfilled { value, .. })]
    fn fetched(&mut self, value: &str) {
        self.0.push(value.into());
    }
}

#[combine(serde)]
#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    notes: Notes,
}

#[wasm_bindgen]
pub struct App {
    store: Store<State>,
    saver: Option<Saver>,
    errors: Rc<RefCell<Vec<String>>>,
}

#[wasm_bindgen]
impl App {
    pub fn unsaved() -> Self {
        Self::with(State::default())
    }

    fn with(state: State) -> Self {
        console_error_panic_hook::set_once();
        let errors = Rc::<RefCell<Vec<_>>>::default();
        let sink = errors.clone();
        let store = Store::builder(state)
            .executor(spawn_local)
            .on_error(move |_, error| sink.borrow_mut().push(error.to_string()))
            .devtools(DevTools::new("Notes").max_age(3))
            .build();
        Self { store, saver: None, errors }
    }

    pub fn saved(version: u32, delay: u32) -> Result<Self, JsError> {
        let schema = (1..version)
            .fold(Schema::version(version), |schema, from| schema.migrate_from(from, |_| Ok(())));
        let file = Persist::open(LocalStorage::open("notes")?, schema)?;
        let mut file = file.max_delay(Duration::from_millis(delay.into()));
        let mut app = Self::with(State {
            notes: file.keep_in_sync("notes", NotesAction::synced)?.unwrap_or_default(),
        });
        app.saver = Some(file.start(&app.store)?);
        Ok(app)
    }

    pub fn add(&self, text: String) {
        self.store.dispatch(NotesAction::add(text));
    }

    pub fn notes(&self) -> Vec<String> {
        self.store.select(Notes::all)
    }

    pub fn errors(&self) -> Vec<String> {
        self.errors.take()
    }

    pub fn remove_backups(&self) -> Result<(), JsError> {
        Ok(self.saver.iter().try_for_each(Saver::remove_backups)?)
    }

    pub fn fetch(&self, reply: js_sys::Promise) {
        self.store.spawn(NotesAction::fetch(reply));
    }

    /// After a pause in the typing, adds what `answer` resolves to.
    pub fn listen(&self, timer: &str, answer: js_sys::Function) {
        let listener = Listeners::new(&self.store, spawn_local)
            .on_action(|action: &NotesAction| matches!(action, NotesAction::Add { text } if text.ends_with('?')));
        let pause = Duration::from_millis(30);
        let listener = match timer {
            "tokio" => listener.debounce(TokioTimer, pause),
            _ => listener.debounce(gloo_timers::future::sleep, pause),
        };
        let effect = listener.spawn(move |cx, ()| {
            let reply =
                JsFuture::from(js_sys::Promise::from(answer.call0(&JsValue::NULL).unwrap()));
            async move { cx.dispatch(NotesAction::add(reply.await.unwrap().as_string().unwrap())) }
        });
        effect.detach();
    }

    pub fn panic_in(&self, place: &str) {
        let store = &self.store;
        match place {
            "a reducer" => self.add("panic in a reducer".into()),
            "a read" => store.read(|_| panic!("first")),
            "a batch" => store.batch(|| panic!("first")),
            "a transaction" => {
                _ = store.transaction(|_| -> Result<(), Rejection> { panic!("first") })
            }
            "a watcher" => {
                store.subscribe(|_| panic!("first")).detach();
                self.add("wake".into());
            }
            _ => panic!("first"),
        }
    }

    /// Answers each question from a watcher.
    pub fn echo(&self) {
        let answer = |store: &Store<State>| {
            if store.read(|state| state.notes.0.last().is_some_and(|last| last.ends_with('?'))) {
                store.dispatch(NotesAction::add("echo".into()));
            }
        };
        self.store.subscribe(answer).detach();
    }
}

#[wasm_bindgen]
pub fn clones() -> u32 {
    CLONES.load(SeqCst)
}

/// Shows a `LocalStore` in DevTools, and gives a function that reads it.
#[wasm_bindgen]
pub fn local_store() -> JsValue {
    let store = LocalStore::new(State::default());
    spawn_local(DevTools::new("Local").attach(&store));
    Closure::<dyn Fn() -> Vec<String>>::new(move || store.select(Notes::all)).into_js_value()
}

/// What a saver on any other storage has written after its delay.
#[wasm_bindgen]
pub async fn saved_in_memory() -> Result<String, JsError> {
    let (storage, store) = (MemoryStorage::default(), Store::new(State::default()));
    let mut file =
        Persist::open(storage.clone(), Schema::default())?.max_delay(Duration::from_millis(10));
    file.keep::<Notes, _>("notes")?;
    let saver = file.start(&store)?;
    store.dispatch(NotesAction::add("tea".into()));
    gloo_timers::future::TimeoutFuture::new(100).await;
    let document = String::from_utf8(storage.document().unwrap_or_default())?;
    saver.close()?;
    Ok(document)
}
