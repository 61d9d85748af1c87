//! The messages with which a test fails. `SNAPSHOTS=overwrite` rewrites the files in `messages`.

use super::*;
use std::panic::{self, AssertUnwindSafe};
use std::{cell::RefCell, fs, path::Path, sync::Once};

thread_local!(static PANICKED_IN: RefCell<String> = RefCell::default());

/// The message of the panic that ends `test`, and the file that this points at.
pub fn failure_of(test: impl FnOnce()) -> (String, String) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            PANICKED_IN.set(panic.location().unwrap().file().into());
            usual(panic);
        }));
    });
    let panic = panic::catch_unwind(AssertUnwindSafe(test)).expect_err("the test has passed");
    (*panic.downcast().unwrap(), PANICKED_IN.take())
}

/// The text with `FILE:LINE` in place of each position in these tests.
fn without_positions(text: &str) -> String {
    let word = |word: &str| {
        let is_position = word.contains("tests") && word.contains(".rs:");
        let end = &word[word.trim_end_matches(['.', '\n']).len()..];
        if is_position { format!("FILE:LINE{end}") } else { word.into() }
    };
    let line = |line: &str| Vec::from_iter(line.split(' ').map(word)).join(" ");
    Vec::from_iter(text.lines().map(line)).join("\n")
}

#[track_caller]
fn assert_fails(name: &str, test: impl FnOnce()) {
    let (message, file) = failure_of(test);
    // A destructor has no caller, so its message has the line that made the store.
    assert!(file == file!() || message.lines().next().unwrap().contains(file!()), "{file}");
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/store/messages/{name}.txt"));
    let message = without_positions(&message) + "\n";
    if std::env::var("SNAPSHOTS").is_ok_and(|value| value == "overwrite") {
        fs::write(&path, &message).unwrap();
    }
    assert_eq!(message, fs::read_to_string(path).unwrap().replace('\r', ""));
}

#[track_caller]
fn typed_once() -> TestStore<Editor> {
    let mut test = editor();
    test.send(EditorAction::typed('a'), |editor| editor.text.push('a'));
    test
}

#[derive(Clone, Debug, PartialEq)]
struct Shelf {
    books: Vec<(u32, String)>,
    weight: f64,
}

#[slice]
impl Shelf {
    fn rename(&mut self, index: usize, title: String) {
        self.books[index].1 = title;
    }

    fn clear(&mut self) {
        self.books.clear();
    }
}

fn shelf(weight: f64) -> TestStore<Shelf> {
    TestStore::new(Shelf {
        books: (0..1000).map(|id| (id, format!("Book {id}"))).collect(),
        weight,
    })
}

#[test]
fn a_wrong_state_shows_only_what_differs() {
    assert_fails("wrong_state", || {
        shelf(1.0).send(ShelfAction::rename(500, "Emma".into()), |_| {})
    });
}

#[test]
fn a_long_line_is_cut_away_from_its_difference() {
    let title = |end| "la ".repeat(500) + end;
    assert_fails("long_line", || {
        shelf(1.0)
            .send(ShelfAction::rename(0, title("end")), |shelf| shelf.books[0].1 = title("and"));
    });
}

#[test]
fn a_long_diff_is_cut_short() {
    assert_fails("long_diff", || shelf(1.0).send(ShelfAction::clear(), |_| {}));
}

#[test]
fn states_that_print_alike_get_a_hint() {
    assert_fails("nan", || shelf(f64::NAN).send(ShelfAction::clear(), |shelf| shelf.books.clear()));
}

#[test]
fn an_unexpected_rejection_is_shown() {
    assert_fails("rejected", || editor().send(EditorAction::typed('\n'), |_| {}));
}

#[test]
fn an_action_that_was_to_be_rejected_is_named() {
    assert_fails("accepted", || drop(editor().send_rejected(EditorAction::saved())));
}

#[test]
fn receiving_too_early_names_the_timer() {
    assert_fails("too_early", || typed_once().receive(is_saved, |_| {}));
}

#[test]
fn receiving_with_no_effect_says_what_to_check() {
    assert_fails("no_effect", || editor().receive(is_saved, |_| {}));
}

#[test]
fn receiving_another_action_shows_the_real_one() {
    assert_fails("another_action", || {
        let mut test = editor();
        test.store().dispatch_all([EditorAction::typed('a'), EditorAction::saved()]);
        test.receive(is_saved, |_| {});
    });
}

#[test]
fn a_lenient_test_lists_the_actions_that_did_not_match() {
    assert_fails("lenient", || {
        let mut test = editor().lenient();
        test.store().spawn(EditorAction::look_up("tea"));
        test.receive(is_saved);
    });
}

#[test]
fn sending_before_receiving_names_the_action() {
    assert_fails("send_before_receive", || {
        let mut test = typed_once();
        test.advance(DELAY);
        test.send(EditorAction::saved(), |_| {});
    });
}

#[test]
fn a_test_that_ends_with_an_unreceived_action_names_it() {
    assert_fails("never_received", || typed_once().advance(DELAY));
}

#[test]
fn a_test_that_ends_with_running_tasks_names_each() {
    assert_fails("still_running", || {
        let mut test = typed_once();
        test.store().spawn(EditorAction::look_up("tea"));
        test.receive(|_: &EditorAction| true, |editor| editor.length = Status::Loading);
    });
}

#[test]
fn a_test_that_ends_with_an_unhandled_error_names_it() {
    assert_fails("error", || editor().store().dispatch(EditorAction::typed('\n')));
}

#[test]
fn the_panic_of_an_effect_fails_a_lenient_test_too() {
    assert_fails("panic", || {
        let mut test = editor().lenient();
        test.listeners().on_action(is_saved).call(|_, ()| -> () { panic!("oh no") }).detach();
        test.send(EditorAction::saved());
        test.store().spawn(EditorAction::look_up(""));
        test.advance(LATENCY);
    });
}

#[test]
fn waiting_for_what_cannot_come_fails_at_once() {
    assert_fails("stuck", || editor().block_on(std::future::pending()));
}

#[test]
fn a_busy_loop_is_stopped() {
    assert_fails("busy", || {
        let mut test = editor();
        test.spawn(async {
            loop {
                slice_test::sleep(Duration::ZERO).await;
            }
        });
        test.settle();
    });
}

#[test]
fn a_test_that_is_panicking_does_not_panic_again() {
    let (message, _) = failure_of(|| {
        let test = typed_once();
        test.store().spawn(EditorAction::look_up("tea"));
        panic!("the test's own, at {:?}", test.elapsed());
    });
    assert_eq!(message, "the test's own, at 0ns");
}
