//! What the client does when the app gains focus or is hidden, and when the network goes or is back.

use super::{Step, slot::Slot};
use crate::config::Occasion;
use crate::erased::Key;
use crate::private::Direction;
use std::{sync::atomic::Ordering::SeqCst, time::Duration};

impl Step<'_> {
    pub(crate) fn hear(&mut self, occasion: Occasion) {
        let outbox = &self.engine.group.outbox;
        match occasion {
            Occasion::Hide => self.set_hidden(true),
            Occasion::Focus => {
                self.set_hidden(false);
                self.refetch(|slot| slot.users.on_focus > 0);
            }
            Occasion::Disconnect => {
                outbox.disconnect();
                self.table.was_offline = true;
            }
            Occasion::Reconnect => {
                outbox.reconnect();
                if std::mem::take(&mut self.table.was_offline) {
                    self.resend_all();
                }
                self.refetch(|slot| slot.users.on_reconnect > 0);
            }
        }
    }

    /// Sends the open requests again and restarts the failed streams. A request that was open while the
    /// network was gone may never be answered.
    fn resend_all(&mut self) {
        let now = self.now();
        let is_open = |slot: &Slot| slot.request.is_some() || slot.stream.is_some();
        for key in self.keys_where(|_, slot| is_open(slot) && slot.not_before <= now) {
            if self.revive_stream(&key) {
                self.restart(&key);
            } else {
                self.resend(&key);
            }
        }
    }

    /// The server has asked that the entry is not fetched for `delay`.
    pub(super) fn hold_back(&mut self, key: &Key, delay: Duration) {
        let until = self.now().saturating_add(delay);
        if let Some(slot) = self.table.slots.get_mut(key) {
            slot.not_before = until;
        }
    }

    fn set_hidden(&mut self, is_hidden: bool) {
        self.engine.group.is_hidden.store(is_hidden, SeqCst);
        for key in self.keys_where(|_, slot| slot.users.any_polls()) {
            self.schedule(&key);
        }
    }

    /// Fetches each entry that `is_wanted`, unless its data is fresh or the server has asked for a pause.
    fn refetch(&mut self, is_wanted: fn(&Slot) -> bool) {
        let (engine, now) = (self.engine, self.now());
        let is_due = |key: &Key, slot: &Slot| {
            is_wanted(slot)
                && slot.not_before <= now
                && (slot.is_stale || slot.is_fresh(key, engine) != Some(true))
        };
        for key in self.keys_where(is_due) {
            self.fetch(&key, Direction::All);
        }
    }
}
