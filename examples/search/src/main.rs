//! Search as you type: a listener debounces the keystrokes, and a thunk keeps only the latest
//! request. The server is slow for short queries, so answers would otherwise arrive out of order.
//!
//! `cargo run -p search -- TEXT` types TEXT in two bursts, and shows each change of state.

mod server;

use futures::StreamExt;
use slice_runtime::effects::{Listeners, Status, TokioTimer};
use slice_runtime::{Store, slice};
use std::{error::Error, time::Duration};
use tokio::time::sleep;

const DEBOUNCE: Duration = Duration::from_millis(150);

#[derive(Clone)]
pub struct Api {
    client: reqwest::Client,
    url: String,
}

type Results = Status<Vec<String>, reqwest::Error>;

#[derive(Default)]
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

    #[slice(thunk, concurrency = "latest")]
    async fn fetch(#[slice(dependency)] api: Api, query: String) -> reqwest::Result<Vec<String>> {
        api.client
            .get(api.url)
            .query(&[("q", query)])
            .send()
            .await?
            .error_for_status()?
            .json()
            .await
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

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let text = std::env::args().nth(1).filter(|text| !text.is_empty()).unwrap_or("store".into());
    let client = reqwest::Client::builder().no_proxy().build()?;
    let api = Api { client, url: format!("http://{}/", server::start().await?) };

    let store = Store::new(Search::default());
    let _screen = store.watch(Search::screen, |screen| println!("{screen}"));
    let listeners = Listeners::new(&store, |task| drop(tokio::spawn(task)));
    let _search = listeners.on_change(Search::query).debounce(TokioTimer, DEBOUNCE).spawn(
        move |cx, query| {
            let run = cx.store().run(SearchAction::fetch(api.clone(), query));
            // The outcome is in the state already.
            async { drop(run.await) }
        },
    );

    for (index, key) in text.chars().enumerate() {
        sleep(if index == 2 { DEBOUNCE * 2 } else { DEBOUNCE / 5 }).await;
        store.dispatch(SearchAction::typed(key));
    }

    let settled = store
        .stream(|search: &Search| matches!(search.results, Status::Ready(_) | Status::Failed(_)));
    settled.any(std::future::ready).await;
    Ok(())
}
