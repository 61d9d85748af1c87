//! Finds out that another tab has overwritten a save without having seen it.
//!
//! A save reads before it writes, but browsers give tabs no lock on `localStorage`, and one tab sees
//! another's write a moment late. So a stored document starts with one more key, `writers`, which
//! lists the last write of each tab that it builds on. A tab that misses its own there has lost it.

use std::io;

const START: &str = r#"{"writers":""#;
const END: &str = r#"","#;

/// A tab that has saved nothing while this many others did cannot tell.
const MAX_WRITERS: usize = 32;

pub(crate) struct Writers {
    tab: String,
    writes: u64,
    /// As last read or written, oldest first. Each is `TAB.WRITES`.
    list: Vec<String>,
}

impl Writers {
    pub(crate) fn new(tab: u64) -> Self {
        Self { tab: format!("{tab:x}."), writes: 0, list: Vec::new() }
    }

    fn own(&self) -> Option<&String> {
        self.list.iter().find(|write| write.starts_with(&self.tab))
    }

    /// The document in what is `stored`.
    pub(crate) fn read(&mut self, stored: Option<String>) -> io::Result<Option<String>> {
        let parts = stored.as_deref().and_then(|text| text.strip_prefix(START)?.split_once(END));
        let Some((list, rest)) = parts else {
            self.list.clear();
            return Ok(stored);
        };
        let list = Vec::from_iter(list.split(' ').map(String::from));
        let is_forgotten =
            list.len() >= MAX_WRITERS && !list.iter().any(|write| write.starts_with(&self.tab));
        if self.own().is_some_and(|own| !list.contains(own)) && !is_forgotten {
            return Err(io::Error::other(
                "another tab saved at the same moment, and replaced this tab's last save; \
                 reload to see what it saved",
            ));
        }
        self.list = list;
        Ok(Some(format!("{{{rest}")))
    }

    /// Has `store` store a `document`, which is a JSON object with at least one key.
    pub(crate) fn write(
        &mut self,
        document: &str,
        store: impl FnOnce(&str) -> io::Result<()>,
    ) -> io::Result<()> {
        let rest = document.strip_prefix('{').ok_or(io::ErrorKind::InvalidInput)?;
        self.writes += 1;
        let mut list = self.list.clone();
        list.retain(|write| !write.starts_with(&self.tab));
        list.push(format!("{}{}", self.tab, self.writes));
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
        tab.read(seen.clone()).unwrap();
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
            for _ in 0..rng.u8(..8) {
                stored = save(&mut tabs[rng.usize(..3)], &stored);
            }
            let (first, is_seen) = (save(&mut tabs[0], &stored), rng.bool());
            stored = save(&mut tabs[1], if is_seen { &first } else { &stored });
            for _ in 0..rng.u8(..4) {
                stored = save(&mut tabs[rng.usize(1..3)], &stored);
            }
            assert_eq!(tabs[0].read(stored).ok(), is_seen.then(|| Some(DOCUMENT.into())), "{seed}");
        }
    }

    #[test]
    fn many_later_tabs_a_failed_write_and_a_cleared_storage_raise_no_alarm() {
        let mut tab = Writers::new(0);
        let mut stored = save(&mut tab, &None);
        assert!(tab.write(DOCUMENT, |_| Err(io::ErrorKind::StorageFull.into())).is_err());
        assert!(tab.read(stored.clone()).is_ok());
        (1..100).for_each(|other| stored = save(&mut Writers::new(other), &stored));
        assert!(stored.as_ref().unwrap().len() < 200);
        save(&mut tab, &stored);
        assert_eq!(tab.read(None).unwrap(), None);
        assert!(tab.read(save(&mut Writers::new(1), &None)).is_ok());
    }
}
