use reactive_graph::traits::{Get, Update, Write};
use reactive_graph::{effect::ImmediateEffect, owner::Owner, signal::ArcRwSignal};
use slice_benches::lists::{Todo, todos};
use slice_benches::{Suite, apps::hopper, rtk};
use std::hint::black_box;

#[derive(reactive_stores::Store)]
struct Fields {
    #[store(key: usize = |todo| todo.id)]
    todos: Vec<Todo>,
}

pub fn run(suite: &mut Suite, size: usize) {
    let (name, mut next, list) =
        (|case| format!("{case}, {size}"), hopper(size), todos::<Vec<_>>(size));
    suite.case(&name("W9 Vec"), || black_box(&list).iter().filter(|todo| todo.done).count());

    let mut map = rpds::RedBlackTreeMapSync::from_iter(list.iter().cloned().enumerate());
    suite.case(&name("W9 rpds"), || black_box(&map).values().filter(|todo| todo.done).count());
    suite.case(&name("W7 rpds"), || (map.clone(), map.get_mut(&next()).unwrap().toggle()));

    Owner::new().with(|| {
        let signals = Vec::from_iter(list.iter().cloned().map(ArcRwSignal::new));
        let _effects = Vec::from_iter(
            signals
                .iter()
                .cloned()
                .map(|signal| ImmediateEffect::new(move || _ = black_box(signal.get()))),
        );
        suite.case(&name("W6 signals"), || signals[next()].update(Todo::toggle));
    });
    Owner::new().with(|| {
        let store = reactive_stores::Store::new(Fields { todos: list });
        let row = move |id| reactive_stores::AtKeyed::new(store.todos(), id);
        let _effects = Vec::from_iter(
            (0..size).map(|id| ImmediateEffect::new(move || _ = black_box(row(id).get()))),
        );
        suite.case(&name("W6 reactive_stores"), || row(next()).write().toggle());
    });

    for (case, workload) in [
        ("toggle Redux Toolkit", "toggle"),
        ("W6 Redux Toolkit", "watched"),
        ("W9 Redux Toolkit", "count"),
    ] {
        rtk::time(suite, &name(case), &["large.mjs", workload, &size.to_string()], 10);
    }
}
