//! Uses every name that the release's `#[slice]` and `#[combine]` generate, and each of their options.
//! It has to build against the release, so a newer option does not belong here.

use futures::executor::block_on;
use serde::{Deserialize, Serialize};
use slice_runtime as runtime;
use slice_runtime::effects::{LocalThunkContext, Status, ThunkContext, ThunkError, ThunkMeta};
use slice_runtime::{Action, Field, LocalStore, Slice, Store, combine, slice};
use std::{collections::HashSet, fmt, path::Path};

#[slice(crate = runtime)]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counter {
    #[slice(initial = 10)]
    value: i64,
    #[slice(vis = "pub")]
    notes: Vec<String>,
    #[slice(skip)]
    status: Status<u8, String>,
}

#[slice(serde)]
impl Counter {
    fn increment(&mut self) {
        self.value += self.step();
    }

    #[slice(rename = "plus")]
    fn add(&mut self, amount: i64) {
        self.value += amount;
    }

    fn note(&mut self, #[slice(rename = "message")] text: &str, marks: &[u8], file: &Path) {
        self.notes.push(format!("{text} {marks:?} {}", file.display()));
    }

    fn scale(&mut self, (times, parts): (i64, i64), _: bool) {
        self.value = self.value * times / parts;
    }

    #[slice(prepare = numbered)]
    fn tag(&mut self, number: usize, text: String) {
        self.notes.push(format!("{number}: {text}"));
    }

    fn numbered(text: &str) -> (usize, String) {
        (text.len(), text.into())
    }

    fn take(&mut self, amount: i64) -> Result<(), &'static str> {
        self.value -= amount;
        if self.value < 0 { Err("too much") } else { Ok(()) }
    }

    #[slice(no_rollback)]
    fn spoil(&mut self) -> Result<(), &'static str> {
        self.value += 100;
        Err("spoilt")
    }

    #[slice(skip)]
    fn step(&mut self) -> i64 {
        1
    }

    #[on(AuthMessage::LogOut | AuthMessage::LogIn { .. } if self.value > 0)]
    fn forget(&mut self) {
        self.notes.clear();
    }

    #[slice(thunk, rename = "get", concurrency = "latest", per_argument, condition = allows)]
    async fn fetch(
        this: ThunkContext<Self>,
        session: ThunkContext<Session>,
        #[slice(dependency)] base: u8,
        id: u8,
        name: &str,
    ) -> Result<u8, String> {
        this.dispatch(CounterAction::increment());
        if session.read(Session::is_known) { Ok(base + id) } else { Err(name.into()) }
    }

    #[slice(thunk, concurrency = "first")]
    async fn local(this: LocalThunkContext<Self>) -> Result<i64, String> {
        Ok(this.read(Self::value))
    }

    #[slice(thunk, concurrency = "overlapping")]
    async fn ping() -> Result<(), String> {
        Ok(())
    }

    #[on(thunk = CounterAction::fetch)]
    fn track(&mut self, status: Status<u8, String>, meta: &ThunkMeta<(u8, String)>) {
        self.notes.push(meta.args().1.clone());
        self.status = status;
    }

    fn allows(&self, id: &u8) -> bool {
        *id > 0
    }

    pub fn value(&self) -> i64 {
        self.value
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Session(String);

#[slice(name = "auth", action = AuthMessage, selectors = Who, vis = "pub(crate)", derive(Eq, Hash), no_derive(Debug), serde, rename_all = "camelCase", crate = runtime)]
impl Session {
    fn log_in(&mut self, user_name: String, last_visit: Option<u8>) {
        self.0 = format!("{user_name} {last_visit:?}");
    }

    fn log_out(&mut self) {
        self.0.clear();
    }

    fn is_known(&self) -> bool {
        !self.0.is_empty()
    }
}

impl fmt::Debug for AuthMessage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.action_type().fmt(f)
    }
}

#[combine(serde, reducers)]
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct App {
    #[combine(prefix = "main")]
    counter: Counter,
    session: Session,
    #[combine(skip)]
    launches: u8,
}

#[combine(serde)]
impl App {
    fn launch(&mut self) {
        self.launches += 1;
    }

    fn launches(&self) -> u8 {
        self.launches
    }
}

#[derive(Default)]
struct List<T>(Vec<T>, &'static str);

#[slice(derive(Eq))]
impl<T: 'static> List<T> {
    fn push(&mut self, item: T, label: &'static str) {
        self.0.push(item);
        self.1 = label;
    }
}

/// A thunk's argument need be `Clone` only where the thunk is run.
struct Relay<T>(Option<T>);

#[slice]
impl<T: Send + Sync + 'static> Relay<T> {
    #[slice(thunk)]
    async fn send(_item: T) -> Result<(), String> {
        Ok(())
    }
}

#[combine(action = PairMessage, vis = "pub(crate)", derive(Eq), no_derive(Debug), crate = runtime)]
#[derive(Default)]
struct Pair {
    left: List<u8>,
    right: List<u8>,
}

#[derive(Default)]
struct Lamp(u8);

#[slice(serde, alias = "light", attr(non_exhaustive))]
impl Lamp {
    #[slice(alias = "dim", attr(doc(alias = "brightness")))]
    fn set(
        &mut self,
        #[slice(attr(doc(alias = "percent")))] level: u8,
        #[slice(meta, default)] _at: u32,
    ) {
        self.0 = level;
    }

    fn level(&self) -> u8 {
        self.0
    }

    #[slice(thunk, abort_on = LampAction::Set { level: 0, .. })]
    async fn fade(
        this: ThunkContext<Self>,
        #[slice(provided)] step: u16,
        #[slice(select = Lamp::level)] from: u8,
    ) -> Result<u16, String> {
        if from == 1 {
            this.dispatch(LampAction::set(0, 0));
        }
        Ok(u16::from(from) - step)
    }
}

#[combine(serde, alias = "flat", attr(non_exhaustive))]
#[derive(Default)]
struct Room {
    #[combine(attr(doc(alias = "light")))]
    lamp: Lamp,
}

fn print_lamp() {
    let store = Store::builder(Room::default()).provide(1_u16).build();
    let old: RoomAction = serde_json::from_str(r#"{"type": "light/dim", "payload": 5}"#).unwrap();
    println!("{}", serde_json::to_string(&old).unwrap());
    store.dispatch(old);
    println!("{:?}", block_on(store.run(LampAction::fade())));
    store.dispatch(LampAction::set(1, 0));
    println!("{:?}", block_on(store.run(LampAction::fade())));
}

macro_rules! cases {
    ($($name:ident $case:literal),*) => {$({
        struct $name;

        #[slice(serde, rename_all = $case, action = Renamed)]
        impl $name {
            fn two_words(&mut self, _first_key: u8, _second_key: u8) {}
        }

        let action = Renamed::two_words(1, 2);
        println!("{}", serde_json::to_string(&action).unwrap());
        $name.reduce(action).unwrap();
    })*};
}

/// Names every variant and field, with its type. It has no `_` arm, since a user need not write one.
fn take_apart(action: CounterAction) -> String {
    use CounterAction::*;
    fn show<T: fmt::Debug>(value: T) -> String {
        format!("{value:?}")
    }
    match action {
        Increment | Spoil => String::new(),
        Add { amount } | Take { amount } => show::<i64>(amount),
        Note { text, marks, file } => {
            show::<(String, Vec<u8>, std::path::PathBuf)>((text, marks, file))
        }
        Scale { arg0, arg1 } => show::<((i64, i64), bool)>((arg0, arg1)),
        Tag { number, text } => show::<(usize, String)>((number, text)),
        FetchPending { meta } => show::<&(u8, String)>(meta.args()),
        FetchFulfilled { value, meta: _ } => show::<u8>(value),
        FetchRejected { error, meta: _ } => show::<ThunkError<String>>(error),
        LocalPending { meta } | PingPending { meta } => show::<&()>(meta.args()),
        LocalFulfilled { value, meta: _ } => show::<i64>(value),
        PingFulfilled { value: (), meta: _ } => String::new(),
        LocalRejected { error, meta: _ } | PingRejected { error, meta: _ } => show(error),
    }
}

fn print_commit(action: &AppAction) {
    let mut json = serde_json::to_value(action).unwrap();
    assert_eq!(serde_json::from_value::<AppAction>(json.clone()).unwrap(), *action);
    json.pointer_mut("/meta/requestId").map(serde_json::Value::take);
    let fields = match action.clone() {
        AppAction::Counter(action) => take_apart(action),
        AppAction::Session(AuthMessage::LogIn { user_name, last_visit }) => {
            format!("{user_name} {last_visit:?}")
        }
        AppAction::Session(AuthMessage::LogOut) | AppAction::Own(AppOwnAction::Launch) => {
            format!("{action:?}")
        }
    };
    println!("{} {json} {fields}", action.action_type());
}

pub fn print() {
    let store = Store::builder(App::default())
        .observe(|commit| print_commit(commit.action().unwrap()))
        .build();
    println!("{:?}", block_on(store.run(CounterAction::fetch(5, 0, "skipped"))));
    println!("{:?}", block_on(store.run(CounterAction::fetch(5, 1, "unknown"))));
    store.dispatch(AuthMessage::log_in("guest".into(), None));
    println!(
        "{:?}",
        block_on(store.run(CounterAction::fetch(5, 2, "known").at(AppFields::counter())))
    );
    println!("{:?}", block_on(store.run(CounterAction::ping())));
    println!("{:?}", block_on(LocalStore::new(Counter::default()).run(CounterAction::local())));
    for action in [
        CounterAction::increment(),
        CounterAction::add(2),
        CounterAction::note("a", &[1], Path::new("b")),
        CounterAction::scale((3, 2), true),
        CounterAction::tag("abc"),
        CounterAction::take(1000),
        CounterAction::spoil(),
    ] {
        println!(
            "{action:?}: {:?}",
            store.try_dispatch(action.clone()).map_err(|error| error.to_string())
        );
    }
    println!("{:?}", store.snapshot());
    store.dispatch(AuthMessage::log_out());
    store.dispatch(AppOwnAction::launch());
    store.read(|app| {
        let counter: Field<App, Counter> = AppFields::counter();
        println!(
            "{} {} {}",
            CounterSelectors::value(app),
            Who::is_known(app),
            AppSelectors::launches(app)
        );
        println!("{} {:?}", counter.of(app).select_value(), counter.of(app).select_notes());
    });
    println!(
        "{} {}",
        AppAction::SLICE,
        HashSet::from([AuthMessage::LogOut, AuthMessage::log_out()]).len()
    );

    let mut pair = Pair::default();
    pair.reduce(PairMessage::Right(ListAction::<u8>::Push { item: 1, label: "one" })).unwrap();
    pair.reduce(PairMessage::Left(ListAction::push(2, "two"))).unwrap();
    println!("{:?} {}", PairFields::left().of(&pair).0, PairFields::right().of(&pair).1);

    let relay = Store::new(Relay(Some(1_u8)));
    println!("{:?} {:?}", block_on(relay.run(RelayAction::send(2_u8))), relay.read(|it| it.0));
    print_lamp();
    cases!(A "camelCase", B "PascalCase", C "snake_case", D "SCREAMING_SNAKE_CASE", E "kebab-case");
}

/// A context takes its slice's action, also from generic code and where the type is inferred.
#[expect(dead_code, reason = "it passes by compiling")]
fn dispatch_from_contexts<T: slice_runtime::Slice>(
    generic: &ThunkContext<T>,
    actions: [T::Action; 2],
    session: &ThunkContext<Session>,
) {
    fn inferred<A>() -> A {
        unreachable!()
    }

    let [first, second] = actions;
    generic.dispatch(first);
    let _: Result<(), slice_runtime::Rejection> = generic.try_dispatch(second);
    session.dispatch(inferred());
}
