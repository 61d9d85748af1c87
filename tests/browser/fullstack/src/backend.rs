//! Answers the page's questions, and keeps count for the tests.

use crate::model::Refusal;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;
use tokio::sync::watch;

#[derive(Default)]
pub struct Books {
    /// How often each visitor has asked each question.
    pub asked: BTreeMap<String, BTreeMap<String, u32>>,
    /// The visitors and questions whose answers wait.
    pub held: BTreeSet<(String, String)>,
    /// The visitors whose stores are alive.
    pub alive: BTreeSet<String>,
    /// The visitors and questions of the calls that have not ended.
    pub open: Vec<(String, String)>,
}

pub static BOOKS: LazyLock<watch::Sender<Books>> = LazyLock::new(watch::Sender::default);

/// Waits until the books pass `test`.
pub async fn until(test: impl FnMut(&Books) -> bool) {
    drop(BOOKS.subscribe().wait_for(test).await);
}

pub fn hold(visitor: &str, question: &str, is_held: bool) {
    let key = (visitor.to_owned(), question.to_owned());
    BOOKS.send_modify(|books| {
        _ = if is_held { books.held.insert(key) } else { books.held.remove(&key) }
    });
}

pub fn visitor_of(headers: &axum::http::HeaderMap) -> String {
    let cookie = headers.get("cookie").and_then(|cookie| cookie.to_str().ok());
    cookie.and_then(|cookie| cookie.strip_prefix("visitor=")).unwrap_or("nobody").into()
}

/// `visitor` finds out who is asking. It is called after a wait, which may have changed the thread.
pub async fn answer(visitor: impl Fn() -> String, question: String) -> Result<String, Refusal> {
    let (key, mut times) = ((visitor(), question.clone()), 0);
    BOOKS.send_modify(|books| {
        let count =
            books.asked.entry(key.0.clone()).or_default().entry(question.clone()).or_default();
        *count += 1;
        times = *count;
        books.open.push(key.clone());
    });
    let _open = Open(key.clone());
    tokio::task::yield_now().await;
    until(|books| !books.held.contains(&key)).await;
    match (question.as_str(), times) {
        ("hours", _) | ("retried", 1) => Err(Refusal::Closed { until: 9 }),
        _ => Ok(format!("{question} {times} for {}", visitor())),
    }
}

struct Open((String, String));

impl Drop for Open {
    fn drop(&mut self) {
        BOOKS.send_modify(|books| {
            let index = books.open.iter().position(|open| *open == self.0).unwrap();
            books.open.swap_remove(index);
        });
    }
}

/// A part of one visitor's state.
pub struct Alive(String);

impl Alive {
    pub fn new(visitor: &str) -> Self {
        BOOKS.send_modify(|books| _ = books.alive.insert(visitor.into()));
        Self(visitor.into())
    }
}

impl Drop for Alive {
    fn drop(&mut self) {
        BOOKS.send_modify(|books| _ = books.alive.remove(&self.0));
    }
}
