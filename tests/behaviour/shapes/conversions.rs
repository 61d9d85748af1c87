//! `impl Into` and `impl IntoIterator` parameters.

use slice_runtime::{Slice, Store, slice};
use std::borrow::Cow;

#[derive(Default)]
struct Tags(Vec<String>);

#[slice(serde)]
impl Tags {
    fn add(&mut self, tag: impl Into<String>) {
        self.0.push(tag.into());
    }

    fn extend(&mut self, tags: impl IntoIterator<Item = impl Into<String>> + Send) {
        self.0.extend(tags.into_iter().map(Into::into));
    }

    fn borrow<'a>(
        &mut self,
        tags: impl IntoIterator<Item = &'a str>,
        last: impl Into<Cow<'a, str>>,
    ) {
        self.0.extend(tags.into_iter().map(String::from).chain([last.into().into_owned()]));
    }

    fn list(&mut self, tags: Vec<impl Into<String>>) {
        self.extend(tags.into_iter().map(Into::into).collect::<Vec<String>>());
    }

    #[slice(prepare = shouted)]
    fn maybe(&mut self, tag: Option<impl Into<String>>) {
        self.0.extend(tag.map(Into::into));
    }

    fn shouted(tag: &str) -> Option<String> {
        Some(tag.to_uppercase())
    }

    #[slice(thunk)]
    async fn look_up(tag: impl Into<String>, suffix: &str) -> Result<String, String> {
        Ok(tag.into() + suffix)
    }
}

#[test]
fn the_action_holds_a_converted_argument_as_its_concrete_type() {
    assert_eq!(TagsAction::add('a'), TagsAction::Add { tag: String::from("a") });
    assert_eq!(TagsAction::extend(["a"]), TagsAction::Extend { tags: vec![String::from("a")] });
}

#[test]
fn the_reducer_gets_what_the_constructor_was_given() {
    let (mut tags, text) = (Tags::default(), String::from("c d"));
    let actions = [
        TagsAction::add("a"),
        TagsAction::extend('b'..='b'),
        TagsAction::borrow(text.split(' '), "e"),
        TagsAction::maybe("f"),
        TagsAction::list(vec!["g"]),
    ];
    for action in actions {
        let json = serde_json::to_string(&action).unwrap();
        tags.reduce(serde_json::from_str(&json).unwrap()).unwrap();
    }
    assert_eq!(tags.0, ["a", "b", "c", "d", "e", "F", "g"]);
}

#[test]
fn a_thunk_outlives_what_it_was_made_from() {
    let (store, text) = (Store::new(Tags::default()), String::from("tea"));
    let run = store.run(TagsAction::look_up(text.as_str(), &text[..1]));
    drop(text);
    assert_eq!(
        std::thread::spawn(|| futures::executor::block_on(run)).join().unwrap().unwrap(),
        "teat"
    );
}
