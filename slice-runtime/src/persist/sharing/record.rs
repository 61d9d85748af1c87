//! Decides who has changed one slice of a shared storage.

use crate::persist::document::Fragment;
use crate::persist::{encode::Encoded, fingerprint::Fingerprint, leaves::share_a_place};
use serde_json::Value;
use std::string::{String, ToString};

/// What is known of one kept slice.
#[derive(Default)]
pub(super) struct SliceRecord {
    /// The slice's text as the storage has it now.
    pub(super) stored: Option<Fragment>,
    /// The slice's text in the storage when the state last agreed with it. `None` on a first run.
    pub(super) seen: Option<Fragment>,
    /// Whether the storage has ever been seen to hold this slice, whether or not the state agreed.
    pub(super) was_stored: bool,
    /// The fingerprint of the state's slice when it last agreed with the storage.
    pub(super) own: Option<Fingerprint>,
    /// What another writer has done to the slice, if that keeps the state's own change from being
    /// saved.
    pub(super) refusal: Option<Objection>,
    /// The storage has something in it that this program does not read.
    pub(super) is_partly_read: bool,
    /// Whether the error handler has been told that the slice is only partly read.
    pub(super) has_told_of_loss: bool,
    pub(super) has_told_of_removal: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Objection {
    /// Another writer has changed the slice too. No slice is saved then, since one action may have
    /// changed this one and others.
    Changed,
    /// Another writer has removed the slice, and saving ours would bring some of it back. The other
    /// slices are still saved.
    Removed,
}

/// What to do about one slice.
pub(super) enum Verdict {
    /// Write this program's slice if it has changed, and else leave the storage's.
    Proceed,
    /// Only another writer has changed the slice, so the state should take that version.
    TakeIn,
    /// Another writer has removed the slice, and this program has no change to it.
    Removed,
}

impl SliceRecord {
    pub(super) fn is_changed(&self, ours: &Encoded) -> bool {
        self.own != Some(ours.fingerprint)
    }

    /// Notes that the state and the storage agree, and that the state's slice has the fingerprint `own`.
    pub(super) fn agree(&mut self, own: Fingerprint) {
        self.seen = self.stored.clone();
        self.own = Some(own);
        self.has_told_of_removal = false;
    }

    /// Decides what to do about this slice, and notes in `refusal` whether it can be saved. Texts
    /// are compared by the value that they load as, which `loaded` gives, so neither the order of a
    /// `HashMap` nor a `Loading` counts as a change. `is_initial` says that the stored slice is
    /// still as the app made it.
    pub(super) fn compare(
        &mut self,
        ours: Option<&Encoded>,
        loaded: fn(&str) -> Option<Fingerprint>,
        is_initial: bool,
    ) -> Verdict {
        self.was_stored |= self.stored.is_some();
        self.refusal = None;
        let ours = ours.filter(|ours| self.is_changed(ours));
        let (stored, seen) = (self.stored.clone(), self.seen.clone());
        let Some(stored) = stored else {
            let (Some(seen), Some(ours)) = (&seen, ours) else {
                return if seen.is_some() { Verdict::Removed } else { Verdict::Proceed };
            };
            self.refusal = share_a_place(seen.text(), &ours.json).then_some(Objection::Removed);
            return Verdict::Proceed;
        };
        if seen.as_ref().is_some_and(|seen| seen.text() == stored.text()) {
            return Verdict::Proceed;
        }
        let base = seen.as_ref().map_or(self.own, |seen| loaded(seen.text()));
        let theirs = loaded(stored.text());
        if theirs.is_some() && theirs == base {
            self.seen = Some(stored);
            return Verdict::Proceed;
        }
        // A text that differs from the base only in that some thunks have started is no real change.
        let has_only_begun_runs = |json: &str| {
            // Only a `Status` loads as `Idle` where its text is "loading".
            if !json.contains(LOADING)
                || loaded(json) != loaded(&json.replace(LOADING, r#""idle""#))
            {
                return false;
            }
            let settled = seen.as_ref().and_then(|seen| without_loading(json, seen.text()));
            settled.is_some_and(|settled| base.is_some() && loaded(&settled) == base)
        };
        if has_only_begun_runs(stored.text()) {
            return Verdict::Proceed;
        }
        let Some(ours) = ours else { return Verdict::TakeIn };
        match loaded(&ours.json) {
            value if value.is_some() && value == theirs => self.agree(ours.fingerprint),
            value if (value.is_some() && value == base) || has_only_begun_runs(&ours.json) => {
                self.own = Some(ours.fingerprint);
                return Verdict::TakeIn;
            }
            _ if seen.is_none() && is_initial => {}
            _ => self.refusal = Some(Objection::Changed),
        }
        Verdict::Proceed
    }
}

const LOADING: &str = r#""loading""#;

/// Returns `json` with each `"loading"` replaced by what `earlier` has in the same place.
fn without_loading(json: &str, earlier: &str) -> Option<String> {
    fn settle(value: &mut Value, earlier: &Value) {
        match value {
            Value::String(text) if text == "loading" => *value = earlier.clone(),
            Value::Array(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    settle(item, &earlier[index]);
                }
            }
            Value::Object(members) => {
                for (key, member) in members {
                    settle(member, &earlier[key]);
                }
            }
            _ => {}
        }
    }

    let mut value = serde_json::from_str(json).ok()?;
    settle(&mut value, &serde_json::from_str(earlier).ok()?);
    Some(value.to_string())
}
