//! Data that is no reply to an entry's own request.

use super::{Engine, Key, Step, Work};
use crate::endpoint::StateOf;
use crate::hooks::has_answer;
use crate::private::{Broken, QueryEvent};
use crate::task::Running;
use crate::{Api, Query, QueryEndpoint, QueryState, Updates};
use futures_util::FutureExt;
use slice_runtime::StoreError;
use std::sync::atomic::Ordering::SeqCst;
use std::{panic::AssertUnwindSafe, sync::Arc, time::Duration};

impl<A: Api> Step<'_, A> {
    pub(crate) fn write<E: QueryEndpoint<Api = A>>(&mut self, query: Query<E>, data: E::Data) {
        let (key, at) = (Key::new(query.clone()), self.now().as_millis() as u64);
        let tags = (query.def.provides)(&query.args, Some(&data));
        let slot = self.slot(&key);
        (slot.updated_at, slot.is_stale) = (Some(Duration::from_millis(at)), false);
        self.overtake(&key, tags);
        self.dispatch((query.def.action)(
            query.args,
            QueryEvent::Written { data: Arc::new(data), at },
        ));
    }

    /// Takes in the answer that a server rendered, unless the cache knows better: it has an answer
    /// of its own, or it was reset since, as a logout does.
    pub(crate) fn take_in<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        state: StateOf<E>,
    ) {
        let own = self.read(|cache| QueryState::of(query.entry(cache)));
        let was_reset = self.engine.resets.load(SeqCst) > 0;
        if was_reset || own.is_none_or(|own| has_answer(&own)) || !has_answer(&state) {
            return;
        }
        let key = Key::new(query.clone());
        // The server's clock may be ahead of this one.
        let at = state.updated_at.unwrap_or_default().min(self.now().as_millis() as u64);
        // A part of a streamed page may arrive after a mutation that its data knows nothing of.
        let may_be_outdated = self.table.tags.last_invalidation != 0;
        let slot = self.slot(&key);
        let is_open = slot.request.is_some();
        slot.is_stale =
            may_be_outdated || state.error.is_some() || state.is_fetching || state.is_optimistic;
        if let Some(data) = state.data {
            slot.updated_at = Some(Duration::from_millis(at));
            self.set_tags(&key, (query.def.provides)(&query.args, Some(&data)));
            self.dispatch((query.def.action)(query.args.clone(), QueryEvent::Written { data, at }));
        }
        if let Some(error) = state.error
            && !is_open
        {
            self.dispatch((query.def.action)(query.args, QueryEvent::Rejected { error }));
        }
        self.schedule(&key);
    }

    /// The rest of the data is no newer for an edit, so the entry keeps its age.
    pub(crate) fn update<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        edit: impl FnOnce(&mut E::Data),
    ) {
        let key = Key::new(query.clone());
        let held = |cache: &A::Cache| {
            query.entry(cache).and_then(|entry| Some((entry.confirmed.clone()?, entry.updated_at)))
        };
        let Some((mut data, at)) = self.read(held).flatten() else {
            return self.overtake(&key, key.tags(None));
        };
        edit(Arc::make_mut(&mut data));
        self.overtake(&key, (query.def.provides)(&query.args, Some(&data)));
        self.dispatch((query.def.action)(query.args, QueryEvent::Written { data, at }));
    }

    /// The entry has changed, or would have, so an open request's reply must not replace its data.
    pub(super) fn overtake(&mut self, key: &Key<A>, tags: Vec<A::Tag>) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        slot.request.iter_mut().for_each(|open| open.is_overtaken = true);
        self.set_tags(key, tags);
        self.schedule(key);
    }

    pub(super) fn stream<E: QueryEndpoint<Api = A>>(
        &self,
        query: &Query<E>,
        key: &Key<A>,
        id: u64,
    ) -> Option<Running> {
        let (start, engine) = (query.def.updates?, Arc::downgrade(self.engine));
        let (target, key, weak) = (query.clone(), key.clone(), engine.clone());
        let updates = Updates::new(move |edit| {
            let (query, key) = (target.clone(), key.clone());
            let update: Work<A> = Box::new(move |step| step.update(query, edit));
            Engine::step_if_alive(&weak, move |step| step.receive(&key, id, update));
        });
        let stream = start(self.engine.api.clone(), query.args.clone(), updates);
        Some(self.spawn(AssertUnwindSafe(stream).catch_unwind().map(move |ended| {
            if let Err(error) = ended.unwrap_or_else(|_| Err(Broken("it panicked".into())))
                && let Some(engine) = engine.upgrade()
            {
                engine
                    .host
                    .report(StoreError::Background { task: "a query's updates", error: error.0 });
            }
        })))
    }

    fn receive(&mut self, key: &Key<A>, stream: u64, update: Work<A>) {
        let Some(slot) = self.table.slots.get_mut(key) else { return };
        match slot.stream.as_mut().filter(|open| open.id == stream) {
            Some(stream) if slot.request.is_some() => stream.held.push(update),
            Some(_) => update(self),
            None => {}
        }
    }

    pub(super) fn release_updates(&mut self, key: &Key<A>) {
        let held = self.slot(key).stream.as_mut().map(|stream| std::mem::take(&mut stream.held));
        held.into_iter().flatten().for_each(|update| update(self));
    }
}
