//! A stand-in for the server, which takes a moment over each request.

use std::{pin::Pin, time::Duration};

pub const LATENCY: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq)]
pub struct Article {
    pub title: String,
    pub is_favourite: bool,
}

#[derive(Clone)]
pub struct Api {
    /// Waits for as long as a request takes. A test supplies a wait on its own clock.
    pub travel: fn() -> Pin<Box<dyn Future<Output = ()> + Send>>,
}

impl Api {
    pub async fn log_in(&self, user: &str) -> Result<String, String> {
        self.answer(user.to_owned(), user.is_empty().then_some("a name is needed")).await
    }

    pub async fn feed(&self, user: &str) -> Result<Vec<Article>, String> {
        let article = |topic| Article { title: format!("{topic} for {user}"), is_favourite: false };
        self.answer(["Tea", "Rust"].map(article).into(), None).await
    }

    /// The server refuses this for the second article, to show an optimistic update being undone.
    pub async fn favourite(&self, article: usize) -> Result<(), String> {
        self.answer((), (article == 1).then_some("this article is locked")).await
    }

    pub async fn comment(&self, text: &str) -> Result<(), String> {
        self.answer((), text.is_empty().then_some("a comment needs text")).await
    }

    async fn answer<T>(&self, value: T, refusal: Option<&str>) -> Result<T, String> {
        (self.travel)().await;
        refusal.map_or(Ok(value), |reason| Err(reason.into()))
    }
}
