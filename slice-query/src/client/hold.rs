//! What a subscription or a reply keeps, without the endpoint's types.

use super::Options;
use crate::cache::Entry;
use crate::engine::{Engine, Interest, Start, Step};
use crate::erased::{Key, Value};
use crate::private::Direction;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::{any::Any, sync::Arc};

/// Counts as a user of an entry until it is dropped.
pub(super) struct Hold {
    engine: Arc<Engine>,
    pub(super) key: Key,
    interest: Interest,
}

impl Hold {
    /// Holds the entry for a subscription. A cache hit takes the quiet way, which leaves the store alone.
    pub(super) fn subscribed(
        engine: &Arc<Engine>,
        mut key: Key,
        options: Options,
        start: Start,
    ) -> Self {
        let interest = Interest::Subscribed(options.with_defaults(engine.config.defaults));
        let quietly = |step: &mut Step<'_>| {
            if let Some(own) = step.own_key(&key) {
                key = own;
            }
            step.add_user_quietly(&key, interest)
        };
        if !engine.try_quietly(quietly) {
            let key = key.clone();
            engine.step(move |step| step.add_user(&key, interest, start));
        }
        Self { engine: engine.clone(), key, interest }
    }

    /// Holds the entry for someone who awaits its reply. `then` runs in the step that counts them.
    pub(super) fn awaited(
        engine: &Arc<Engine>,
        key: Key,
        then: impl FnOnce(&mut Step<'_>, &Key) + Send + 'static,
    ) -> Self {
        let own = key.clone();
        engine.step(move |step| {
            step.add_user(&own, Interest::Awaited, Start::AsUsual);
            then(step, &own);
        });
        Self { engine: engine.clone(), key, interest: Interest::Awaited }
    }

    pub(super) fn entry(&self) -> Option<Entry> {
        self.engine.host.read(|cache| self.key.entry(cache).cloned())?
    }

    pub(super) fn request(&self, direction: Direction) {
        let key = self.key.clone();
        self.engine.step(move |step| step.fetch(&key, direction));
    }

    /// Gets a guard from `take`, and drops it when the open request ends. `take` is not called if no
    /// request is open, or if the client is busy.
    pub(super) fn keep_during_request(&self, take: &mut dyn FnMut() -> Box<dyn Send>) {
        self.engine.try_quietly(|step| {
            step.keep_during_request(&self.key, take);
            true
        });
    }

    /// What the entry shows now, for a subscription that is switching to another query.
    pub(super) fn previous(&self) -> Option<Arc<StandIn>> {
        self.stand_in(|| self.entry()?.shown().cloned())
    }

    /// What the endpoint's `placeholder` function gives, if the entry has no data. A subscriber that
    /// is not on screen gets none, since a server and a browser have to render the same.
    pub(super) fn placeholder(&self) -> Option<Arc<StandIn>> {
        let make = self.key.query.extras().placeholder?;
        if matches!(self.interest, Interest::Subscribed(options) if options.is_passive) {
            return None;
        }
        let from_cache = |cache: &dyn Any| match self.key.entry(cache).and_then(Entry::shown) {
            Some(_) => None,
            None => make(cache, self.key.args()),
        };
        self.stand_in(|| self.engine.guarded(|| self.engine.host.read(from_cache)?)?)
    }

    fn stand_in(&self, data: impl FnOnce() -> Option<Value>) -> Option<Arc<StandIn>> {
        let resets = self.engine.resets.clone();
        let resets_then = resets.load(SeqCst);
        Some(Arc::new(StandIn { key: self.key.clone(), data: data()?, resets, resets_then }))
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let Self { engine, key, interest } = &*self;
        let quietly = |step: &mut Step<'_>| {
            step.remove_user(key, *interest);
            true
        };
        if !engine.try_quietly(quietly) {
            let (key, interest) = (key.clone(), *interest);
            engine.step(move |step| step.remove_user(&key, interest));
        }
    }
}

/// Data that a subscription shows while its entry has none. It is not shown after a reset, since it may
/// belong to a user who has logged out.
pub(super) struct StandIn {
    pub(super) key: Key,
    data: Value,
    resets: Arc<AtomicU64>,
    resets_then: u64,
}

/// The two kinds of data that can stand in for an entry's own.
#[derive(Clone, Default)]
pub(super) struct StandIns {
    /// The data of the subscription's earlier query.
    pub(super) previous: Option<Arc<StandIn>>,
    pub(super) placeholder: Option<Arc<StandIn>>,
}

impl StandIns {
    /// The previous data and the placeholder, for as long as `entry` has no data.
    pub(super) fn of(&self, entry: Option<&Entry>) -> (Option<Value>, Option<Value>) {
        if entry.and_then(Entry::shown).is_some() {
            return (None, None);
        }
        let data = |stand_in: &Option<Arc<StandIn>>| {
            let StandIn { data, resets, resets_then, .. } = stand_in.as_deref()?;
            (resets.load(SeqCst) == *resets_then).then(|| data.clone())
        };
        (data(&self.previous), data(&self.placeholder))
    }
}
