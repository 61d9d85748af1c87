//! The cost of a change in a large state, beside other libraries.

mod ours;
mod peers;

use slice_benches::Suite;

const SIZES: [usize; 3] = [1000, 10_000, 100_000];

fn main() {
    Suite::run(cases);
}

fn cases(suite: &mut Suite) {
    for size in SIZES {
        ours::run(suite, size);
        peers::run(suite, size);
    }
    ours::transactions(suite, 10);
    ours::saving(suite, 100_000);

    for size in SIZES {
        let mut compare = |case: &str, base: &str| {
            suite.compare(&format!("{case}, {size}"), &format!("{base}, {size}"))
        };
        for case in ["CowEntities", "Redux Toolkit"] {
            compare(&format!("toggle {case}"), "toggle Entities");
        }
        for case in ["Entities", "CowEntities", "Keyed", "reactive_stores", "Redux Toolkit"] {
            compare(&format!("W6 {case}"), "W6 signals");
        }
        for case in ["fallible", "undo step", "snapshot", "DevTools"] {
            compare(&format!("W7 {case} Entities"), &format!("W7 {case} CowEntities"));
        }
        compare("W7 rpds", "W7 snapshot CowEntities");
        for case in ["Entities", "CowEntities", "rpds", "Redux Toolkit"] {
            compare(&format!("W9 {case}"), "W9 Vec");
        }
        compare("move CowEntities", "move Entities");
        for case in ours::ATTACHED {
            suite.compare(&format!("W8 {case}, {size}"), &format!("W8 {case}, 10"));
        }
    }
    suite.compare("serialising", "longest wait, one todo");
    suite.compare("serialising", "longest wait, all todos");
}
