use crate::support::*;
use slice_runtime::{Rejection, Slice, Store, slice};
use std::{error::Error, fmt, iter::successors, num::ParseIntError};

#[derive(Debug)]
struct BadAmount(ParseIntError);

impl fmt::Display for BadAmount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bad amount")
    }
}

impl Error for BadAmount {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.0)
    }
}

#[derive(Clone)]
struct Till(i64);

#[slice(serde)]
impl Till {
    fn typed(&mut self, text: &str) -> Result<(), BadAmount> {
        self.0 = text.parse().map_err(BadAmount)?;
        Ok(())
    }

    fn boxed(&mut self, text: &str) -> Result<(), Box<dyn Error + Send + Sync>> {
        Ok(self.typed(text)?)
    }

    fn worded(&mut self, text: &str) -> Result<(), String> {
        self.typed(text).map_err(|error| error.to_string())
    }

    #[slice(thunk)]
    #[expect(dead_code, reason = "only its actions are needed")]
    async fn count() -> Result<(), String> {
        Ok(())
    }
}

fn reaches_the_parser(error: &(dyn Error + 'static)) -> bool {
    successors(Some(error), |&error| error.source()).any(<dyn Error>::is::<ParseIntError>)
}

fn rejection(action: TillAction) -> Rejection {
    Till(0).reduce(action).unwrap_err()
}

#[test]
fn a_rejection_has_the_sources_of_its_error() {
    assert!(reaches_the_parser(&rejection(TillAction::typed("x"))));
    assert!(reaches_the_parser(&rejection(TillAction::boxed("x"))));
    assert!(rejection(TillAction::worded("x")).source().is_none());
}

#[test]
fn the_error_handler_gets_the_sources_of_a_rejections_error() {
    let heard = Log::default();
    let handler = with!([heard] move |_: &_, error| heard.push(reaches_the_parser(&error)));
    Store::builder(Till(0)).on_error(handler).build().dispatch(TillAction::typed("x"));
    assert_eq!(heard.take(), [true]);
}

#[test]
fn an_unknown_type_gets_the_nearest_known_one_first() {
    for (unknown, nearest) in [
        ("till/tpyed", "till/typed"),
        ("TILL/BOXED", "till/boxed"),
        ("register/worded", "till/worded"),
        ("till/count", "till/count/pending"),
    ] {
        let error = serde_json::from_str::<TillAction>(&format!(r#"{{"type":"{unknown}"}}"#));
        assert_contains(error.unwrap_err(), &format!("the nearest known types are {nearest:?}"));
    }
}
