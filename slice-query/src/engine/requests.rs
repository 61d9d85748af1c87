//! The requests of queries, and their replies.

use super::attempt::{attempt, catching};
use super::slot::Request;
use super::storms::{Blame, poll_as};
use super::{Engine, Step};
use crate::erased::{AnyError, Key, Order, Tag, Value};
use crate::private::{Direction, QueryEvent};
use crate::task::Running;
use std::{any::Any, future::poll_fn, pin::pin, sync::Arc, time::Duration};

/// The data of a reply, with the tags that it provides.
type Fetched = Result<(Value, Vec<Tag>), AnyError>;

impl Step<'_> {
    /// Sends a request, unless one is open. Another page is then fetched after that.
    pub(crate) fn fetch(&mut self, key: &Key, direction: Direction) {
        let is_absent = self.is_absent();
        self.slot(key).blame.fetch_at = None;
        match &mut self.slot(key).request {
            Some(open) if direction != Direction::All && direction != open.direction => {
                open.then = Some(direction)
            }
            // One more page does not refresh the others.
            Some(open) => open.is_invalidated |= direction != open.direction,
            None if is_absent => self.slot(key).polled_from = self.now(),
            None => {
                self.dispatch(key.action(QueryEvent::Pending));
                let id = self.engine.next_id();
                let task = self.send(key.clone(), id, direction);
                self.table.tags.open(id);
                self.slot(key).request = Some(Request {
                    id,
                    direction,
                    is_overtaken: false,
                    is_invalidated: false,
                    drops: 0,
                    then: None,
                    _task: task,
                });
            }
        }
        self.schedule(key);
    }

    fn send(&self, key: Key, id: u64, direction: Direction) -> Running {
        let held = self.read(|cache| key.entry(cache)?.confirmed.clone()).flatten();
        let (engine, api, config) =
            (Arc::downgrade(self.engine), self.engine.api.clone(), self.engine.config.clone());
        self.spawn(Some(key.query.name()), async move {
            let query = key.query;
            let reply = catching(async {
                let send = |progress| {
                    query.fetch(
                        api.clone(),
                        key.args(),
                        Order { direction, held: held.clone(), progress },
                    )
                };
                let retry_if = |failure: &dyn Any| query.retries(failure);
                let data = attempt(&config, query.policy(), id, retry_if, &|| true, send).await.0?;
                let tags = key.tags(Some(&data));
                Ok((data, tags))
            });
            let reply = {
                let mut reply = pin!(reply);
                poll_fn(|cx| poll_as(id, reply.as_mut(), cx)).await
            };
            // So that an edit of the data need not copy it.
            drop(held);
            Engine::step_if_alive(&engine, move |step| step.finish(&key, id, reply));
        })
    }

    fn finish(&mut self, key: &Key, id: u64, reply: Fetched) {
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
            if let Some(next) = &mut self.slot(key).request {
                next.drops = request.drops.saturating_add(1);
            }
            let page = Some(request.direction).filter(|&direction| direction != Direction::All);
            return request.then.or(page).into_iter().for_each(|page| self.fetch(key, page));
        }

        let now = self.now();
        let slot = self.slot(key);
        slot.polled_from = now;
        slot.poll_restarts = 0;
        slot.replied_at = Some(now);
        let was_prefetching = std::mem::take(&mut slot.is_prefetching);
        let event = match reply {
            Ok((data, tags)) => {
                // One more page does not make the others any newer.
                let kept = slot.updated_at.filter(|_| request.direction != Direction::All);
                let at = kept.unwrap_or(now).as_millis() as u64;
                slot.updated_at = Some(Duration::from_millis(at));
                slot.is_stale &= kept.is_some();
                (slot.last_request, slot.blame) = (id, Blame::default());
                self.set_tags(key, tags);
                QueryEvent::Fulfilled { data, at }
            }
            Err(error) => {
                (slot.is_stale, slot.blame.failed_at) = (true, Some(now));
                QueryEvent::Rejected { error }
            }
        };
        // Whoever came after an invalidation wants what the server has had since.
        let waiters = std::mem::take(&mut self.slot(key).waiters);
        let (answered, waiting): (Vec<_>, _) =
            waiters.into_iter().partition(|waiter| !is_invalidated || waiter.after < id);
        if was_prefetching {
            self.renew(key)
        } else {
            self.schedule(key)
        }
        self.dispatch(key.action(event));
        self.slot(key).waiters = waiting;
        if !answered.is_empty()
            && let Some(entry) = self.entry(key)
        {
            answered.into_iter().for_each(|waiter| (waiter.answer)(&entry));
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
    pub(super) fn end_request(&mut self, key: &Key) -> Option<Request> {
        let request = self.table.slots.get_mut(key)?.request.take()?;
        self.table.tags.close(request.id);
        Some(request)
    }

    pub(crate) fn open_queries(&self) -> Vec<Key> {
        let open = self.table.slots.iter().filter(|(_, slot)| slot.request.is_some());
        open.map(|(key, _)| key.clone()).collect()
    }

    pub(crate) fn cancel(&mut self, key: &Key) {
        if self.end_request(key).is_some() {
            let now = self.now();
            let slot = self.slot(key);
            (slot.is_stale, slot.polled_from, slot.waiters) = (true, now, Vec::new());
            slot.is_prefetching = false;
            self.schedule(key);
            self.dispatch(key.action(QueryEvent::Cancelled));
            self.release_updates(key);
        }
    }
}
