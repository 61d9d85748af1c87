//! The requests of queries, and their replies.

use super::attempt::{attempt, catching};
use super::key::{Key, Plain};
use super::slot::Request;
use super::{Engine, Step};
use crate::endpoint::TagOf;
use crate::private::{Direction, Load, QueryEvent};
use crate::task::Running;
use crate::{Api, Query, QueryEndpoint, QueryError};
use std::{sync::Arc, time::Duration};

type Reply<E> = Result<
    (<E as crate::Endpoint>::Data, Vec<TagOf<E>>),
    QueryError<<E as crate::Endpoint>::Error>,
>;

impl<A: Api> Step<'_, A> {
    /// Sends a request, unless one is open. Another page is then fetched after that.
    pub(crate) fn fetch(&mut self, key: &Key<A>, direction: Direction) {
        let is_absent = self.is_absent();
        match &mut self.slot(key).request {
            Some(open) if direction != Direction::All && direction != open.direction => {
                open.then = Some(direction)
            }
            Some(_) => {}
            None if is_absent => self.slot(key).polled_from = self.now(),
            None => {
                self.dispatch(key.action(Plain::Pending));
                let id = self.engine.next_id();
                let task = key.send(self, key, id, direction);
                self.table.tags.open(id);
                self.slot(key).request = Some(Request {
                    id,
                    direction,
                    is_overtaken: false,
                    is_invalidated: false,
                    then: None,
                    _task: task,
                });
            }
        }
        self.schedule(key);
    }

    pub(super) fn send<E: QueryEndpoint<Api = A>>(
        &self,
        query: Query<E>,
        key: Key<A>,
        id: u64,
        direction: Direction,
    ) -> Running {
        let current = self.read(|cache| query.entry(cache)?.confirmed.clone()).flatten();
        let (engine, api, config) =
            (Arc::downgrade(self.engine), self.engine.api.clone(), self.engine.config.clone());
        self.spawn(async move {
            let (Query { def, args }, load) = (&query, Load { direction, current });
            let reply = catching(async {
                let send = || (def.fetch)(api.clone(), args.clone(), load.clone());
                let data = attempt(config, (def.policy)(), id, def.retry_if, send).await?;
                let tags = (def.provides)(args, Some(&data));
                Ok((data, tags))
            });
            let reply = reply.await;
            // So that an edit of the data need not copy it.
            drop(load);
            Engine::step_if_alive(&engine, move |step| step.finish(query, &key, id, reply));
        })
    }

    fn finish<E: QueryEndpoint<Api = A>>(
        &mut self,
        query: Query<E>,
        key: &Key<A>,
        id: u64,
        reply: Reply<E>,
    ) {
        if self
            .table
            .slots
            .get(key)
            .and_then(|slot| slot.request.as_ref())
            .is_none_or(|open| open.id != id)
        {
            return;
        }
        let is_invalidated =
            reply.as_ref().is_ok_and(|(_, tags)| self.table.tags.is_invalidated(tags, id));
        let Some(request) = self.end_request(key) else { return };
        let is_invalidated = is_invalidated || request.is_invalidated;
        if request.is_overtaken {
            self.fetch(key, if is_invalidated { Direction::All } else { request.direction });
            let page = Some(request.direction).filter(|&direction| direction != Direction::All);
            return request.then.or(page).into_iter().for_each(|page| self.fetch(key, page));
        }

        let now = self.now();
        let slot = self.slot(key);
        slot.polled_from = now;
        slot.replied_at = Some(now);
        let event = match reply {
            Ok((data, tags)) => {
                // One more page does not make the others any newer.
                let kept = slot.updated_at.filter(|_| request.direction != Direction::All);
                let at = kept.unwrap_or(now).as_millis() as u64;
                slot.updated_at = Some(Duration::from_millis(at));
                slot.is_stale &= kept.is_some();
                self.set_tags(key, tags);
                QueryEvent::Fulfilled { data: Arc::new(data), at }
            }
            Err(error) => {
                slot.is_stale = true;
                QueryEvent::Rejected { error }
            }
        };
        // Whoever came after an invalidation wants what the server has had since.
        let waiters = std::mem::take(&mut self.slot(key).waiters);
        let (answered, waiting): (Vec<_>, _) =
            waiters.into_iter().partition(|waiter| !is_invalidated || waiter.after < id);
        self.schedule(key);
        self.dispatch((query.def.action)(query.args, event));
        self.slot(key).waiters = waiting;
        if !answered.is_empty() {
            self.read(|cache| answered.into_iter().for_each(|waiter| (waiter.answer)(cache)));
        }
        self.release_updates(key);
        if is_invalidated {
            self.refresh(key);
        }
        if let Some(page) = request.then.filter(|_| self.table.slots.contains_key(key)) {
            self.fetch(key, page);
        }
    }

    /// Ends the open request's task, if there is one.
    pub(super) fn end_request(&mut self, key: &Key<A>) -> Option<Request> {
        let request = self.table.slots.get_mut(key)?.request.take()?;
        self.table.tags.close(request.id);
        Some(request)
    }

    pub(crate) fn open_queries(&self) -> Vec<Key<A>> {
        let open = self.table.slots.iter().filter(|(_, slot)| slot.request.is_some());
        open.map(|(key, _)| key.clone()).collect()
    }

    pub(crate) fn cancel(&mut self, key: &Key<A>) {
        if self.end_request(key).is_some() {
            let now = self.now();
            let slot = self.slot(key);
            (slot.is_stale, slot.polled_from, slot.waiters) = (true, now, Vec::new());
            self.schedule(key);
            self.dispatch(key.action(Plain::Cancelled));
            self.release_updates(key);
        }
    }
}
