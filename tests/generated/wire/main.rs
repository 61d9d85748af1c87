//! An action reads back as it was written, or is refused: over generated signatures, values, formats
//! and orders of keys. `SLICE_SEED` picks other signatures.

#![allow(dead_code, reason = "only the actions of these slices are needed")]
#![allow(clippy::unit_arg, reason = "a generated parameter may be `()`")]

mod formats;
mod samples;

use fastrand::Rng;
use formats::{FORMATS, Format};
use samples::*;
use slice_runtime::keyed::{Keyed, KeyedAction};
use slice_runtime::undo::{UndoAction, Undoable};
use slice_runtime::{combine, slice, wire::Strict};
use std::collections::BTreeMap;

include!(concat!(env!("OUT_DIR"), "/signatures.rs"));

#[combine(serde)]
struct Root {
    plain: Form,
    #[combine(prefix = "keyed")]
    keyed: Keyed<(u64, Option<i8>), Undoable<Form>>,
}

const CASES: u64 = 5000;

fn action(rng: &mut Rng) -> RootAction {
    let action = FormAction::sample(rng);
    match rng.u8(..4) {
        0 => RootAction::Keyed(KeyedAction::To(Sample::sample(rng), UndoAction::Inner(action))),
        _ => RootAction::Plain(action),
    }
}

/// Whether the manual lets `format` refuse the action that is `shown` so, and has this `json`.
fn may_refuse(format: Format, shown: &str, json: Option<&str>, is_shuffled: bool) -> bool {
    let Some(json) = json else { return true };
    let has = |parts: &[&str]| parts.iter().any(|part| shown.contains(part));
    let has_meta = json.contains("\"meta\"");
    let digits = json.split(|part: char| !part.is_ascii_digit());
    let is_wide = digits.map(str::len).any(|len| len > 18);
    has(&["NaN", "inf"])
        || match format {
            Format::Json | Format::Form => false,
            Format::Value => is_wide,
            Format::Cbor | Format::MessagePack | Format::NamedMessagePack => has_meta && is_wide,
            Format::Ron => {
                has(&["Dot", "Circle", "Line", "Frame"]) && (has_meta || is_shuffled) || is_wide
            }
            Format::Postcard => has_meta,
        }
}

#[test]
fn an_action_reads_back_as_it_was_written_or_is_refused() {
    let mut faults = BTreeMap::new();
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let action = action(rng);
        // A NaN is not equal to itself, so actions are compared as they are shown.
        let (shown, json) = (format!("{action:?}"), serde_json::to_string(&action).ok());
        for format in FORMATS {
            let is_shuffled = rng.bool();
            let mut written = format.write(&action);
            if is_shuffled {
                written = written.map(|bytes| format.shuffle(bytes, rng));
            }
            let plain = written.clone().and_then(|bytes| format.read::<RootAction>(&bytes));
            let strict = written.and_then(|bytes| format.read(&bytes)).map(|Strict(action)| action);
            for read in [plain, strict] {
                let is_right = match &read {
                    Ok(read) => format!("{read:?}") == shown,
                    Err(_) => may_refuse(format, &shown, json.as_deref(), is_shuffled),
                };
                if !is_right {
                    let case = shown.split('{').next().map(String::from);
                    let fault = format!("seed {seed}, {format:?}: {shown} gave {read:?}");
                    faults.entry((format, case)).or_insert(fault);
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", Vec::from_iter(faults.into_values()).join("\n"));
}

#[test]
fn json_refuses_to_write_only_what_it_cannot_hold() {
    for seed in 0..CASES {
        let action = action(&mut Rng::with_seed(seed));
        let shown = format!("{action:?}");
        let is_doubtful =
            ["NaN", "inf", "Some(None)", "Some(())"].iter().any(|part| shown.contains(part));
        assert!(serde_json::to_string(&action).is_ok() || is_doubtful, "{shown}");
    }
}

#[test]
fn a_wide_integer_that_javascript_has_rounded_is_refused() {
    struct Wallet;

    #[slice(serde)]
    impl Wallet {
        fn credit(&mut self, _units: u128) {}
        fn tip(&mut self, _units: u128, #[slice(default)] _fee: u8) {}
        fn stamp(&mut self, #[slice(meta)] _at: u128) {}
    }

    for text in [
        r#"{"payload":2.5e+21,"type":"wallet/credit"}"#,
        r#"{"type":"wallet/tip","payload":2.5e+21}"#,
        r#"{"type":"wallet/stamp","meta":{"_at":2.5e+21}}"#,
    ] {
        assert!(serde_json::from_str::<WalletAction>(text).is_err(), "{text}");
    }
}

#[test]
fn an_option_that_javascript_has_left_out_is_none() {
    struct List;

    #[slice(serde)]
    impl List {
        fn narrow(&mut self, _filter: Option<Filter>, #[slice(default)] _keep: bool) {}
    }

    let text = r#"{"type":"list/narrow","payload":{"_keep":true}}"#;
    assert_eq!(serde_json::from_str::<ListAction>(text).unwrap(), ListAction::narrow(None, true));
}
