//! The cost of a dispatch, beside hand-written floors and other libraries.

mod floors;
mod ours;
mod peers;
mod reduce;
mod shapes;
mod workload;

use slice_benches::Suite;
use workload::Workload;

fn main() {
    Suite::run(cases);
}

fn cases(suite: &mut Suite) {
    reduce::run(suite);
    shapes::run(suite);
    for workload in Workload::ALL {
        floors::run(suite, workload);
        ours::run(suite, workload);
        peers::run(suite, workload);
    }
    floors::locks_alone(suite);
    floors::two_passes(suite);
    floors::contended(suite);
    ours::contended(suite);
    ours::scaling(suite);

    for workload in Workload::ALL {
        let mut compare = |case, base| suite.compare(&workload.name(case), &workload.name(base));
        compare("LocalStore", "match");
        compare("LocalStore", "RefCell");
        compare("Store", "Mutex");
        peers::NAMES.into_iter().for_each(|peer| compare(peer, "LocalStore"));
    }
    suite.compare("W2 zed", "W2 Store");
    suite.compare("W2 zed", "W2 locks alone");
    suite.compare("W4 Store", "W4 two passes, erased");
    suite.compare("W4 match", "W4 two passes, typed");
    suite.compare("4 threads Store", "4 threads Mutex");
    for (large, small) in ours::SCALING {
        suite.compare(large, small);
    }
}
