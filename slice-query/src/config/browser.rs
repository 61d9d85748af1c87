//! The config for a browser, which uses the page's event loop, clock and events.

use super::{Config, Guard, Occasion};
use gloo_events::EventListener;
use send_wrapper::SendWrapper;
use std::{sync::Arc, time::Duration};

/// The longest timeout that a browser supports. It fires a longer one at once.
const LONGEST_TIMEOUT: Duration = Duration::from_millis(i32::MAX as u64);

impl Config {
    /// A page's event loop and clock (feature `web`). The client hears when the page is hidden or
    /// gains focus, and when the network goes or is back.
    ///
    /// ```no_run
    /// let config = slice_query::Config::browser().retries(2);
    /// ```
    pub fn browser() -> Self {
        let timer = |time| SendWrapper::new(sleep(time));
        let now = || Duration::from_millis(js_sys::Date::now() as u64);
        Self { listen: Some(listen), ..Self::new(wasm_bindgen_futures::spawn_local, timer, now) }
    }
}

async fn sleep(mut time: Duration) {
    while time > LONGEST_TIMEOUT {
        gloo_timers::future::sleep(LONGEST_TIMEOUT).await;
        time -= LONGEST_TIMEOUT;
    }
    gloo_timers::future::sleep(time).await;
}

fn listen(tell: Arc<dyn Fn(Occasion) + Send + Sync>) -> Guard {
    // A worker has no window.
    let Some(window) = web_sys::window() else { return Box::new(()) };
    if visibility() == Occasion::Hide {
        tell(Occasion::Hide);
    }
    if !window.navigator().on_line() {
        tell(Occasion::Disconnect);
    }
    let on = |event, occasion: fn() -> Occasion| {
        let tell = tell.clone();
        EventListener::new(&window, event, move |_| tell(occasion()))
    };
    Box::new(SendWrapper::new([
        on("focus", visibility),
        on("visibilitychange", visibility),
        on("offline", || Occasion::Disconnect),
        on("online", || Occasion::Reconnect),
    ]))
}

fn visibility() -> Occasion {
    let page = web_sys::window().and_then(|window| window.document());
    if page.is_some_and(|page| page.hidden()) { Occasion::Hide } else { Occasion::Focus }
}
