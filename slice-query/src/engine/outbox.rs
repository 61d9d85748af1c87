//! The line in which `offline` mutations wait, for the network and for each other.

use crate::lock;
use futures_channel::oneshot::{self, Receiver, Sender};
use std::task::{Poll, Waker};
use std::{collections::BTreeMap, future::poll_fn, sync::Mutex, time::Duration};

#[derive(Default)]
pub(super) struct Outbox(Mutex<Line>);

#[derive(Default)]
struct Line {
    is_offline: bool,
    /// The calls in order, each with the waker of its task. The first stays here while it is being sent.
    calls: BTreeMap<Ticket, Option<Waker>>,
    issued: u64,
    /// Dropping this sender ends the first call's wait for the network.
    pause: Option<Sender<()>>,
    /// When the server asked the last call for a pause, and for how long.
    asked: Option<(Duration, Duration)>,
}

/// A call's place in the line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(u64);

impl Line {
    fn is_turn(&self, ticket: Ticket) -> bool {
        !self.is_offline && self.calls.keys().next() == Some(&ticket)
    }

    fn first_waker(&mut self) -> Option<Waker> {
        self.calls.values_mut().next()?.take()
    }
}

impl Outbox {
    pub(super) fn enter(&self) -> Ticket {
        let mut line = lock(&self.0);
        line.issued += 1;
        let ticket = Ticket(line.issued);
        line.calls.insert(ticket, None);
        ticket
    }

    pub(super) fn leave(&self, ticket: Ticket) {
        let wakers = {
            let mut line = lock(&self.0);
            [line.calls.remove(&ticket).flatten(), line.first_waker()]
        };
        wakers.into_iter().flatten().for_each(Waker::wake);
    }

    pub(super) fn is_offline(&self) -> bool {
        lock(&self.0).is_offline
    }

    pub(super) fn disconnect(&self) {
        lock(&self.0).is_offline = true;
    }

    pub(super) fn reconnect(&self) {
        let (first, _pause) = {
            let mut line = lock(&self.0);
            line.is_offline = false;
            (line.first_waker(), line.pause.take())
        };
        if let Some(first) = first {
            first.wake();
        }
    }

    /// A future that ends at the next reconnect. Only the first call in the line awaits one.
    pub(super) fn next_reconnect(&self) -> Receiver<()> {
        let (sender, receiver) = oneshot::channel();
        let _earlier = lock(&self.0).pause.replace(sender);
        receiver
    }

    /// A call has failed, and the server wants no other for `delay`.
    pub(super) fn hold_back(&self, now: Duration, delay: Duration) {
        lock(&self.0).asked = Some((now, delay));
    }

    /// Takes what is left of the delay from [`hold_back`](Self::hold_back), for the next call to wait
    /// out.
    pub(super) fn take_delay(&self, now: impl FnOnce() -> Duration) -> Option<Duration> {
        let (then, delay) = lock(&self.0).asked.take()?;
        delay.checked_sub(now().saturating_sub(then))
    }

    pub(super) fn is_turn(&self, ticket: Ticket) -> bool {
        lock(&self.0).is_turn(ticket)
    }

    /// Ends when the call may be sent, or when it has been taken out of the line.
    pub(super) async fn turn(&self, ticket: Ticket) {
        poll_fn(|cx| {
            let mut line = lock(&self.0);
            let is_turn = line.is_turn(ticket);
            match line.calls.get_mut(&ticket) {
                Some(waker) if !is_turn => {
                    *waker = Some(cx.waker().clone());
                    Poll::Pending
                }
                _ => Poll::Ready(()),
            }
        })
        .await
    }
}
