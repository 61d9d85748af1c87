use crate::Task;
use slice_runtime::store::{MaybeSend, Shared};
use slice_runtime::{ActionType, effects::Timer};
use std::{fmt, pin::Pin, sync::Arc, time::Duration};

/// What a client is told of the world outside.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Focus,
    Reconnect,
}

pub(crate) type Guard = Box<dyn Send + Sync>;
type Listen = fn(Arc<dyn Fn(Occasion) + Send + Sync>) -> Guard;

/// A client's executor, timer and clock, and the defaults of its endpoints.
#[derive(Clone)]
#[must_use]
pub struct Config {
    pub(crate) spawn: Arc<dyn Fn(Task) + Send + Sync>,
    pub(crate) sleep: Arc<dyn Fn(Duration) -> Task + Send + Sync>,
    pub(crate) now: Arc<dyn Fn() -> Duration + Send + Sync>,
    pub(crate) listen: Option<Listen>,
    pub(crate) inspect_actions: Option<Arc<dyn Fn(ActionType) + Send + Sync>>,
    pub(crate) keep_unused: Duration,
    pub(crate) max_unused: usize,
    pub(crate) stale_after: Duration,
    pub(crate) retries: u32,
    pub(crate) backoff: (Duration, Duration),
    pub(crate) timeout: Duration,
}

impl Config {
    /// `spawn` hands a task to an executor. `clock` gives the time since 1970, which goes into the
    /// cache, so that saved data keeps its age.
    pub fn new<T>(
        spawn: impl Fn(Task) + Send + Sync + 'static,
        timer: T,
        clock: impl Fn() -> Duration + Send + Sync + 'static,
    ) -> Self
    where
        T: Timer + Send + Sync + 'static,
        Pin<Box<T::Sleep>>: MaybeSend<Shared>,
    {
        let sleep = move |duration| {
            let sleep = Task::new(Box::pin(timer.sleep(duration)));
            Task::new(futures_util::FutureExt::map(sleep, drop))
        };
        Self {
            spawn: Arc::new(spawn),
            sleep: Arc::new(sleep),
            now: Arc::new(clock),
            listen: None,
            inspect_actions: None,
            keep_unused: Duration::from_secs(60),
            max_unused: usize::MAX,
            stale_after: Duration::MAX,
            retries: 0,
            backoff: (Duration::from_millis(500), Duration::from_secs(30)),
            timeout: Duration::MAX,
        }
    }

    /// The current tokio runtime, and its clock (feature `tokio`). The client may then be used from
    /// any thread.
    ///
    /// # Panics
    ///
    /// Outside a runtime.
    #[cfg(feature = "tokio")]
    pub fn tokio() -> Self {
        let (runtime, started) = (tokio::runtime::Handle::current(), tokio::time::Instant::now());
        let epoch = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::new(
            move |task| drop(runtime.spawn(task)),
            tokio::time::sleep,
            move || epoch + started.elapsed(),
        )
    }

    /// A page's event loop and clock (feature `web`). The client hears when the page gains focus and
    /// when the network is back.
    #[cfg(feature = "web")]
    pub fn browser() -> Self {
        use send_wrapper::SendWrapper;
        const LONGEST_TIMEOUT: Duration = Duration::from_millis(i32::MAX as u64);

        let sleep = |mut time: Duration| {
            SendWrapper::new(async move {
                while time > LONGEST_TIMEOUT {
                    gloo_timers::future::sleep(LONGEST_TIMEOUT).await;
                    time -= LONGEST_TIMEOUT;
                }
                gloo_timers::future::sleep(time).await;
            })
        };
        let now = || Duration::from_millis(js_sys::Date::now() as u64);
        let listen: Listen = |tell| {
            let events = [
                ("focus", Occasion::Focus),
                ("visibilitychange", Occasion::Focus),
                ("online", Occasion::Reconnect),
            ];
            let listeners = web_sys::window().map(|window| {
                events.map(|(event, occasion)| {
                    let (tell, document) = (tell.clone(), window.document());
                    gloo_events::EventListener::new(&window, event, move |_| {
                        if occasion == Occasion::Reconnect
                            || !document.as_ref().is_some_and(|page| page.hidden())
                        {
                            tell(occasion);
                        }
                    })
                })
            });
            Box::new(SendWrapper::new(listeners))
        };
        Self { listen: Some(listen), ..Self::new(wasm_bindgen_futures::spawn_local, sleep, now) }
    }

    /// `Config::browser()` in a browser and `Config::tokio()` anywhere else, for code that a server
    /// and a browser share. It needs the feature of the one that it stands for.
    ///
    /// ```no_run
    /// use slice_query::Config;
    /// use std::time::Duration;
    ///
    /// let config = Config::platform().stale_after(Duration::from_secs(30));
    /// ```
    ///
    /// # Panics
    ///
    /// Outside a browser, if there is no tokio runtime.
    #[cfg(any(
        all(feature = "web", target_family = "wasm", target_os = "unknown"),
        all(feature = "tokio", not(all(target_family = "wasm", target_os = "unknown")))
    ))]
    pub fn platform() -> Self {
        #[cfg(all(target_family = "wasm", target_os = "unknown"))]
        return Self::browser();
        #[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
        return Self::tokio();
    }

    /// How long an entry stays after its last subscriber has gone. The default is 60 seconds.
    pub fn keep_unused(self, keep_unused: Duration) -> Self {
        Self { keep_unused, ..self }
    }

    /// How many entries without a subscriber may stay. Beyond that, the longest unused one goes. By
    /// default there is no bound.
    pub fn max_unused(self, max_unused: usize) -> Self {
        Self { max_unused, ..self }
    }

    /// The age at which a new subscriber fetches data again. By default it does not age.
    pub fn stale_after(self, stale_after: Duration) -> Self {
        Self { stale_after, ..self }
    }

    /// How often a failed query is tried again. The default is never. A mutation is only retried if it
    /// says so itself.
    pub fn retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// The pause before a retry doubles from `first` up to `longest`, and is then shortened at random by
    /// up to half. The default is half a second, up to 30.
    pub fn backoff(self, first: Duration, longest: Duration) -> Self {
        Self { backoff: (first, longest), ..self }
    }

    /// How long one attempt, or each page of one, may take. By default there is no limit.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Calls `inspect` with the type of each action that the client is about to dispatch. A test store
    /// or a logger can so tell the cache's own actions from the app's. It must not use the client.
    ///
    /// ```
    /// use slice_query::testing::Simulation;
    ///
    /// let config = Simulation::default().config().inspect_actions(|action| println!("cache: {action}"));
    /// ```
    pub fn inspect_actions(self, inspect: impl Fn(ActionType) + Send + Sync + 'static) -> Self {
        Self { inspect_actions: Some(Arc::new(inspect)), ..self }
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config").finish_non_exhaustive()
    }
}
