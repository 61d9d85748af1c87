//! Measures what the library adds to the build of a realistic app, beside a hand-written twin.
//!
//! With no argument it times rebuilds. With `lines` it counts the LLVM code that one more of each
//! thing costs, which does not vary from run to run, and fails if a count is over its budget.

mod app;
mod ours;
mod project;
mod twin;

use app::{Size, edited};
use project::{Build, Project};
use std::process::ExitCode;

/// The median seconds of rebuilding each of two apps, which take turns.
fn time_both(project: &Project, apps: &[(&str, String); 2], build: Build) -> [f64; 2] {
    // A release build is long enough for the noise to even out.
    let rounds = if matches!(build, Build::Release) { 1 } else { 5 };
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..=rounds {
        for ((name, source), times) in apps.iter().zip(&mut times) {
            let time = project.time(name, &edited(source, round + 1), build);
            // The first round builds the dependencies and fills the cache.
            if round > 0 {
                times.push(time);
            }
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    })
}

fn print_times(project: &Project) {
    let size = Size::REALISTIC;
    let apps = [("twin", twin::source(size)), ("ours", ours::source(size))];
    for (name, source) in &apps {
        project.run(name, source);
    }
    println!("| Rebuild | By hand | With the macros | Ratio |\n|---|--:|--:|--:|");
    for (label, build) in [
        ("`cargo check`", Build::Check),
        ("debug, the whole crate", Build::Debug),
        ("debug, incremental, one reducer edited", Build::Incremental),
        ("release, the whole crate", Build::Release),
    ] {
        let [twin, ours] = time_both(project, &apps, build);
        println!("| {label} | {twin:.2} s | {ours:.2} s | {:.2} |", ours / twin);
    }
    let [small, large] = [50, 200].map(|slices| {
        let size = Size::flat(slices);
        let apps = [("twin", twin::source(size)), ("ours", ours::source(size))];
        let [twin, ours] = time_both(project, &apps, Build::Check);
        let label = format!("`cargo check`, {slices} slices in one flat root");
        println!("| {label} | {twin:.2} s | {ours:.2} s | {:.2} |", ours / twin);
        [twin, ours]
    });
    let [twin, ours] = [0, 1].map(|app| large[app] / small[app]);
    println!("| the growth from the first of those to the second | {twin:.2}x | {ours:.2}x | |");
}

/// The app that the others are compared with. It has one of everything, so that what is compiled
/// only once does not count.
const BASE: Size = Size { slices: 6, thunks: 1, selectors: 2, queries: 6, mutations: 1 };

/// How many of a thing are added to measure it.
const ADDED: usize = 4;

/// Each thing, the app that has more of it, and the most lines that one may cost.
const BUDGETS: [(&str, Size, usize); 5] = [
    ("slice", Size { slices: BASE.slices + ADDED, ..BASE }, 4_400),
    ("thunk", Size { thunks: BASE.thunks + ADDED, ..BASE }, 4_100),
    ("watcher or select", Size { selectors: BASE.selectors + ADDED, ..BASE }, 240),
    ("query", Size { queries: BASE.queries + ADDED, ..BASE }, 10_400),
    ("mutation", Size { mutations: BASE.mutations + ADDED, ..BASE }, 7_500),
];

fn check_lines(project: &Project) -> ExitCode {
    let lines = |size| {
        [("twin", twin::source(size)), ("ours", ours::source(size))]
            .map(|(name, source)| project.llvm_lines(name, &source))
    };
    let mut code = ExitCode::SUCCESS;
    let base = lines(BASE);
    println!("| LLVM lines for one more | By hand | With the macros | Budget |\n|---|--:|--:|--:|");
    for (thing, size, budget) in BUDGETS {
        let more = lines(size);
        let [twin, ours] = [0, 1].map(|app| (more[app] - base[app]) / ADDED);
        println!("| {thing} | {twin} | {ours} | {budget} |");
        if ours > budget {
            eprintln!("A {thing} is over its budget.");
            code = ExitCode::FAILURE;
        }
    }
    let [twin, ours] = lines(Size::REALISTIC);
    println!("| the whole realistic app | {twin} | {ours} | |");
    code
}

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        None => print_times(&Project::new()),
        Some("lines") => return check_lines(&Project::new()),
        Some(_) => panic!("expected no argument, or `lines`"),
    }
    ExitCode::SUCCESS
}
