//! The cost of a dispatch, beside hand-written floors and other libraries.

mod floors;
mod ours;
mod peers;
mod reduce;
mod workload;

use slice_benches::Suite;
use workload::Workload;

fn main() {
    let mut suite = Suite::default();
    reduce::run(&mut suite);
    for workload in Workload::ALL {
        floors::run(&mut suite, workload);
        ours::run(&mut suite, workload);
        peers::run(&mut suite, workload);
    }
    floors::contended(&mut suite);
    ours::contended(&mut suite);
    ours::scaling(&mut suite);

    for workload in Workload::ALL {
        let mut compare = |case, base| suite.compare(&workload.name(case), &workload.name(base));
        compare("LocalStore", "match");
        compare("LocalStore", "RefCell");
        compare("Store", "Mutex");
        peers::NAMES.into_iter().for_each(|peer| compare(peer, "LocalStore"));
    }
    suite.compare("4 threads Store", "4 threads Mutex");
    for (large, small) in ours::SCALING {
        suite.compare(large, small);
    }
    suite.print();
}
