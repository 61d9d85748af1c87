//! Actions that an earlier version of an app wrote.

use crate::support::*;
use futures::executor::block_on;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, from_str, json, to_string, value::RawValue};
use slice_runtime::effects::ThunkError;
use slice_runtime::{Store, combine, keyed::Keyed, lazy::Lazy, slice, undo::Undoable};
use std::{fmt::Debug, io};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Style {
    colour: String,
}

fn red() -> Option<Style> {
    Some(Style { colour: "red".into() })
}

#[derive(Clone, Default)]
struct Pen;

#[slice(serde, alias = "brush", alias = "quill")]
#[allow(dead_code)]
impl Pen {
    #[slice(alias = "paint", alias = "colour")]
    fn restyle(&mut self, _style: Option<Style>, #[slice(default)] _size: Option<u8>) {}

    fn careless(&mut self, _style: Option<Style>, _size: Option<u8>) {}

    fn lift(&mut self, #[slice(default)] _height: u8) {}

    fn mark(&mut self, #[slice(default)] _times: u8, _id: u128, #[slice(default)] _note: &str) {}

    fn line(&mut self, _x: u8, _y: u8, #[slice(default)] _width: u8) {}

    fn sign(
        &mut self,
        _text: &str,
        #[slice(meta, rename = "by")] _author: Option<&str>,
        #[slice(meta, default, rename = "at")] _time: u128,
    ) {
    }

    fn stamp(&mut self, #[slice(meta)] _seal: u8) {}

    #[slice(thunk, alias = "load")]
    async fn fetch(
        _id: u8,
        #[slice(default)] _fresh: bool,
        #[slice(meta, default)] _trace: u8,
    ) -> Result<u8, String> {
        Ok(0)
    }

    #[slice(thunk)]
    async fn dry(#[slice(default)] _minutes: u8) -> Result<(), String> {
        Ok(())
    }
}

/// Reads `text` with its keys in either order, and checks the round trip.
#[track_caller]
fn read<A: DeserializeOwned + Serialize + Debug + PartialEq>(text: &str) -> A {
    let action: A = from_str(text).unwrap();
    let keys: std::collections::BTreeMap<String, Box<RawValue>> = from_str(text).unwrap();
    assert_eq!(from_str::<A>(&to_string(&keys).unwrap()).unwrap(), action);
    assert_eq!(from_str::<A>(&to_string(&action).unwrap()).unwrap(), action);
    action
}

#[test]
fn earlier_names_and_shapes_still_read() {
    let cases = [
        (r#""pen/restyle","payload":{"colour":"red"}"#, PenAction::restyle(red(), None)),
        (
            r#""pen/paint","payload":{"_style":{"colour":"red"},"_size":2}"#,
            PenAction::restyle(red(), Some(2)),
        ),
        (r#""brush/colour","payload":null"#, PenAction::restyle(None, None)),
        (r#""quill/restyle""#, PenAction::restyle(None, None)),
        (r#""pen/lift""#, PenAction::lift(0)),
        (r#""pen/lift","payload":3"#, PenAction::lift(3)),
        (
            r#""pen/mark","payload":340282366920938463463374607431768211455"#,
            PenAction::mark(0, u128::MAX, ""),
        ),
        (
            r#""pen/mark","payload":{"_note":"a","_id":340282366920938463463374607431768211455}"#,
            PenAction::mark(0, u128::MAX, "a"),
        ),
        (r#""pen/line","payload":{"_x":1,"_y":2}"#, PenAction::line(1, 2, 0)),
        (r#""pen/sign","payload":"a""#, PenAction::sign("a", None, 0)),
    ];
    for (text, expected) in cases {
        assert_eq!(read::<PenAction>(&format!(r#"{{"type":{text}}}"#)), expected, "{text}");
    }
}

#[test]
fn a_payload_that_fits_no_version_is_an_error() {
    let cases = [
        (
            r#""pen/careless","payload":{"colour":"red"}"#,
            r#"the key "colour" and none of ["_style", "_size"]; if this action once had a single argument, mark the later ones `#[slice(default)]`"#,
        ),
        (r#""pen/line","payload":5"#, "`#[slice(default)]`"),
        (r#""pen/mark","payload":{"_times":1}"#, "no key `_id`, so it was read as `_id` alone"),
        (r#""pen/mark","payload":{"_id":1,"_id":2}"#, "duplicate field `_id`"),
        (r#""pen/lift","payload":"high""#, "expected u8"),
        (r#""pen/stamp","payload":1"#, "missing field `meta._seal`"),
        (r#""pen/stamp","meta":{"_seal":"x"}"#, "meta._seal: invalid type"),
        (r#""brush/nope""#, "unknown action type"),
    ];
    for (text, cause) in cases {
        assert_contains(
            from_str::<PenAction>(&format!(r#"{{"type":{text}}}"#)).unwrap_err(),
            cause,
        );
    }
    let deep = format!(r#"{{"payload":{}{},"type":"pen/lift"}}"#, "[".repeat(500), "]".repeat(500));
    assert_contains(from_str::<PenAction>(&deep).unwrap_err(), "recursion limit");
}

#[test]
fn meta_parameters_do_not_shape_the_payload() {
    let text = to_string(&PenAction::sign("a", Some("me"), u128::MAX)).unwrap();
    assert_eq!(
        text,
        format!(r#"{{"type":"pen/sign","payload":"a","meta":{{"by":"me","at":{}}}}}"#, u128::MAX)
    );
    assert_eq!(read::<PenAction>(&text), PenAction::sign("a", Some("me"), u128::MAX));
    assert_eq!(
        to_string(&PenAction::stamp(1)).unwrap(),
        r#"{"type":"pen/stamp","meta":{"_seal":1}}"#
    );
}

#[test]
fn a_thunks_earlier_actions_still_read() {
    let args = |text: &str| match read(&format!(
        r#"{{"type":"brush/load/pending","meta":{{"requestId":"1",{text}}}}}"#
    )) {
        PenAction::FetchPending { meta } => *meta.args(),
        other => panic!("{other:?}"),
    };
    assert_eq!(args(r#""arg":7"#), (7, false, 0));
    assert_eq!(args(r#""arg":{"_id":7,"_fresh":true},"_trace":9"#), (7, true, 9));
    let dry = read(r#"{"type":"pen/dry/pending","meta":{"arg":null,"requestId":"1"}}"#);
    assert!(matches!(dry, PenAction::DryPending { meta } if *meta.args() == 0));
}

#[combine(serde)]
#[derive(Default)]
#[allow(dead_code)]
struct Desk {
    #[combine(prefix = "left")]
    pens: Keyed<u128, Undoable<Lazy<Pen>>>,
}

#[test]
fn aliases_and_meta_hold_under_prefixes_and_wrappers() {
    for (old, new) in [
        (r#""left/brush/@insert","payload":1"#, r#""left/pen/@insert","payload":1"#),
        (r#""left/quill/@undo","meta":{"keys":[1]}"#, r#""left/pen/@undo","meta":{"keys":[1]}"#),
        (
            r#""left/brush/@inject","meta":{"keys":[1]}"#,
            r#""left/pen/@inject","meta":{"keys":[1]}"#,
        ),
        (
            r#""left/brush/sign","meta":{"keys":[18446744073709551616],"by":"me"},"payload":"a""#,
            r#""left/pen/sign","payload":"a","meta":{"by":"me","at":0,"keys":[18446744073709551616]}"#,
        ),
    ] {
        let action: DeskAction = read(&format!(r#"{{"type":{old}}}"#));
        assert_eq!(to_string(&action).unwrap(), format!(r#"{{"type":{new}}}"#));
    }
}

#[derive(Default)]
struct Disk;

#[slice(serde)]
impl Disk {
    #[slice(thunk)]
    async fn open() -> io::Result<u8> {
        Err(io::Error::other("offline"))
    }
}

#[test]
fn an_error_without_serde_travels_as_its_message() {
    let written = Log::default();
    let store = Store::builder(Disk)
        .observe(with!([written] move |commit| written.push(serde_json::to_value(commit.action()).unwrap())))
        .build();
    block_on(store.run(DiskAction::open())).unwrap_err();
    let wire = written.take().remove(1);
    assert_eq!(
        (&wire["error"], &wire["meta"]["rejectedWithValue"]),
        (&json!({"message": "offline"}), &json!(false))
    );

    let action = DiskAction::deserialize(&wire).unwrap();
    assert!(
        matches!(&action, DiskAction::OpenRejected { error, .. } if error.to_string() == "offline")
    );
    assert_eq!(serde_json::to_value(action).unwrap(), wire);
}

#[test]
fn an_error_from_redux_toolkit_is_written_again_as_it_came() {
    let rejected = |aborted: bool, error: Value| {
        let meta = json!({"arg": 1, "requestId": "x", "requestStatus": "rejected", "aborted": aborted, "condition": false, "rejectedWithValue": false});
        json!({"type": "pen/dry/rejected", "meta": meta, "error": error})
    };
    for (wire, expected) in [
        (
            rejected(false, json!({"name": "TypeError", "message": "x is null", "stack": "at y"})),
            ThunkError::Message("x is null".into()),
        ),
        (
            rejected(true, json!({"name": "AbortError", "message": "left the page"})),
            ThunkError::Aborted,
        ),
        (rejected(false, json!({"name": "Error", "message": "Panicked"})), ThunkError::Panicked),
    ] {
        let action = PenAction::deserialize(&wire).unwrap();
        assert!(
            matches!(&action, PenAction::DryRejected { error, meta } if *error == expected && *meta.args() == 1)
        );
        assert_eq!(serde_json::to_value(action).unwrap(), wire);
    }
}
