use serde_json::{json, to_value};
use slice_runtime::{Action, Slice, slice};
use std::{collections::HashSet, fmt};

#[derive(Default)]
struct HTTPClient(Vec<(u32, String)>);

#[slice(serde)]
impl HTTPClient {
    #[slice(prepare = numbered)]
    fn queue(&mut self, id: u32, url: &str) {
        self.0.push((id, url.into()));
    }

    fn numbered<T: ToString>(host: &str, path: T) -> (u32, String) {
        (7, format!("{host}/{}", path.to_string()))
    }

    #[slice(skip)]
    fn pop(&mut self) -> Option<(u32, String)> {
        self.0.pop()
    }
}

#[test]
fn prepare_makes_the_payload_from_the_constructors_arguments() {
    let action = HTTPClientAction::queue("a", 1);
    assert_eq!(action, HTTPClientAction::Queue { id: 7, url: "a/1".into() });
    assert_eq!(action.action_type(), "http_client/queue");
    let mut client = HTTPClient::default();
    client.reduce(action).unwrap();
    assert_eq!(client.pop(), Some((7, "a/1".into())));
}

struct Named(u8);

#[slice(name = "my/things", action = Msg, selectors = Read, vis = "pub(crate)", serde)]
#[doc = "Every option at once."]
impl Named {
    fn get(&self) -> u8 {
        self.0
    }

    fn go(&mut self) {}
}

struct Cased;

#[slice(serde, rename_all = "camelCase", derive(Clone, Copy, Eq, Hash), no_derive(Debug))]
impl Cased {
    fn move_by(&mut self, delta_x: i8, #[slice(rename = "Y")] delta_y: i8) {
        let _ = (delta_x, delta_y);
    }

    #[slice(rename = "STOP")]
    fn stop_now(&mut self) {}
}

impl fmt::Debug for CasedAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("mine")
    }
}

#[test]
fn generated_items_take_the_names_given() {
    assert_eq!(Msg::go().action_type(), "my/things/go");
    assert_eq!(Read::get(&Named(2)), 2);
}

#[test]
fn renames_apply_to_cases_and_keys() {
    let expected = json!({"type": "cased/moveBy", "payload": {"deltaX": 1, "Y": 2}});
    assert_eq!(to_value(CasedAction::move_by(1, 2)).unwrap(), expected);
    assert_eq!(CasedAction::stop_now().action_type(), "cased/STOP");
}

#[test]
fn derive_adds_traits_to_the_action() {
    let action = CasedAction::stop_now();
    assert_eq!(HashSet::from([action, action]).len(), 1);
    assert!(Cased.reduce(action).is_ok());
}

#[test]
fn no_derive_leaves_a_trait_for_the_user_to_implement() {
    let action = CasedAction::stop_now();
    assert_eq!(format!("{action:?}"), "mine");
}
