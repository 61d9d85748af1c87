//! Writes apps of valid slices, with a test for each.

mod app;
mod method;
mod payload;
mod shapes;
mod signatures;
mod slice;

const APPS: u64 = 25;

fn main() {
    println!("cargo::rerun-if-env-changed=SLICE_SEED");
    let seed =
        std::env::var("SLICE_SEED").map_or(0, |seed| seed.parse().expect("SLICE_SEED is a number"));
    let apps = (0..APPS)
        .map(|index| app::generate(&mut fastrand::Rng::with_seed(seed * APPS + index), index));
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
    std::fs::write(folder.join("apps.rs"), String::from_iter(apps)).unwrap();
    let signatures = signatures::generate(&mut fastrand::Rng::with_seed(seed));
    std::fs::write(folder.join("signatures.rs"), signatures).unwrap();
    let shapes = shapes::generate(&mut fastrand::Rng::with_seed(seed));
    std::fs::write(folder.join("shapes.rs"), shapes).unwrap();
}

/// What an app asks of its actions, which limits their payloads.
#[derive(Clone, Copy, PartialEq)]
enum Needs {
    Nothing,
    Clone,
    Serde,
    /// Serde, and every standard trait that can be derived but `Copy`.
    SerdeAndOrd,
}

impl Needs {
    fn serde(self) -> bool {
        matches!(self, Self::Serde | Self::SerdeAndOrd)
    }

    /// The options for a block or a combined struct.
    fn options(self) -> &'static str {
        match self {
            Self::Nothing | Self::Clone => "",
            Self::Serde => "serde,",
            Self::SerdeAndOrd => "serde, derive(Eq, PartialOrd, Ord, Hash),",
        }
    }
}

/// `text` one time in `odds`, and else nothing.
fn maybe<'a>(rng: &mut fastrand::Rng, odds: u8, text: &'a str) -> &'a str {
    if rng.u8(..odds) == 0 { text } else { "" }
}

fn pick<T: Copy>(rng: &mut fastrand::Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}
