//! How the blog talks to its server: the token on each request, and the errors that come back.

use reqwest::{Method, RequestBuilder, StatusCode, header::RETRY_AFTER};
use serde::de::DeserializeOwned;
use slice_runtime::{Scope, slice};
use std::{fmt, time::Duration};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Session {
    token: u32,
}

#[slice]
impl Session {
    fn renewed(&mut self, token: u32) {
        self.token = token;
    }

    fn token(&self) -> u32 {
        self.token
    }
}

#[derive(Debug)]
pub enum Error {
    Expired,
    /// The server is busy. It may have said how long to wait before the next try.
    Busy(Option<Duration>),
    Refused(String),
    Unreachable(reqwest::Error),
}

impl Error {
    pub fn is_expired(&self) -> bool {
        matches!(self, Self::Expired)
    }

    pub fn is_busy(&self) -> bool {
        matches!(self, Self::Busy(_))
    }

    /// Whether the error may be temporary, so that a retry is worthwhile.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Busy(_) | Self::Unreachable(_))
    }

    pub fn pause(&self) -> Option<Duration> {
        if let Self::Busy(pause) = self { *pause } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Expired => "the session has ended",
            Self::Busy(_) => "the server is busy",
            Self::Refused(reason) => reason,
            Self::Unreachable(_) => "the server cannot be reached",
        })
    }
}

#[derive(Clone)]
pub struct Http {
    client: reqwest::Client,
    url: String,
    session: Scope<Session>,
}

impl Http {
    pub fn new(url: String, session: Scope<Session>) -> Self {
        Self { client: reqwest::Client::new(), url, session }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let token = self.session.select(Session::token);
        self.client.request(method, format!("{}/{path}", self.url)).bearer_auth(token)
    }

    pub async fn renew_token(self) -> Result<(), Error> {
        let token = send(self.request(Method::POST, "token")).await?;
        self.session.dispatch(SessionAction::renewed(token));
        Ok(())
    }
}

pub async fn send<T: DeserializeOwned>(request: RequestBuilder) -> Result<T, Error> {
    let response = request.send().await.map_err(Error::Unreachable)?;
    match response.status() {
        status if status.is_success() => response.json().await.map_err(Error::Unreachable),
        StatusCode::UNAUTHORIZED => Err(Error::Expired),
        StatusCode::TOO_MANY_REQUESTS => {
            let header = response.headers().get(RETRY_AFTER);
            let seconds = header.and_then(|header| header.to_str().ok()?.parse().ok());
            Err(Error::Busy(seconds.map(Duration::from_secs)))
        }
        _ => Err(response.text().await.map_or_else(Error::Unreachable, Error::Refused)),
    }
}
