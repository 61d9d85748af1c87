use slice_benches::{Suite, apps::*};
use slice_runtime::Store;
use std::time::{Duration, Instant};

/// The mean cost over several saves. A median of short samples would leave out the moments in
/// which a save holds the read lock.
fn sustained(store: &Store<App20>, count: usize) -> f64 {
    let (start, mut next, mut steps) = (Instant::now(), hopper(count), 0.0);
    while start.elapsed() < Duration::from_secs(5) {
        (0..10_000).for_each(|_| std::hint::black_box(store).dispatch(TodosAction::toggle(next())));
        steps += 10_000.0;
    }
    start.elapsed().as_nanos() as f64 / steps
}

pub fn run(suite: &mut Suite) {
    let folder = tempfile::tempdir().unwrap();
    for count in [10_000, 100_000] {
        let names = ["persisted", "plain"].map(|store| format!("{store} dispatch, {count} todos"));
        let (store, _saver) = persisted(&folder.path().join(format!("live-{count}")), count);
        suite.record(&names[0], sustained(&store, count));
        suite.record(&names[1], sustained(&Store::new(App20::with_todos(count)), count));
        suite.compare(&names[0], &names[1]);
    }
    for count in [10_000, 100_000] {
        let path = folder.path().join(format!("saved-{count}"));
        save_todos(&path, count);
        suite.case(&format!("load {count} todos"), || persisted(&path, 0));
    }
    suite.compare("load 100000 todos", "load 10000 todos");
}
