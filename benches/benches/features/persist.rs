use slice_benches::{Suite, apps::*};
use slice_runtime::{Store, persist::CompactJournal, slice};
use std::path::Path;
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

#[derive(serde::Serialize, serde::Deserialize)]
struct Tally(Vec<u64>);

#[slice(serde)]
impl Tally {
    fn count(&mut self, index: usize) {
        self.0[index] += 1;
    }
}

/// Times the resuming of a journal that was written 100 actions at a time.
fn resume(suite: &mut Suite, path: &Path, actions: usize) {
    let open = || {
        let mut tally = Tally(vec![0; 10_000]);
        (CompactJournal::resume(path, &mut tally).unwrap().0, tally)
    };
    let (journal, tally) = open();
    let store = Store::new(tally);
    let (journal, mut next) = (journal.attach(&store), hopper(10_000));
    for _ in 0..actions / 100 {
        store.dispatch_all([(); 100].map(|()| TallyAction::count(next())));
        journal.flush().unwrap();
    }
    journal.close().unwrap();
    suite.case(&format!("resume after {actions} actions"), open);
}

pub fn run(suite: &mut Suite) {
    let folder = tempfile::tempdir().unwrap();
    for actions in [10_000, 1_000_000] {
        resume(suite, &folder.path().join(format!("journal-{actions}")), actions);
    }
    suite.compare("resume after 1000000 actions", "resume after 10000 actions");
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
