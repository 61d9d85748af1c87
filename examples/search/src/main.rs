//! Search as you type: a listener debounces the keystrokes, and each key aborts the open request.
//! The server is slow for short queries, so answers would otherwise arrive out of order.
//!
//! `cargo run -p search -- TEXT` types TEXT in two bursts, and shows each change of state.

mod server;
#[cfg(test)]
mod tests;

use futures::{FutureExt, StreamExt, future::BoxFuture};
use slice_runtime::effects::{Listeners, Status, Timer, TokioTimer};
use slice_runtime::{Store, slice, store::Shared};
use std::{error::Error, sync::Arc, time::Duration};
use tokio::time::sleep;

const DEBOUNCE: Duration = Duration::from_millis(150);

type Reply = BoxFuture<'static, reqwest::Result<Vec<String>>>;

/// Asks the server for the words that start with a query. A test has a fake one.
#[derive(Clone)]
pub struct Api(Arc<dyn Fn(String) -> Reply + Send + Sync>);

impl Api {
    fn over_http(client: reqwest::Client, url: String) -> Self {
        Self(Arc::new(move |query| {
            let request = client.get(&url).query(&[("q", query)]);
            async { request.send().await?.error_for_status()?.json().await }.boxed()
        }))
    }
}

type Results = Status<Vec<String>, reqwest::Error>;

#[derive(Clone, Default)]
struct Search {
    query: String,
    results: Results,
}

#[slice]
impl Search {
    fn typed(&mut self, key: char) {
        self.query.push(key);
        self.results = Status::Idle;
    }

    #[slice(thunk, abort_on = SearchAction::Typed { .. })]
    async fn fetch(#[slice(provided)] api: Api, query: String) -> reqwest::Result<Vec<String>> {
        api.0(query).await
    }

    #[on(thunk = SearchAction::fetch)]
    fn track(&mut self, status: Results) {
        self.results = status;
    }

    fn query(&self) -> &str {
        &self.query
    }

    fn screen(&self) -> String {
        let results = match &self.results {
            Status::Idle => String::new(),
            Status::Loading => "searching...".into(),
            Status::Ready(words) => format!("found {words:?}"),
            Status::Failed(error) => format!("failed: {error}"),
        };
        format!("> {:<12}{results}", self.query)
    }
}

fn search_after_a_pause(
    listeners: &Listeners<Search, Shared>,
    timer: impl Timer<Sleep: Send> + Send + Sync + 'static,
) {
    let paused = listeners.on_change(Search::query).debounce(timer, DEBOUNCE);
    // The run's result is dropped, since `track` has put it in the state already.
    paused.spawn(|cx, query| cx.store().run(SearchAction::fetch(query)).map(drop)).detach();
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let text = std::env::args().nth(1).filter(|text| !text.is_empty()).unwrap_or("store".into());
    let client = reqwest::Client::builder().no_proxy().build()?;
    let api = Api::over_http(client, format!("http://{}/", server::start().await?));

    let store = Store::builder(Search::default()).provide(api).build();
    let _screen = store.watch(Search::screen, |screen| println!("{screen}"));
    search_after_a_pause(&Listeners::new(&store, |task| drop(tokio::spawn(task))), TokioTimer);

    for (index, key) in text.chars().enumerate() {
        sleep(if index == 2 { DEBOUNCE * 2 } else { DEBOUNCE / 5 }).await;
        store.dispatch(SearchAction::typed(key));
    }

    let settled = store
        .stream(|search: &Search| matches!(search.results, Status::Ready(_) | Status::Failed(_)));
    settled.any(std::future::ready).await;
    Ok(())
}
