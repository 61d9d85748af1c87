//! Finds out that another tab has overwritten a save without having seen it.
//!
//! A save reads before it writes, but browsers give tabs no lock on `localStorage`, and one tab
//! sees another's write a moment late. So a stored document starts with one more key, `writers`,
//! which lists the last write of each tab that it builds on. If a tab reads a list that lacks its
//! own last write, then another tab has overwritten that write.

use std::io;

const START: &str = r#"{"writers":""#;
const END: &str = r#"","#;

/// The most tabs that the list holds. If this many others save after a tab's last write, that tab
/// cannot tell whether the write was lost.
const MAX_WRITERS: usize = 32;

pub(crate) struct Writers {
    /// This tab's random id. It changes whenever the storage has been cleared, so that the lists
    /// from before and after a clearing have no tab in common.
    tab: u64,
    writes: u64,
    /// The list as this tab last read or wrote it, oldest first. Each item is a tab's id and its
    /// count of writes, as `TAB.WRITES`.
    list: Vec<String>,
}

fn tab_of(write: &str) -> &str {
    write.split('.').next().unwrap_or(write)
}

impl Writers {
    pub(crate) fn new(tab: u64) -> Self {
        Self { tab, writes: 0, list: Vec::new() }
    }

    fn is_own(&self, write: &str) -> bool {
        u64::from_str_radix(tab_of(write), 16) == Ok(self.tab)
    }

    /// Takes the `writers` key off the `stored` text, and returns the document. It fails if this
    /// tab's last write was overwritten. `may_be_cleared` says that the storage may have been
    /// cleared since the last read, which would also explain a missing write.
    pub(crate) fn read(
        &mut self,
        stored: Option<String>,
        may_be_cleared: bool,
    ) -> io::Result<Option<String>> {
        let parts = stored.as_deref().and_then(|text| text.strip_prefix(START)?.split_once(END));
        let list = Vec::from_iter(parts.iter().flat_map(|(list, _)| list.split(' ')));
        let is_known = |write: &&str| self.list.iter().any(|known| tab_of(known) == tab_of(write));
        let is_related = list.iter().any(is_known);
        if self.is_passed_over(&list, is_related, may_be_cleared) {
            return Err(io::Error::other(
                "another tab saved at the same moment, and replaced this tab's last save; \
                 reload to see what it saved",
            ));
        }
        if !is_related && !self.list.is_empty() {
            self.tab = self.tab.wrapping_add(1 << 48);
        }
        self.list = list.into_iter().map(String::from).collect();
        Ok(parts.map(|(_, rest)| format!("{{{rest}")).or(stored))
    }

    /// Whether the writer of `list` did not see this tab's last write.
    fn is_passed_over(&self, list: &[&str], is_related: bool, may_be_cleared: bool) -> bool {
        let Some(own) = self.list.iter().position(|write| self.is_own(write)) else { return false };
        if list.is_empty() || list.contains(&self.list[own].as_str()) {
            return false;
        }
        if list.len() >= MAX_WRITERS {
            // A full list drops its oldest writes first, so this tab's may simply have aged out. It
            // has not if a write older than it is still there.
            let is_older = |write: &&str| {
                self.is_own(write) || self.list[..own].iter().any(|older| older == write)
            };
            return list.iter().any(is_older);
        }
        // A list with no tab in common usually follows a clearing. But two tabs that each make the
        // first save to an empty storage look the same, so that is assumed unless a clearing was
        // heard of.
        is_related || (self.list.len() == 1 && !may_be_cleared)
    }

    /// Adds the `writers` key to `document`, and calls `store` with the result. The document must
    /// be a JSON object with at least one key.
    pub(crate) fn write(
        &mut self,
        document: &str,
        store: impl FnOnce(&str) -> io::Result<()>,
    ) -> io::Result<()> {
        let rest = document.strip_prefix('{').ok_or(io::ErrorKind::InvalidInput)?;
        self.writes += 1;
        let mut list = self.list.clone();
        list.retain(|write| !self.is_own(write));
        list.push(format!("{:x}.{}", self.tab, self.writes));
        list.drain(..list.len().saturating_sub(MAX_WRITERS));
        store(&[START, &list.join(" "), END, rest].concat())?;
        self.list = list;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DOCUMENT: &str = r#"{"format": 1}"#;

    fn save(tab: &mut Writers, seen: &Option<String>) -> Option<String> {
        let mut stored = None;
        tab.read(seen.clone(), false).unwrap();
        tab.write(DOCUMENT, |text| {
            stored = Some(text.into());
            Ok(())
        })
        .unwrap();
        stored
    }

    #[test]
    fn a_tab_is_told_exactly_when_its_save_was_passed_over() {
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut tabs = [1, 0x11, 3].map(Writers::new);
            let mut stored = None;
            for visit in 0..rng.choice([0, 1, 30, 31, 32, 70]).unwrap() {
                stored = save(&mut Writers::new(100 + visit), &stored);
            }
            for _ in 0..rng.u8(..8) {
                stored = save(&mut tabs[rng.usize(..3)], &stored);
            }
            let (first, is_seen) = (save(&mut tabs[0], &stored), rng.bool());
            stored = save(&mut tabs[1], if is_seen { &first } else { &stored });
            for _ in 0..rng.u8(..4) {
                stored = save(&mut tabs[rng.usize(1..3)], &stored);
            }
            let read = tabs[0].read(stored, false);
            assert_eq!(read.ok(), is_seen.then(|| Some(DOCUMENT.into())), "{seed}");
        }
    }

    #[test]
    fn a_tab_that_slept_through_a_clearing_takes_in_what_was_saved_since() {
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut tabs = [1, 2, 3].map(Writers::new);
            let mut stored = save(&mut tabs[0], &None);
            for _ in 0..rng.u8(..6) {
                stored = save(&mut tabs[rng.usize(..3)], &stored);
            }
            stored = None;
            for _ in 0..rng.u8(1..5) {
                let tab = &mut tabs[rng.usize(1..3)];
                tab.read(stored.clone(), true).unwrap();
                stored = save(tab, &stored);
            }
            assert_eq!(tabs[0].read(stored, true).unwrap().as_deref(), Some(DOCUMENT), "{seed}");
        }
    }

    #[test]
    fn many_later_tabs_a_failed_write_and_a_cleared_storage_raise_no_alarm() {
        let mut tab = Writers::new(0);
        let mut stored = save(&mut tab, &None);
        assert!(tab.write(DOCUMENT, |_| Err(io::ErrorKind::StorageFull.into())).is_err());
        assert!(tab.read(stored.clone(), false).is_ok());
        for other in 1..100 {
            stored = save(&mut Writers::new(other), &stored);
        }
        assert!(stored.as_ref().unwrap().len() < 200);
        save(&mut tab, &stored);
        assert_eq!(tab.read(None, false).unwrap(), None);
        assert!(tab.read(save(&mut Writers::new(1), &None), false).is_ok());
    }
}
