use crate::support::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use slice_runtime::keyed::Keyed;
use slice_runtime::wire::{Strict, WireAction};
use slice_runtime::{Slice, slice};
use std::fmt::Debug;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Address {
    city: Option<String>,
}

#[derive(Default)]
struct Cart;

#[slice(serde, derive(Clone, Debug, PartialEq))]
impl Cart {
    fn clear(&mut self) {}
    fn add(&mut self, _count: u8, _coupon: Option<String>) {}
    fn ship(&mut self, _to: Vec<Address>, #[slice(meta)] _at: Option<u8>) {}
    fn batch(&mut self, _actions: Vec<CartAction>) {}

    #[slice(thunk)]
    #[expect(dead_code, reason = "only its actions are needed")]
    async fn pay() -> Result<(), String> {
        Ok(())
    }
}

/// Actions that plain reading takes, and a part of the error that each gets from `Strict`.
const REFUSED: [(&str, &str); 10] = [
    (r#"{"type":"cart/clear","extra":1}"#, "extra"),
    (r#"{"type":"cart/clear","payload":1}"#, "takes no payload"),
    (r#"{"type":"cart/clear","error":true}"#, "error"),
    (r#"{"type":"cart/clear","meta":{"admin":true}}"#, "meta.admin"),
    (r#"{"type":"cart/add","payload":{"_count":1,"cupon":"X"}}"#, "cupon"),
    (r#"{"payload":{"_count":1,"cupon":"X"},"type":"cart/add"}"#, "cupon"),
    (r#"{"type":"cart/ship","payload":[{"cty":"Oslo"}]}"#, "0.cty"),
    (r#"{"payload":[{"cty":"Oslo"}],"meta":{"_at":1},"type":"cart/ship"}"#, "0.cty"),
    (r#"{"type":"cart/ship","payload":[],"meta":{"_ta":1}}"#, "meta._ta"),
    (r#"{"type":"cart/pay/fulfilled","meta":{"requestId":"1"}}"#, "thunk"),
];

#[track_caller]
fn assert_only_strict_refuses<A>(text: &str, error: &str)
where
    A: WireAction + Debug + serde::de::DeserializeOwned,
{
    let value: Value = serde_json::from_str(text).unwrap();
    let packed = rmp_serde::to_vec(&value).unwrap();
    serde_json::from_str::<A>(text).expect(text);
    assert_contains(serde_json::from_str::<Strict<A>>(text).expect_err(text), error);
    assert_contains(serde_json::from_value::<Strict<A>>(value).expect_err(text), error);
    assert_contains(rmp_serde::from_slice::<Strict<A>>(&packed).expect_err(text), error);
}

#[test]
fn strict_reading_refuses_what_plain_reading_ignores() {
    for (text, error) in REFUSED {
        assert_only_strict_refuses::<CartAction>(text, error);
    }
}

#[test]
fn an_action_inside_a_payload_is_strict_too() {
    for (inner, error) in REFUSED {
        let early = format!(r#"{{"payload":[{inner}],"type":"cart/batch"}}"#);
        let deep = format!(r#"{{"type":"cart/batch","payload":[{early}]}}"#);
        for text in [format!(r#"{{"type":"cart/batch","payload":[{inner}]}}"#), early, deep] {
            assert_only_strict_refuses::<CartAction>(&text, error);
        }
    }
}

#[test]
fn strict_reading_refuses_more_keys_than_the_place_needs() {
    let text = r#"{"type":"cart/clear","meta":{"keys":[1,2]}}"#;
    assert_only_strict_refuses::<<Keyed<u8, Cart> as Slice>::Action>(text, "too many items");
}

#[test]
fn plain_reading_is_lenient_again_after_a_refusal() {
    let text = format!(r#"{{"type":"cart/batch","payload":[{}]}}"#, REFUSED[0].0);
    serde_json::from_str::<Strict<CartAction>>(&text).unwrap_err();
    let read: CartAction = serde_json::from_str(&text).unwrap();
    assert_eq!(read, CartAction::batch(vec![CartAction::clear()]));
}
