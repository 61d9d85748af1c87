//! The same workloads on other libraries, each used as its documentation shows.

use crate::workload::{Action, State, Subscriber, Workload};
use slice_benches::{Suite, apps::Todo};
use std::{hint::black_box, rc::Rc};

pub const NAMES: [&str; 5] = ["reducer", "zed", "yewdux", "redux-rs", "reactive_stores"];

pub fn run(suite: &mut Suite, workload: Workload) {
    on_reducer(suite, workload);
    on_zed(suite, workload);
    on_yewdux(suite, workload);
    on_redux_rs(suite, workload);
    on_reactive_stores(suite, workload);
}

impl reducer::Reducer<Action> for State {
    fn reduce(&mut self, action: Action) {
        State::reduce(self, action);
    }
}

struct Reactor(Vec<Subscriber>);

impl reducer::Reactor<State> for Reactor {
    type Error = std::convert::Infallible;

    fn react(&mut self, state: &State) -> Result<(), Self::Error> {
        self.0.iter().for_each(|subscriber| subscriber(state));
        Ok(())
    }
}

fn on_reducer(suite: &mut Suite, workload: Workload) {
    use reducer::Dispatcher;
    let mut store = reducer::Store::new(workload.state(), Reactor(workload.subscribers()));
    workload.time(
        suite,
        "reducer",
        #[inline(always)]
        |action| black_box(&mut store).dispatch(action).unwrap(),
    );
}

fn reduced(mut state: State, action: Action) -> State {
    state.reduce(action);
    state
}

fn on_zed(suite: &mut Suite, workload: Workload) {
    let reducer =
        zed::create_reducer(|state: &State, action: &Action| reduced(state.clone(), *action));
    let store = zed::Store::new(workload.state(), Box::new(reducer));
    workload.subscribers().into_iter().for_each(|subscriber| _ = store.subscribe(subscriber));
    workload.time(suite, "zed", |action| black_box(&store).dispatch(action));
}

impl yewdux::Store for State {
    fn new(_: &yewdux::Context) -> Self {
        Self::default()
    }

    fn should_notify(&self, old: &Self) -> bool {
        self.values != old.values || self.todos != old.todos
    }
}

fn on_yewdux(suite: &mut Suite, workload: Workload) {
    let context = yewdux::Context::new();
    let store = yewdux::Dispatch::<State>::new(&context);
    store.set(workload.state());
    let subscribe = |subscriber: Subscriber| {
        yewdux::Dispatch::new(&context).subscribe_silent(move |state: Rc<State>| subscriber(&state))
    };
    let _subscriptions = Vec::from_iter(workload.subscribers().into_iter().map(subscribe));
    workload
        .time(suite, "yewdux", |action| black_box(&store).reduce_mut(|state| state.reduce(action)));
}

fn on_redux_rs(suite: &mut Suite, workload: Workload) {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let store = runtime.block_on(async {
        let store = redux_rs::Store::new_with_state(reduced, workload.state());
        for subscriber in workload.subscribers() {
            store.subscribe(subscriber).await;
        }
        store
    });
    let mut next = slice_benches::apps::hopper(slice_benches::apps::TODOS);
    // Timed inside the runtime, so that entering it does not count.
    suite.timed(&workload.name("redux-rs"), |count| {
        runtime.block_on(async {
            let start = std::time::Instant::now();
            for _ in 0..count {
                store
                    .dispatch(if workload == Workload::W3 {
                        Action::Toggle(next())
                    } else {
                        Action::Increment
                    })
                    .await;
            }
            start.elapsed()
        })
    });
}

seq_macro::seq!(N in 0..20 {
    /// A field per slice, so that a subscriber tracks only its own.
    #[derive(Default, reactive_stores::Store)]
    struct Fields {
        #(value~N: u64,)*
        todos: Vec<Todo>,
    }
});

fn on_reactive_stores(suite: &mut Suite, workload: Workload) {
    use reactive_graph::traits::{Get, Write};
    use reactive_graph::{effect::ImmediateEffect, owner::Owner};
    use reactive_stores::StoreFieldIterator;
    Owner::new().with(|| {
        let store = reactive_stores::Store::new(Fields { todos: workload.state().todos, ..Fields::default() });
        let subscribe = |slice| {
            ImmediateEffect::new(move || {
                black_box(seq_macro::seq!(N in 0..20 { match slice { #(N => store.value~N().get(),)* _ => unreachable!() } }));
            })
        };
        let _effects = Vec::from_iter(workload.subscribed_slices().map(subscribe));
        workload.time(suite, "reactive_stores", |action| match action {
            Action::Increment => *store.value0().write() += 1,
            Action::Toggle(index) => store.todos().at_unkeyed(index).write().done ^= true,
        });
    });
}
