//! What a subscription or a reply keeps, without the endpoint's types.

use super::Options;
use crate::cache::Entry;
use crate::engine::{Engine, Interest, Start, Step};
use crate::erased::{Key, Value};
use crate::private::Direction;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

/// Counts as a user of an entry until it is dropped.
pub(super) struct Hold {
    engine: Arc<Engine>,
    pub(super) key: Key,
    interest: Interest,
}

impl Hold {
    pub(super) fn subscribed(
        engine: &Arc<Engine>,
        key: Key,
        options: Options,
        start: Start,
    ) -> Self {
        let interest = Interest::Subscribed(options);
        if !engine.try_quietly(|step| step.add_user_quietly(&key, interest)) {
            let key = key.clone();
            engine.step(move |step| step.add_user(&key, interest, start));
        }
        Self { engine: engine.clone(), key, interest }
    }

    /// `then` runs in the same step.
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

    /// Takes a guard, and drops it when the open request ends. It takes none if no request is open, or
    /// if the client is busy.
    pub(super) fn keep_during_request(&self, take: &mut dyn FnMut() -> Box<dyn Send>) {
        self.engine.try_quietly(|step| {
            step.keep_during_request(&self.key, take);
            true
        });
    }

    /// What the entry shows now, for a subscription that goes on to another.
    pub(super) fn previous(&self) -> Option<Arc<Previous>> {
        let resets = self.engine.resets.clone();
        let resets_then = resets.load(SeqCst);
        let data = self.entry()?.shown()?.clone();
        Some(Arc::new(Previous { key: self.key.clone(), data, resets, resets_then }))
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

/// The data of a subscription's earlier query. A reset ends it, since it may be a former user's.
pub(super) struct Previous {
    pub(super) key: Key,
    data: Value,
    resets: Arc<AtomicU64>,
    resets_then: u64,
}

/// The data that stands in for that of `entry`, for as long as that has none.
pub(super) fn stand_in(previous: &Option<Arc<Previous>>, entry: Option<&Entry>) -> Option<Value> {
    let previous = previous.as_ref()?;
    let is_shown = entry.and_then(Entry::shown).is_none()
        && previous.resets.load(SeqCst) == previous.resets_then;
    is_shown.then(|| previous.data.clone())
}
