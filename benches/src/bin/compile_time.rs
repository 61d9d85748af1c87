//! Times rebuilds of a generated app, with the macros and with hand-written enums.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 5;
const REDUCERS: usize = 10;

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// The parameters of a reducer, their names, its body, and arguments to call it with.
fn reducer(index: usize) -> [&'static str; 4] {
    match index % 4 {
        0 => ["", "", "self.count += 1", ""],
        1 => ["amount: u64", "amount", "self.count += amount", "2"],
        2 => ["text: String", "text", "self.text = text", "String::new()"],
        _ => [
            "amount: u64, flag: bool",
            "amount, flag",
            "if flag { self.count = amount }",
            "3, true",
        ],
    }
}

/// A fifth of the slices react to the next slice.
fn reacts(slice: usize) -> bool {
    slice.is_multiple_of(5)
}

fn state(slice: usize, attribute: &str, reaction: &str) -> String {
    let methods = each(REDUCERS, |index| {
        let [params, _, body, _] = reducer(index);
        format!("fn case{index}(&mut self, {params}) {{ {body} }}\n")
    });
    let reaction = if reacts(slice) {
        format!("{reaction} fn follow(&mut self, amount: &u64) {{ self.count += amount }}")
    } else {
        String::new()
    };
    format!(
        "#[derive(Default)] pub struct S{slice} {{ count: u64, text: String }}
        {attribute} impl S{slice} {{ {methods} {reaction} pub fn size(&self) -> usize {{ self.text.len() }} }}\n"
    )
}

/// Both apps dispatch every action, so that all of the code is built.
fn with_macros(slices: usize) -> String {
    let states = each(slices, |slice| {
        state(slice, "#[slice]", &format!("#[on(S{}Action::Case1 {{ amount }})]", slice + 1))
    });
    let fields = each(slices, |slice| format!("s{slice}: S{slice},"));
    let uses = each(slices, |slice| {
        let calls = each(REDUCERS, |index| {
            format!("store.dispatch(S{slice}Action::case{index}({}));", reducer(index)[3])
        });
        format!("fn use{slice}(store: &Store<App>) {{ {calls} }}\n")
    });
    let calls = each(slices, |slice| format!("use{slice}(&store);"));
    format!(
        "use slice_runtime::{{Store, combine, slice}};\n{states}
        #[combine] #[derive(Default)] pub struct App {{ {fields} }}\n{uses}
        fn main() {{ let store = Store::new(App::default()); {calls} println!(\"{{}}\", store.read(|app| app.s0.count)); }}"
    )
}

/// The least that any macro could write for the same calls: the hand-written app with constructors
/// and type strings, in a store. It has no routing, tracking or selectors, and expands nothing.
fn floor(slices: usize) -> String {
    let hand = by_hand(slices);
    let apis = each(slices, |slice| {
        let constructors = each(REDUCERS, |index| {
            let [params, names, ..] = reducer(index);
            format!("pub fn case{index}({params}) -> Self {{ Self::Case{index} {{ {names} }} }}")
        });
        let types = each(REDUCERS, |index| {
            format!("Self::Case{index} {{ .. }} => \"s{slice}/case{index}\",")
        });
        let calls = each(REDUCERS, |index| {
            format!(
                "store.dispatch(AppAction::S{slice}(S{slice}Action::case{index}({})));",
                reducer(index)[3]
            )
        });
        format!(
            "impl S{slice}Action {{ {constructors} pub fn action_type(&self) -> &str {{ match self {{ {types} }} }} }}
            fn use{slice}(store: &Store<App>) {{ {calls} }}\n"
        )
    });
    let calls = each(slices, |slice| format!("use{slice}(&store);"));
    format!(
        "use slice_runtime::{{__private::Touch, Action, ActionType, Rejection, Slice, Store}};
        {} {apis}
        impl Action for AppAction {{ const SLICE: &str = \"app\"; fn action_type(&self) -> ActionType {{ \"app\".into() }} }}
        impl Slice for App {{
            type Action = AppAction;
            fn __apply(&mut self, action: AppAction, _: Touch) -> Result<(), Rejection> {{ App::reduce(self, action); Ok(()) }}
        }}
        fn main() {{ let store = Store::new(App::default()); {calls} println!(\"{{}}\", store.read(|app| app.s0.count)); }}",
        &hand[..hand.find("fn use0").unwrap()]
    )
}

fn by_hand(slices: usize) -> String {
    const DERIVE: &str = "#[derive(Debug, Clone, PartialEq)]";
    let states = each(slices, |slice| {
        let variants = each(REDUCERS, |index| format!("Case{index} {{ {} }},", reducer(index)[0]));
        let arms = each(REDUCERS, |index| {
            format!(
                "S{slice}Action::Case{index} {{ {0} }} => self.case{index}({0}),",
                reducer(index)[1]
            )
        });
        format!(
            "{} {DERIVE} pub enum S{slice}Action {{ {variants} }}
            impl S{slice} {{ fn reduce(&mut self, action: S{slice}Action) {{ match action {{ {arms} }} }} }}\n",
            state(slice, "", "")
        )
    });
    let fields = each(slices, |slice| format!("s{slice}: S{slice},"));
    let variants = each(slices, |slice| format!("S{slice}(S{slice}Action),"));
    let arms = each(slices, |slice| {
        format!("AppAction::S{slice}(action) => self.s{slice}.reduce(action),")
    });
    let reactions = String::from_iter((0..slices).filter(|&slice| reacts(slice)).map(|slice| {
        format!("if let AppAction::S{0}(S{0}Action::Case1 {{ amount }}) = &action {{ self.s{slice}.follow(amount) }}", slice + 1)
    }));
    let uses = each(slices, |slice| {
        let calls = each(REDUCERS, |index| {
            let [_, names, _, arguments] = reducer(index);
            let pairs =
                names.split(", ").zip(arguments.split(", ")).filter(|(name, _)| !name.is_empty());
            let fields = String::from_iter(pairs.map(|(name, value)| format!("{name}: {value},")));
            format!("app.reduce(AppAction::S{slice}(S{slice}Action::Case{index} {{ {fields} }}));")
        });
        format!("fn use{slice}(app: &mut App) {{ {calls} }}\n")
    });
    let calls = each(slices, |slice| format!("use{slice}(&mut app);"));
    format!(
        "{states} #[derive(Default)] pub struct App {{ {fields} }} {DERIVE} pub enum AppAction {{ {variants} }}
        impl App {{ fn reduce(&mut self, action: AppAction) {{ {reactions} match action {{ {arms} }} }} }}\n{uses}
        fn main() {{ let mut app = App::default(); {calls} println!(\"{{}}\", app.s0.count); }}"
    )
}

/// Writes the source of the binary `name`, and returns the seconds that building it takes.
fn build(project: &Path, name: &str, source: &str, profile: &str, incremental: bool) -> f64 {
    std::fs::write(project.join(format!("src/bin/{name}.rs")), source).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(project).args(["build", "--quiet", "--profile", profile, "--bin", name]);
    cargo
        .env("CARGO_INCREMENTAL", if incremental { "1" } else { "0" })
        .env_remove("CARGO_TARGET_DIR");
    let start = Instant::now();
    assert!(cargo.status().unwrap().success());
    start.elapsed().as_secs_f64()
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let project = &root.join("target/compile-time");
    std::fs::create_dir_all(project.join("src/bin")).unwrap();
    let runtime = root.join("../slice-runtime");
    let manifest = format!(
        "[package]\nname = \"app\"\nedition = \"2024\"\n[workspace]\n[dependencies]\nslice-runtime = {{ path = {runtime:?} }}\n"
    );
    std::fs::write(project.join("Cargo.toml"), manifest).unwrap();

    let apps = [
        ("hand50", by_hand(50)),
        ("macros50", with_macros(50)),
        ("floor50", floor(50)),
        ("hand200", by_hand(200)),
        ("macros200", with_macros(200)),
    ];
    println!("| Rebuild | By hand, 50 | Floor | Macros | By hand, 200 | Macros |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (label, profile, incremental) in [
        ("debug, whole crate", "dev", false),
        ("debug, incremental, one reducer edited", "dev", true),
        ("release, whole crate", "release", false),
    ] {
        let mut times = [const { Vec::new() }; 5];
        for round in 0..=ROUNDS {
            for ((name, source), times) in apps.iter().zip(&mut times) {
                let edited =
                    source.replacen("self.count += 1", &format!("self.count += {}", round + 1), 1);
                times.push(build(project, name, &edited, profile, incremental));
            }
        }
        // The first round builds the dependencies and fills the cache.
        let [hand50, macros50, floor50, hand200, macros200] = times.map(|mut times| {
            times[1..].sort_by(f64::total_cmp);
            times[1 + ROUNDS / 2]
        });
        let beside = |time: f64, hand: f64| format!("{time:.2} s, {:.1}x", time / hand);
        let [floor50, macros50] = [floor50, macros50].map(|time| beside(time, hand50));
        let macros200 = beside(macros200, hand200);
        println!(
            "| {label} | {hand50:.2} s | {floor50} | {macros50} | {hand200:.2} s | {macros200} |"
        );
    }
}
