use crate::support::{CounterAction, SessionAction};
use slice_runtime::{LocalStore, Slice, combine, slice};
use std::{cell::Cell, path::Path, path::PathBuf, rc::Rc};

#[test]
fn actions_are_debug_clone_and_comparable_when_their_payloads_are() {
    let action = CounterAction::add(5);
    assert_eq!(
        format!("{action:?} {:?}", CounterAction::increment()),
        "Add { amount: 5 } Increment"
    );
    assert_eq!(action.clone(), action);
    assert_ne!(action, CounterAction::add(6));
    assert_ne!(action, CounterAction::take(5));
    assert_ne!(SessionAction::logged_out(), SessionAction::logged_in(""));
}

#[test]
fn borrowed_arguments_are_stored_owned() {
    struct Files(String);

    #[slice]
    impl Files {
        fn open(&mut self, name: &str, bytes: &[u8], path: &Path, mode: &u8, tag: &'static str) {
            self.0 = format!("{name} {bytes:?} {} {mode} {tag}", path.display());
        }
    }

    let action = FilesAction::open("a", &[1], Path::new("b"), &2, "c");
    let stored = FilesAction::Open {
        name: String::from("a"),
        bytes: vec![1],
        path: PathBuf::from("b"),
        mode: 2,
        tag: "c",
    };
    assert_eq!(action, stored);
    let mut files = Files(String::new());
    files.reduce(action).unwrap();
    assert_eq!(files.0, "a [1] b 2 c");
}

#[test]
fn patterns_as_parameters_are_named_by_position() {
    #[derive(Clone, Debug, PartialEq)]
    struct Point {
        x: u8,
    }

    struct Sum(u8);

    #[slice]
    impl Sum {
        fn add(&mut self, (a, b): (u8, u8), Point { x }: Point, mut n: u8, _: u8, arg0: u8) {
            n += 1;
            self.0 = a + b + x + n + arg0;
        }
    }

    let mut sum = Sum(0);
    let action = SumAction::Add { arg0_: (1, 2), arg1: Point { x: 3 }, n: 4, arg3: 99, arg0: 5 };
    assert_eq!(action, SumAction::add((1, 2), Point { x: 3 }, 4, 99, 5));
    sum.reduce(action).unwrap();
    assert_eq!(sum.0, 16);
}

#[test]
fn a_payload_needs_no_trait_at_all() {
    struct Runner(Rc<Cell<usize>>);

    #[slice]
    impl Runner {
        fn run(&mut self, job: Box<dyn FnOnce(&str) -> usize>, scale: fn(&usize) -> usize) {
            self.0.set(scale(&job("abc")));
        }
    }

    #[combine]
    struct Root {
        runner: Runner,
    }

    let result = Rc::new(Cell::new(0));
    let store = LocalStore::new(Root { runner: Runner(result.clone()) });
    store.dispatch(RunnerAction::run(Box::new(str::len), |n| n * 2));
    assert_eq!(result.get(), 6);
}

#[test]
fn a_payload_may_hold_actions() {
    #[derive(Default)]
    struct Queue(Option<Box<RootAction>>);

    #[slice(serde, derive(Clone, Debug, PartialEq))]
    impl Queue {
        fn later(&mut self, action: Box<RootAction>) {
            self.0 = Some(action);
        }

        fn clear(&mut self) {
            self.0 = None;
        }
    }

    #[combine(serde, derive(Clone, Debug, PartialEq))]
    #[derive(Default)]
    struct Root {
        queue: Queue,
    }

    struct Script(usize);

    #[slice]
    impl Script {
        fn run(&mut self, steps: Vec<ScriptAction>) {
            self.0 = steps.len();
        }
    }

    let action =
        RootAction::Queue(QueueAction::later(Box::new(RootAction::Queue(QueueAction::Clear))));
    let text = serde_json::to_string(&action.clone()).unwrap();
    assert_eq!(text, r#"{"type":"queue/later","payload":{"type":"queue/clear"}}"#);
    assert_eq!(serde_json::from_str::<RootAction>(&text).unwrap(), action);
    let mut root = Root::default();
    root.reduce(action).unwrap();
    assert_eq!(root.queue.0.as_deref(), Some(&RootAction::Queue(QueueAction::Clear)));
    let mut script = Script(0);
    script.reduce(ScriptAction::run(vec![ScriptAction::run(vec![])])).unwrap();
    assert_eq!(script.0, 1);
}
