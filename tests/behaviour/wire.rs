use crate::support::*;
use serde_json::{from_str, to_string};
use slice_runtime::slice;
use std::collections::BTreeMap;

/// Only its actions are tested.
struct Form;

#[slice(serde)]
#[allow(dead_code)]
impl Form {
    fn edit(&mut self, _id: u8, _note: Option<String>) {}
    fn maybe(&mut self, _value: Option<u8>) {}
    fn both(&mut self, _a: Option<u8>, _b: Option<u8>) {}
    fn huge(&mut self, _value: u128) {}
    fn table(&mut self, _rows: BTreeMap<u8, f64>) {}
}

#[test]
fn actions_are_flux_standard_actions_wherever_they_are_mounted() {
    assert_eq!(to_string(&CounterAction::increment()).unwrap(), r#"{"type":"counter/increment"}"#);
    let text = to_string(&CounterAction::add(5)).unwrap();
    assert_eq!(text, r#"{"type":"counter/add","payload":5}"#);
    let mounted: AppAction = from_str(&text).unwrap();
    assert_eq!(mounted, AppAction::Counter(CounterAction::add(5)));
    assert_eq!(to_string(&mounted).unwrap(), text);
}

#[test]
fn reading_is_lenient_about_order_extras_and_absence() {
    let cases = [
        (
            r#"{"payload":{"x":0,"_note":"a","_id":1},"meta":7,"type":"form/edit"}"#,
            FormAction::edit(1, Some("a".into())),
        ),
        (r#"{"type":"form/edit","other":[],"payload":{"_id":1}}"#, FormAction::edit(1, None)),
        (r#"{"type":"form/maybe"}"#, FormAction::maybe(None)),
        (r#"{"type":"form/maybe","payload":null}"#, FormAction::maybe(None)),
        (r#"{"type":"form/both"}"#, FormAction::both(None, None)),
        (r#"{"type":"form/both","payload":null}"#, FormAction::both(None, None)),
        (r#"{"payload":{"1":0.1},"type":"form/table"}"#, FormAction::table([(1, 0.1)].into())),
    ];
    for (text, expected) in cases {
        assert_eq!(from_str::<FormAction>(text).unwrap(), expected, "{text}");
    }
    for text in [
        r#"{"type":"counter/increment","payload":null}"#,
        r#"{"payload":{},"type":"counter/increment"}"#,
    ] {
        assert_eq!(from_str::<CounterAction>(text).unwrap(), CounterAction::Increment);
    }
}

#[test]
fn what_is_written_reads_back_exactly() {
    let action = FormAction::huge(u128::MAX);
    assert_eq!(from_str::<FormAction>(&to_string(&action).unwrap()).unwrap(), action);
}

#[test]
fn a_bad_action_says_what_is_wrong() {
    let cases = [
        (r#"{"type":"form/nope"}"#, r#"unknown action type "form/nope""#),
        (r#"{"payload":1}"#, "missing field `type`"),
        (r#"{"type":"form/huge"}"#, "missing payload"),
        (r#"{"type":"form/edit","payload":{}}"#, "missing field `_id`"),
        (r#"{"type":"form/edit","payload":{"_id":1,"_id":2}}"#, "duplicate field `_id`"),
        (r#"{"type":"form/maybe","type":"form/both"}"#, "duplicate field `type`"),
        (r#"{"type":"form/maybe","payload":1,"payload":2}"#, "duplicate field `payload`"),
        (r#"{"payload":"x","type":"form/maybe"}"#, "expected u8"),
        ("[]", "an object with a `type`"),
    ];
    for (text, cause) in cases {
        assert_contains(from_str::<FormAction>(text).unwrap_err(), cause);
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Arguments {
    action: FormAction,
}

#[test]
fn an_action_in_a_form_reads_back_exactly() {
    let actions = [
        FormAction::edit(7, Some("7&a[b]=%20 +".into())),
        FormAction::edit(7, Some(String::new())),
        FormAction::maybe(None),
        FormAction::both(None, Some(0)),
        FormAction::huge(u128::MAX),
        FormAction::table([(1, 0.1)].into()),
    ];
    for action in actions {
        let form = serde_qs::to_string(&Arguments { action: action.clone() }).unwrap();
        let read: Arguments = serde_qs::Config::new(5, false).deserialize_str(&form).unwrap();
        assert_eq!(read.action, action, "{form}");
    }
}

#[test]
fn an_action_may_also_be_the_fields_of_a_form() {
    let read: Arguments = serde_qs::from_str("action[type]=form/maybe").unwrap();
    assert_eq!(read.action, FormAction::maybe(None));
}
