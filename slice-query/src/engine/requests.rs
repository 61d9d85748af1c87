//! The requests of queries, and their replies.

use super::attempt::{Attempts, Subject, catching};
use super::slot::Request;
use super::storms::{Blame, poll_request};
use super::{Engine, Step};
use crate::QueryError;
use crate::erased::{AnyError, Key, Order, Tag, Value};
use crate::private::{Direction, Lender, QueryEvent};
use crate::task::Running;
use std::{future::poll_fn, pin::pin, sync::Arc, time::Duration};

/// The data of a reply, with the tags that it provides.
type Fetched = Result<(Value, Vec<Tag>), AnyError>;

impl Step<'_> {
    /// Sends a request for the entry, unless one is open. If the open request fetches something else
    /// than `direction` asks for, a second request follows it.
    pub(crate) fn fetch(&mut self, key: &Key, direction: Direction) {
        let is_absent = self.is_absent();
        self.slot(key).blame.fetch_at = None;
        match &mut self.slot(key).request {
            Some(open) if direction != Direction::All && direction != open.direction => {
                open.then = Some(direction)
            }
            // The open request may fetch only one page, and then a refresh of all pages must follow.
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
                    accepted: Vec::new(),
                    then: None,
                    _task: task,
                });
            }
        }
        self.schedule(key);
    }

    /// Spawns the task of the request `id`, which hands its reply to [`finish`](Self::finish).
    fn send(&self, key: Key, id: u64, direction: Direction) -> Running {
        let held = self.read(|cache| key.entry(cache)?.confirmed.clone()).flatten();
        let (engine, api) = (Arc::downgrade(self.engine), self.engine.api.clone());
        let (query, lender) = (key.query, Lender::new(self.engine, None));
        let mut attempts =
            Attempts::new(self.engine, query.policy(), id, Subject::Query(key.clone()));
        self.spawn(Some(query.name()), async move {
            let reply = catching(async {
                let send = |progress| {
                    let order = Order { direction, held: held.clone(), progress };
                    query.fetch(api.clone(), lender.clone(), key.args(), order)
                };
                let data =
                    attempts.run(|failure, question| query.answer(failure, question), send).await?;
                let tags = key.tags(Some(&data));
                Ok((data, tags))
            });
            let reply = {
                let mut reply = pin!(reply);
                poll_fn(|cx| poll_request(reply.as_mut(), cx)).await
            };
            // Release the old data first, so that an edit of it need not copy it.
            drop(held);
            Engine::step_if_alive(&engine, move |step| step.finish(&key, id, reply));
        })
    }

    /// Takes the reply to the request `id`. The reply is ignored if that request was ended meanwhile. If
    /// the entry was written meanwhile, the reply is dropped and the request is sent again.
    fn finish(&mut self, key: &Key, id: u64, mut reply: Fetched) {
        let open = self.table.slots.get(key).and_then(|slot| slot.request.as_ref());
        let Some(open) = open.filter(|open| open.id == id) else { return };
        let is_invalidated = open.is_invalidated
            || reply.as_ref().is_ok_and(|(_, tags)| self.table.tags.is_invalidated(tags, id));
        let (direction, is_current) = (open.direction, !open.is_overtaken && !is_invalidated);
        if let Ok((data, _)) = &reply
            && is_current
            && !self.seed_from(key, id, direction, data)
        {
            reply = Err(QueryError::Panicked);
        }
        let Some(request) = self.end_request(key) else { return };
        if reply.is_ok() {
            self.revive_stream_after_renewal(key);
        }
        if request.is_overtaken {
            self.fetch(key, if is_invalidated { Direction::All } else { request.direction });
            if let Some(next) = &mut self.slot(key).request {
                next.drops = request.drops.saturating_add(1);
            }
            if let Some(page) = request.page_to_follow() {
                self.fetch(key, page);
            }
            return;
        }

        if let Ok((data, tags)) = &mut reply
            && !request.accepted.is_empty()
        {
            self.edit_reply(key, data, &request.accepted);
            *tags = self.tags(key, Some(data));
        }

        let (engine, now) = (self.engine, self.now());
        let slot = self.slot(key);
        slot.polled_from = now;
        slot.not_before = now;
        slot.poll_restarts = 0;
        slot.replied_at = Some(now);
        let was_prefetching = std::mem::take(&mut slot.is_prefetching);
        let event = match reply {
            Ok((data, tags)) => {
                // One more page does not make the other pages any newer, so the entry keeps its time.
                let kept = if request.direction == Direction::All { None } else { slot.updated_at };
                let at = kept.unwrap_or(now).as_millis() as u64;
                slot.updated_at = Some(Duration::from_millis(at));
                slot.is_stale &= kept.is_some();
                slot.is_adopted &= kept.is_some();
                slot.last_request = id;
                slot.blame = Blame::default();
                self.set_tags(key, tags);
                QueryEvent::Fulfilled { data: self.kept_if_equal(key, data), at }
            }
            Err(error) => {
                slot.is_stale = true;
                slot.blame.failed_at = Some(now);
                let delay = engine.guarded(|| engine.config.failures.delay(&error)).flatten();
                slot.not_before = now.saturating_add(delay.unwrap_or_default());
                self.count_failure();
                self.tell_of_failure(key.query.name(), &error);
                QueryEvent::Rejected { error }
            }
        };
        // A waiter that came after an invalidation needs newer data than this reply, so it waits for the
        // next one.
        let waiters = std::mem::take(&mut self.slot(key).waiters);
        let (answered, waiting): (Vec<_>, _) =
            waiters.into_iter().partition(|waiter| !is_invalidated || waiter.after < id);
        if was_prefetching {
            self.renew(key)
        } else {
            self.schedule(key)
        }
        self.dispatch(key.action(event));
        self.mark_if_call_is_hidden(key);
        self.slot(key).waiters = waiting;
        if !answered.is_empty()
            && let Some(entry) = self.entry(key)
        {
            for waiter in answered {
                (waiter.answer)(&entry);
            }
        }
        self.release_updates(key);
        if is_invalidated {
            self.refresh(key);
        }
        if let Some(page) = request.then
            && self.table.slots.contains_key(key)
        {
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
        self.keys_where(|_, slot| slot.request.is_some())
    }

    /// Fetches the whole entry with a new request, which replaces any open one. A failed stream restarts
    /// too.
    pub(crate) fn restart(&mut self, key: &Key) {
        self.revive_stream(key);
        if let Some(open) = &mut self.slot(key).request {
            open.is_invalidated = true;
            self.resend(key);
        } else {
            self.fetch(key, Direction::All);
        }
    }

    /// Drops the open request, and sends it again. Those who wait for it go on waiting.
    pub(super) fn resend(&mut self, key: &Key) {
        let Some(old) = self.end_request(key) else { return };
        self.fetch(key, if old.is_invalidated { Direction::All } else { old.direction });
        if let Some(page) = old.page_to_follow() {
            self.fetch(key, page);
        }
    }

    pub(crate) fn cancel(&mut self, key: &Key) {
        if self.end_request(key).is_some() {
            let now = self.now();
            let slot = self.slot(key);
            slot.is_stale = true;
            slot.polled_from = now;
            slot.waiters.clear();
            slot.is_prefetching = false;
            self.schedule(key);
            self.dispatch(key.action(QueryEvent::Cancelled));
            self.release_updates(key);
        }
    }
}
