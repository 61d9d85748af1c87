//! Saves a store's state in the browser's `localStorage`, and hears when another tab saves.

use crate::writers::Writers;
use gloo_events::EventListener;
use send_wrapper::SendWrapper;
use slice_runtime::persist::{PersistError, Storage};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fmt, io, sync::Arc, task::Waker};
use web_sys::wasm_bindgen::{JsCast, JsValue};
use web_sys::{DomException, StorageEvent};

/// One key of the browser's `localStorage`, as a [`Storage`] that tabs share. Give it to
/// `Persist::open` to keep state across reloads, and in step between tabs.
///
/// ```no_run
/// use slice_runtime::persist::{Persist, Schema};
/// use slice_runtime::{Store, slice};
///
/// #[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
/// struct Notes(Vec<String>);
///
/// #[slice]
/// impl Notes {
///     fn synced(&mut self, notes: Notes) { *self = notes }
/// }
///
/// let mut file = Persist::open(slice_web::LocalStorage::open("notes")?, Schema::default())?;
/// let store = Store::new(file.keep_in_sync("notes", NotesAction::synced)?.unwrap_or_default());
/// file.start(&store)?.detach();
/// # Ok::<(), slice_runtime::persist::PersistError>(())
/// ```
pub struct LocalStorage {
    key: String,
    writers: Writers,
    heard: Arc<Heard>,
    listeners: Option<SendWrapper<[EventListener; 3]>>,
}

/// What the page's events have said about whether the storage was cleared.
#[derive(Default)]
struct Heard {
    /// Whether the page is in the back/forward cache, where it gets no events and could miss a
    /// clearing.
    is_away: AtomicBool,
    /// Whether the storage may have been cleared since the last read.
    may_be_cleared: AtomicBool,
}

impl Heard {
    /// Notes an event, and says whether the value of `key` may have changed.
    fn note(&self, event: &web_sys::Event, key: &str) -> bool {
        let Some(change) = event.dyn_ref::<StorageEvent>() else {
            let is_away = event.type_() == "pagehide";
            self.is_away.store(is_away, Relaxed);
            self.may_be_cleared.store(true, Relaxed);
            return !is_away;
        };
        let is_ours = change.key().is_none_or(|changed| changed == key);
        self.may_be_cleared.fetch_or(is_ours && change.new_value().is_none(), Relaxed);
        is_ours
    }
}

impl LocalStorage {
    /// Opens `key` in the browser's `localStorage`. The saved state goes under that key, and the
    /// backup that a migration makes goes under `KEY.v1.bak`.
    ///
    /// A server has no such storage, and a browser may forbid it, so be ready to run without:
    ///
    /// ```
    /// use slice_web::LocalStorage;
    ///
    /// match LocalStorage::open("notes") {
    ///     Ok(storage) => { /* Give it to `Persist::open`. */ }
    ///     Err(error) => assert!(error.to_string().contains("there is no localStorage here")),
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// If the browser forbids storage, or the code is not running in a browser's page.
    pub fn open(key: impl Into<String>) -> Result<Self, PersistError> {
        let key = key.into();
        area().map_err(|source| PersistError::Io { file: name(&key), source })?;
        let tab = (js_sys::Math::random() * 2_f64.powi(48)) as u64;
        Ok(Self { key, writers: Writers::new(tab), heard: Arc::default(), listeners: None })
    }

    /// Removes the backups, and gives each with its key.
    fn take_backups(&self) -> io::Result<Vec<(String, String)>> {
        let (area, mut backups) = (area()?, Vec::new());
        let keys = js_sys::Object::keys(area.unchecked_ref::<js_sys::Object>());
        for key in keys.iter().filter_map(|key| key.as_string()).filter(|key| self.is_backup(key)) {
            let backup = area.get_item(&key).map_err(failure)?.unwrap_or_default();
            area.remove_item(&key).map_err(failure)?;
            backups.push((key, backup));
        }
        Ok(backups)
    }

    fn is_backup(&self, key: &str) -> bool {
        let version = || key.strip_prefix(&self.key)?.strip_prefix(".v")?.strip_suffix(".bak");
        version().is_some_and(|version| version.split('.').all(|part| part.parse::<u32>().is_ok()))
    }
}

impl Storage for LocalStorage {
    fn name(&self) -> String {
        name(&self.key)
    }

    fn read(&mut self, _limit: usize) -> io::Result<Option<Vec<u8>>> {
        let stored = area()?.get_item(&self.key).map_err(failure)?;
        let Heard { is_away, may_be_cleared } = &*self.heard;
        let may_be_cleared = may_be_cleared.swap(false, Relaxed) || is_away.load(Relaxed);
        Ok(self.writers.read(stored, may_be_cleared)?.map(String::into_bytes))
    }

    fn write(&mut self, document: &[u8]) -> io::Result<()> {
        self.writers
            .write(text(document)?, |text| area()?.set_item(&self.key, text).map_err(failure))
    }

    /// Saves a copy under `KEY.v1.bak`. If a different backup has that key, it uses `KEY.v1.2.bak`,
    /// and so on.
    fn back_up(&mut self, schema: u32, document: &[u8]) -> io::Result<()> {
        let (area, document) = (area()?, text(document)?);
        let mut key = format!("{}.v{schema}.bak", self.key);
        for copy in 2.. {
            if area.get_item(&key).map_err(failure)?.is_none_or(|other| other == document) {
                break;
            }
            key = format!("{}.v{schema}.{copy}.bak", self.key);
        }
        area.set_item(&key, document).map_err(failure)
    }

    fn remove_backups(&mut self) -> io::Result<()> {
        self.take_backups().map(drop)
    }

    /// Removes the backups to make room for `document`. They are put back if it still does not fit.
    fn __write_over_backups(&mut self, document: &[u8]) -> Option<io::Result<()>> {
        let (area, backups) = (area().ok()?, self.take_backups().ok()?);
        if self.write(document).is_ok() {
            return Some(Ok(()));
        }
        for (key, backup) in backups {
            _ = area.set_item(&key, &backup);
        }
        None
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn on_change(&mut self, waker: Waker) {
        let listen = |window: web_sys::Window| {
            ["storage", "pagehide", "pageshow"].map(|kind| {
                let (key, heard, waker) = (self.key.clone(), self.heard.clone(), waker.clone());
                EventListener::new(&window, kind, move |event| {
                    if heard.note(event, &key) {
                        waker.wake_by_ref();
                    }
                })
            })
        };
        self.listeners = crate::window().map(listen).map(SendWrapper::new);
    }
}

impl fmt::Debug for LocalStorage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LocalStorage").field(&self.key).finish()
    }
}

fn name(key: &str) -> String {
    format!("localStorage[{key:?}]")
}

fn area() -> io::Result<web_sys::Storage> {
    let missing = || io::Error::new(io::ErrorKind::Unsupported, "there is no localStorage here");
    crate::window().ok_or_else(missing)?.local_storage().map_err(failure)?.ok_or_else(missing)
}

fn text(document: &[u8]) -> io::Result<&str> {
    str::from_utf8(document).map_err(io::Error::other)
}

fn failure(error: JsValue) -> io::Error {
    match error.dyn_ref().map(DomException::name).as_deref() {
        Some("QuotaExceededError") => io::Error::new(
            io::ErrorKind::StorageFull,
            "the browser's storage for this site is full",
        ),
        Some("SecurityError") => io::Error::new(
            io::ErrorKind::PermissionDenied,
            "the browser forbids this site to store data",
        ),
        _ => io::Error::other(format!("{error:?}")),
    }
}

#[test]
fn outside_a_page_opening_is_an_error() {
    let error = LocalStorage::open("notes").unwrap_err().to_string();
    assert_eq!(error, r#"localStorage["notes"]: there is no localStorage here"#);
}
