//! [`AppSetup`], the builder in which an app says what its server sends to its browser.

use crate::page::{AnyApi, Page, PageApi, SharedSlice, SharedState};
use serde::{Serialize, de::DeserializeOwned};
use slice_query::{Api, Client, Config};
use slice_runtime::persist::{Persist, PersistError, Schema};
use slice_runtime::{Accepts, Contains, Slice, Store, StoreError};
use slice_web::LocalStorage;
use std::{any::type_name, fmt, sync::Arc};

type Startup<S> = Box<dyn FnOnce(&Store<S>) + Send>;

/// A store, its query clients, and the choice of what goes from the server to the browser. The same
/// code makes it on both sides, and on a server it runs once for each request.
///
/// Give it to `provide_app` in Leptos, `use_app_provider` in Dioxus, or `AppProvider` in Yew.
///
/// ```no_run
#[doc = include_str!("example.txt")]
/// let setup = AppSetup::new(Store::new(App::default()))
///     .api(Shop)
///     .share(|app| &mut app.session)
///     .restore("cart", Schema::default, CartAction::restored);
/// ```
///
/// In the examples of its methods, `hydrate` stands in for the framework. It takes a server's
/// set-up and a browser's, and returns the browser's store once the page has hydrated.
#[must_use = "a set-up does nothing until it is given to a binding's provider"]
pub struct AppSetup<S: Slice> {
    store: Store<S>,
    shared: Vec<SharedSlice<S>>,
    apis: Vec<Arc<dyn AnyApi>>,
    startups: Vec<Startup<S>>,
}

impl<S: Slice + Clone + Send + Sync> AppSetup<S> {
    /// Starts a set-up from `store`, which may come from a builder. None of its state goes to the
    /// browser until [`share`](Self::share) or [`api`](Self::api) says so.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let on_server = Store::new(App::default());
    /// on_server.dispatch(CartAction::add(7));
    ///
    /// let browser = hydrate(AppSetup::new(on_server), AppSetup::new(Store::new(App::default())));
    /// assert!(browser.read(|app| app.cart.0.is_empty()));
    /// ```
    pub fn new(store: Store<S>) -> Self {
        Self { store, shared: Vec::new(), apis: Vec::new(), startups: Vec::new() }
    }

    /// Sends one slice to the browser, which hydrates from what the server rendered and then goes
    /// on from the server's last value. Use it for what only the server knows, such as who is
    /// logged in. `place` finds the slice in the state.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let setup = |store: Store<App>| AppSetup::new(store).share(|app| &mut app.session);
    ///
    /// let on_server = Store::new(App::default());
    /// on_server.dispatch(SessionAction::log_in("guest".into()));
    ///
    /// let browser = hydrate(setup(on_server), setup(Store::new(App::default())));
    /// assert_eq!(browser.read(|app| app.session.0.clone()), Some("guest".into()));
    /// ```
    ///
    /// The visitor can read all of a shared slice in the page's source. A slice that is not shared
    /// starts in the browser as the browser's own code made it.
    pub fn share<T, UniquePath>(mut self, place: fn(&mut S) -> &mut T) -> Self
    where
        T: Slice + Clone + Serialize + DeserializeOwned + Send + Sync,
        S: Contains<T, UniquePath>,
    {
        self.shared.push(SharedSlice::new(place));
        self
    }

    /// Makes a query client for `api`, which the query hooks then find. Call it once for each API
    /// whose cache is in the state. The entries that the server's hooks render go to the browser,
    /// and the rest of the cache does not.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// AppSetup::new(Store::new(App::default())).api(Shop);
    /// ```
    ///
    /// # Panics
    ///
    /// Outside a browser, if there is no tokio runtime.
    pub fn api<A, UniquePath: 'static>(self, api: A) -> Self
    where
        A: Api<Cache: Serialize + DeserializeOwned>,
        S: Contains<A::Cache, UniquePath> + Accepts<<A::Cache as Slice>::Action, UniquePath>,
    {
        self.api_with(api, Config::platform())
    }

    /// Makes a query client as [`api`](Self::api) does, with options or an executor of your own.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// let config = slice_query::Config::platform().retries(2);
    /// AppSetup::new(Store::new(App::default())).api_with(Shop, config);
    /// ```
    pub fn api_with<A, UniquePath: 'static>(mut self, api: A, config: Config) -> Self
    where
        A: Api<Cache: Serialize + DeserializeOwned>,
        S: Contains<A::Cache, UniquePath> + Accepts<<A::Cache as Slice>::Action, UniquePath>,
    {
        let client = Client::new(self.store.scope(), api, config);
        self.apis.push(Arc::new(PageApi::new(client)));
        self
    }

    /// Keeps a slice in the browser's `localStorage`, under `name`. Once the page has hydrated,
    /// `action` is dispatched with what was saved, and again whenever another tab saves. Its
    /// reducer has to put that value in. `schema` gives the version and the migrations of what is
    /// saved. A server does nothing.
    ///
    /// ```no_run
    #[doc = include_str!("example.txt")]
    /// AppSetup::new(Store::new(App::default()))
    ///     .restore("cart", Schema::default, CartAction::restored);
    /// ```
    ///
    /// If the storage cannot be read or the action is rejected, the store's error handler is told.
    /// The slice is then not saved, so what the storage holds stays as it is.
    pub fn restore<T, A, Path, ActionPath>(
        self,
        name: &'static str,
        schema: fn() -> Schema,
        action: fn(T) -> A,
    ) -> Self
    where
        T: Slice + Serialize + DeserializeOwned,
        A: 'static,
        S: Contains<T, Path> + Accepts<A, ActionPath>,
    {
        self.after_hydration(move |store| {
            let start = || -> Result<(), PersistError> {
                let mut file = Persist::open(LocalStorage::open(name)?, schema())?;
                if let Some(saved) = file.keep_in_sync(name, action)?
                    && let Err(rejection) = store.try_dispatch(action(saved))
                {
                    store.report(rejection.into());
                    return Ok(());
                }
                file.start(store)?.detach();
                Ok(())
            };
            if let Err(error) = start() {
                store.report(StoreError::Background { task: "persist", error: error.into() });
            }
        })
    }

    /// Runs `start` in the browser once the page has hydrated, and never on a server. Use it for
    /// whatever would make the first render differ from the server's.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # fn item_in_the_address_bar() -> u32 { 7 }
    /// let setup = || {
    ///     AppSetup::new(Store::new(App::default()))
    ///         .after_hydration(|store| store.dispatch(CartAction::add(item_in_the_address_bar())))
    /// };
    ///
    /// let browser = hydrate(setup(), setup());
    /// assert_eq!(browser.read(|app| app.cart.0.clone()), [7]);
    /// ```
    pub fn after_hydration(mut self, start: impl FnOnce(&Store<S>) + Send + 'static) -> Self {
        self.startups.push(Box::new(start));
        self
    }

    /// Turns the set-up into its store and the page that records it. A binding's provider calls
    /// this.
    #[doc(hidden)]
    pub fn __into_page(self) -> (Store<S>, Page) {
        let Self { store, shared, apis, startups } = self;
        let own = store.clone();
        let start = move || {
            for startup in startups {
                startup(&own);
            }
        };
        let state = SharedState::new(store.clone(), shared);
        (store, Page::new(Box::new(state), apis, Box::new(start)))
    }
}

impl<S: Slice> fmt::Debug for AppSetup<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AppSetup").field(&type_name::<S>()).finish()
    }
}
