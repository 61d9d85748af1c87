//! Counts who uses an entry, and what they ask of it.

use crate::Options;
use std::{collections::BTreeMap, time::Duration};

/// Why someone keeps an entry.
#[derive(Clone, Copy)]
pub(crate) enum Interest {
    Subscribed(Options),
    Awaited,
}

/// One way to poll. The shortest interval sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Poll {
    pub(super) interval: Duration,
    pub(super) pauses_while_hidden: bool,
}

impl Poll {
    fn of(options: Options) -> Option<Self> {
        Some(Self { interval: options.poll?, pauses_while_hidden: options.pauses_while_hidden })
    }
}

#[derive(Default)]
pub(super) struct Users {
    /// The subscribers, and those who await a reply.
    pub(super) all: u32,
    pub(super) subscribers: u32,
    /// The subscribers that want the entry's stream of updates.
    pub(super) listeners: u32,
    /// The subscribers that want a refetch when the window gets the focus.
    pub(super) on_focus: u32,
    /// The subscribers that want a refetch when the network is back.
    pub(super) on_reconnect: u32,
    /// How many subscribers poll in each way.
    pub(super) polls: BTreeMap<Poll, u32>,
}

impl Users {
    pub(super) fn add(&mut self, interest: Interest) {
        self.all += 1;
        let Interest::Subscribed(options) = interest else { return };
        self.subscribers += 1;
        self.listeners += u32::from(!options.is_passive);
        self.on_focus += u32::from(options.on_focus);
        self.on_reconnect += u32::from(options.on_reconnect);
        if let Some(poll) = Poll::of(options) {
            *self.polls.entry(poll).or_default() += 1;
        }
    }

    pub(super) fn remove(&mut self, interest: Interest) {
        self.all -= 1;
        let Interest::Subscribed(options) = interest else { return };
        self.subscribers -= 1;
        self.listeners -= u32::from(!options.is_passive);
        self.on_focus -= u32::from(options.on_focus);
        self.on_reconnect -= u32::from(options.on_reconnect);
        if let Some(poll) = Poll::of(options)
            && let Some(count) = self.polls.remove(&poll)
            && count > 1
        {
            self.polls.insert(poll, count - 1);
        }
    }

    pub(super) fn any_polls(&self) -> bool {
        !self.polls.is_empty()
    }
}
