//! Runs the app's function that renews its credentials, once for all the requests that need it.

use super::Engine;
use super::attempt::{catching, within};
use crate::erased::AnyError;
use crate::lock;
use crate::task::Running;
use futures_channel::oneshot::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The longest that a renewal may take. Every request waits for it, so it needs a timeout even if the
/// requests have none.
const LONGEST_RUN: Duration = Duration::from_secs(30);

/// How one run of the app's renewal function has ended.
pub(super) type Verdict = Result<(), AnyError>;

#[derive(Default)]
pub(super) struct Renewals(Mutex<State>);

#[derive(Default)]
struct State {
    /// How many runs have ended or were dropped.
    ended: u64,
    /// The verdict of the last run, or `None` if that run was dropped.
    last: Option<Verdict>,
    /// The task of the run in progress, and the requests that await its verdict.
    open: Option<(Running, Vec<Sender<Verdict>>)>,
}

impl Renewals {
    /// How many runs have ended. A request notes this before it reads the credentials, to learn later
    /// whether they have been renewed since.
    pub(super) fn ended(&self) -> u64 {
        lock(&self.0).ended
    }

    /// The verdict of the run that is open, if one is.
    pub(super) fn open_run(&self) -> Option<Receiver<Verdict>> {
        let mut state = lock(&self.0);
        let (_, waiters) = state.open.as_mut()?;
        let (sender, receiver) = oneshot::channel();
        waiters.push(sender);
        Some(receiver)
    }

    /// Drops the open run, which must not log a user in again after a logout. Says whether there was
    /// one.
    pub(super) fn abandon(&self) -> bool {
        let mut state = lock(&self.0);
        let open = state.open.take();
        (state.ended, state.last) = (state.ended + 1, None);
        drop(state);
        open.is_some()
    }

    fn end(&self, run: u64, verdict: Verdict) {
        let mut state = lock(&self.0);
        if state.ended != run {
            return;
        }
        (state.ended, state.last) = (run + 1, Some(verdict.clone()));
        let open = state.open.take();
        drop(state);
        for waiter in open.into_iter().flat_map(|(_, waiters)| waiters) {
            _ = waiter.send(verdict.clone());
        }
    }
}

impl Engine {
    /// Renews the credentials for a request that the server refused, and gives the verdict.
    ///
    /// `ended` is how many runs had ended when the request read its credentials. If a run is open or has
    /// ended since, the request gets that run's verdict, and no new run begins. The receiver is
    /// cancelled if the run is dropped.
    pub(super) fn renew(&self, ended: u64) -> Receiver<Verdict> {
        let (sender, receiver) = oneshot::channel();
        let mut state = lock(&self.group.renewals.0);
        if let Some((_, waiters)) = &mut state.open {
            waiters.push(sender);
        } else if state.ended == ended {
            // The run has its own task, so that a new token is not lost if the request is cancelled.
            let (group, config) = (Arc::clone(&self.group), Arc::clone(&self.config));
            let run = async move {
                let verdict = catching(async {
                    let renew = config.failures.renew.as_ref().expect("an error was found expired");
                    within(&config, config.timeout.min(LONGEST_RUN), |_| renew()).await
                });
                group.renewals.end(ended, verdict.await);
            };
            let (running, task) = Running::new(Box::pin(run), self.context.clone(), None);
            state.open = Some((running, vec![sender]));
            drop(state);
            (self.config.spawn)(task);
        } else if let Some(verdict) = state.last.clone() {
            _ = sender.send(verdict);
        }
        receiver
    }
}
