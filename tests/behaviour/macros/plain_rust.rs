//! What compiles in a plain impl block or struct compiles under the macros.

use slice_runtime::{Slice, Store, combine, slice};
use std::borrow::Cow;

#[test]
fn a_reducer_may_be_named_in_a_script_without_capitals() {
    struct Tally(i64);

    #[slice]
    impl Tally {
        fn 增加(&mut self, 数量: i64) {
            self.0 += 数量;
        }

        fn 清零(&mut self) {
            self.0 = 0;
        }
    }

    let mut tally = Tally(5);
    tally.reduce(TallyAction::清零()).unwrap();
    tally.reduce(TallyAction::增加(2)).unwrap();
    assert_eq!(tally.0, 2);
}

#[test]
fn a_name_written_with_combining_marks_also_reads_without_them() {
    struct ร้าน;

    #[slice(serde, rename_all = "camelCase")]
    impl ร้าน {
        fn add_item(&mut self, ชื่อ: u8, count: u8) {
            _ = (ชื่อ, count);
        }
    }

    let action = ร้านAction::add_item(1, 2);
    ร้าน.reduce(action.clone()).unwrap();
    let text = serde_json::to_string(&action).unwrap();
    assert_eq!(text, r#"{"type":"ร้าน/addItem","payload":{"ชื่อ":1,"count":2}}"#);
    let stored = r#"{"type":"ร_าน/addItem","payload":{"ชือ":1,"count":2}}"#;
    assert_eq!(serde_json::from_str::<ร้านAction>(stored).unwrap(), action);
}

#[test]
fn a_combined_struct_keeps_the_default_of_a_type_parameter() {
    #[derive(Default)]
    struct List<T>(Vec<T>);

    #[slice]
    impl<T> List<T> {
        fn push(&mut self, item: T) {
            self.0.push(item);
        }
    }

    #[combine]
    #[derive(Default)]
    struct App<T: 'static = u8> {
        list: List<T>,
    }

    let (mut app, action): (App, AppAction) =
        (App::default(), AppAction::List(ListAction::push(1)));
    app.reduce(action).unwrap();
    assert_eq!(app.list.0, [1]);
}

struct Page(String);

#[slice]
#[expect(mismatched_lifetime_syntaxes)]
impl Page {
    fn tidy(&mut self, rule: for<'a> fn(&'a str) -> &'a str) {
        self.0 = rule(&self.0).into();
    }

    fn crash(&mut self) -> ! {
        panic!("as it says")
    }

    fn left_out(&mut self, _: Missing) {
        #![cfg(false)]
    }

    fn clear(&mut self) {
        #![cfg(true)]
        self.0.clear();
    }

    fn below(&self, base: &str) -> Cow<str> {
        self.0.strip_prefix(base).unwrap_or(&self.0).into()
    }
}

#[test]
fn a_parameter_may_have_lifetimes_of_its_own() {
    let mut page = Page(" tea ".into());
    page.reduce(PageAction::tidy(str::trim)).unwrap();
    assert_eq!(page.0, "tea");
}

#[test]
fn a_selector_may_hide_the_lifetime_that_it_returns() {
    assert_eq!(PageSelectors::below(&Page("/docs/a".into()), &String::from("/docs")), "/a");
}

#[test]
#[should_panic = "as it says"]
fn a_reducer_may_never_return() {
    Store::new(Page(String::new())).dispatch(PageAction::crash());
}

#[test]
fn a_cfg_may_stand_inside_a_body() {
    let mut page = Page("tea".into());
    page.reduce(PageAction::clear()).unwrap();
    assert_eq!(page.0, "");
}
