use crate::support::*;
use slice_runtime::{Slice, Store, combine, slice};
use std::sync::Arc;

#[derive(Clone, Default)]
struct Step(Log<&'static str>, &'static str);

#[slice]
impl Step {
    #[on(OwnerAction::Go)]
    fn follow(&mut self) {
        self.0.push(self.1);
    }
}

struct Owner(Log<&'static str>);

#[slice]
impl Owner {
    fn go(&mut self) {
        self.0.push("reducer");
    }
}

#[combine(reducers)]
struct Branch {
    leaf: Step,
}

#[combine]
impl Branch {
    #[on(OwnerAction::Go)]
    fn follow(&mut self) {
        self.leaf.0.push("branch");
    }
}

#[combine]
struct Tree {
    first: Step,
    branch: Branch,
    owner: Owner,
    last: Step,
}

#[test]
fn the_reducer_runs_then_reactions_in_field_order_then_watchers_once() {
    let log = Log::default();
    let step = |name| Step(log.clone(), name);
    let store = Store::new(Tree {
        first: step("first"),
        branch: Branch { leaf: step("leaf") },
        owner: Owner(log.clone()),
        last: step("last"),
    });
    let _subscription = store.subscribe(with!([log] move |_| log.push("subscriber")));
    store.dispatch(OwnerAction::go());
    assert_eq!(log.take(), ["reducer", "first", "leaf", "branch", "last", "subscriber"]);
}

#[derive(Default)]
struct Audit {
    limit: i64,
    notes: Vec<String>,
}

#[slice]
impl Audit {
    fn limit(&mut self, limit: i64) {
        self.limit = limit;
    }

    #[on(CounterAction::Add { amount } | CounterAction::Take { amount } | AuditAction::Limit { limit: amount } if *amount >= self.limit)]
    fn large(&mut self, amount: &i64) {
        self.notes.push(format!("large {amount}"));
    }

    #[on(action @ SessionAction::LoggedOut)]
    #[on(action @ SessionAction::LoggedIn { .. })]
    fn session(&mut self, action: &SessionAction) {
        self.notes.push(format!("{action:?}"));
    }

    #[on(SessionAction::LoggedIn { user } if user.len() > 1)]
    fn long_name(&mut self, user: &str) {
        self.notes.push(format!("long {user}"));
    }

    #[on(CounterAction::Increment | AppAction::Counter(CounterAction::Increment))]
    fn once(&mut self) {
        self.notes.push("once".into());
    }
}

#[combine]
#[derive(Default)]
struct Audited {
    app: App,
    audit: Audit,
}

#[test]
fn patterns_take_alternatives_guards_and_bindings() {
    let store = Store::new(Audited::default());
    store.dispatch(AuditAction::limit(9));
    store.dispatch(AuditAction::limit(5));
    store.dispatch_all([
        CounterAction::add(4),
        CounterAction::add(6),
        CounterAction::take(99),
        CounterAction::increment(),
    ]);
    store.dispatch_all([SessionAction::logged_in("a"), SessionAction::logged_in("ab")]);
    let expected = [
        "large 9",
        "large 5",
        "large 6",
        "once",
        r#"LoggedIn { user: "a" }"#,
        r#"LoggedIn { user: "ab" }"#,
        "long ab",
    ];
    assert_eq!(store.select(|audit: &Audit| audit.notes.clone()), expected);
}

#[derive(Default)]
struct Echo {
    holders: Vec<usize>,
    echoes: u8,
}

#[slice]
impl Echo {
    fn say(&mut self, token: Arc<bool>) {
        self.holders.push(Arc::strong_count(&token));
    }

    #[on(EchoAction::Say { token } if **token)]
    fn echo(&mut self) {
        self.echoes += 1;
    }
}

#[test]
fn an_action_is_cloned_only_when_a_pattern_matches() {
    let mut echo = Echo::default();
    echo.reduce(EchoAction::say(Arc::new(false))).unwrap();
    echo.reduce(EchoAction::say(Arc::new(true))).unwrap();
    assert_eq!((echo.holders, echo.echoes), (vec![1, 2], 1));
}

#[test]
fn a_reaction_to_its_own_action_runs_only_in_the_addressed_instance() {
    #[combine]
    #[derive(Default)]
    struct Canyon {
        near: Echo,
        far: Echo,
    }

    let mut canyon = Canyon::default();
    canyon.reduce(CanyonAction::Far(EchoAction::say(Arc::new(true)))).unwrap();
    assert_eq!((canyon.near.echoes, canyon.far.echoes), (0, 1));
}
