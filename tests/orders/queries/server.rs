//! A server that delays, reorders, loses and refuses requests, and whose tokens expire.

use crate::ms;
use fastrand::Rng;
use futures::channel::mpsc::UnboundedSender;
use serde::{Deserialize, Serialize};
use slice_test::sleep_between;
use std::sync::{Arc, Mutex, MutexGuard};

pub const NOTES: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Token {
    pub user: u32,
    pub generation: u32,
}

#[derive(Debug, PartialEq)]
pub enum Error {
    Unreachable,
    Busy,
    Expired,
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}

/// What the server has told one user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seen<T> {
    pub user: u32,
    pub value: T,
}

/// A mutation's argument. Each has another value, and later ones have higher values.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub user: u32,
    pub note: usize,
    pub value: u32,
}

pub struct State {
    rng: Rng,
    pub is_rough: bool,
    pub is_reachable: bool,
    pub generation: u32,
    pub notes: [u32; NOTES],
    pub streams: Vec<(usize, UnboundedSender<u32>)>,
    /// Each change with its endpoint, in the order in which they were carried out.
    pub changes: Vec<(&'static str, Change)>,
    pub requests: u32,
    pub renewals: u32,
    /// The changes that one user made, and that were sent as another.
    pub impostors: Vec<Change>,
}

#[derive(Clone)]
pub struct Server(Arc<Mutex<State>>);

impl Server {
    pub fn new(rng: Rng) -> Self {
        Self(Arc::new(Mutex::new(State {
            rng,
            is_rough: true,
            is_reachable: true,
            generation: 0,
            notes: [0; NOTES],
            streams: Vec::new(),
            changes: Vec::new(),
            requests: 0,
            renewals: 0,
            impostors: Vec::new(),
        })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    fn happens_once_in(&self, times: u8) -> bool {
        let mut state = self.state();
        state.is_rough && state.rng.u8(..times) == 0
    }

    async fn travel(&self) {
        if self.happens_once_in(15) {
            std::future::pending::<()>().await;
        }
        sleep_between(ms(1), ms(400)).await;
    }

    pub async fn request<T>(
        &self,
        token: Token,
        serve: impl FnOnce(&mut State) -> T,
    ) -> Result<Seen<T>, Error> {
        self.state().requests += 1;
        if !self.state().is_reachable || self.happens_once_in(12) {
            return Err(Error::Unreachable);
        }
        self.travel().await;
        let answer = if token.generation != self.state().generation {
            Err(Error::Expired)
        } else if self.happens_once_in(8) {
            Err(Error::Busy)
        } else {
            Ok(Seen { user: token.user, value: serve(&mut self.state()) })
        };
        self.travel().await;
        answer
    }

    pub async fn change(
        &self,
        token: Token,
        endpoint: &'static str,
        change: Change,
    ) -> Result<(), Error> {
        if token.user != change.user {
            self.state().impostors.push(change);
        }
        let carry_out = |state: &mut State| {
            state.notes[change.note] = change.value;
            state.changes.push((endpoint, change));
            state.streams.retain(|(note, stream)| {
                *note != change.note || stream.unbounded_send(change.value).is_ok()
            });
        };
        self.request(token, carry_out).await.map(drop)
    }

    pub async fn renew(&self, token: Token) -> Token {
        self.state().renewals += 1;
        sleep_between(ms(1), ms(400)).await;
        Token { generation: self.state().generation, ..token }
    }
}
