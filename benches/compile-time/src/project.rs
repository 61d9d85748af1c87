//! The Cargo project in which the apps are built.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// One way to build an app.
#[derive(Clone, Copy)]
pub enum Build {
    Check,
    Debug,
    Incremental,
    Release,
}

pub struct Project(PathBuf);

impl Project {
    pub fn new() -> Self {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let folder = repository.join("benches/target/compile-time");
        let [runtime, query] = ["slice-runtime", "slice-query"].map(|name| repository.join(name));
        let manifest = format!(
            r#"package = {{ name = "app", edition = "2024" }}
            workspace = {{}}
            lints.rust.unused = "allow"
            [dependencies]
            serde = {{ version = "1", features = ["derive"] }}
            serde_json = "1"
            slice-query = {{ path = {query:?}, features = ["serde"] }}
            slice-runtime = {{ path = {runtime:?}, features = ["effects", "serde"] }}"#
        );
        fs::create_dir_all(folder.join("src/bin")).unwrap();
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        // The versions of the dependencies count, so they are those of the repository.
        fs::copy(repository.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self(folder)
    }

    fn cargo(&self, subcommand: &str, name: &str, source: &str) -> Command {
        fs::write(self.0.join(format!("src/bin/{name}.rs")), source).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.0).args([subcommand, "--quiet", "--bin", name]);
        cargo.env("CARGO_INCREMENTAL", "0");
        cargo.env_remove("CARGO_TARGET_DIR").env_remove("CARGO_PROFILE_DEV_DEBUG");
        cargo
    }

    /// Builds `source` as the program `name`, and returns the seconds that this takes.
    pub fn time(&self, name: &str, source: &str, build: Build) -> f64 {
        let subcommand = if matches!(build, Build::Check) { "check" } else { "build" };
        let mut cargo = self.cargo(subcommand, name, source);
        match build {
            // This setting leaves the dependencies as they were built.
            Build::Incremental => cargo
                .env_remove("CARGO_INCREMENTAL")
                .args(["--config", "profile.dev.package.'*'.incremental=false"])
                .args(["--target-dir", "target/incremental"]),
            Build::Release => cargo.arg("--release"),
            Build::Check | Build::Debug => &mut cargo,
        };
        let start = Instant::now();
        succeed(&mut cargo);
        start.elapsed().as_secs_f64()
    }

    /// Runs an app, which asserts that its requests were answered.
    pub fn run(&self, name: &str, source: &str) {
        succeed(self.cargo("run", name, source).stdout(std::process::Stdio::null()));
    }

    /// The lines of LLVM code in the functions that a debug build of `source` compiles.
    pub fn llvm_lines(&self, name: &str, source: &str) -> usize {
        let output = self.0.join(format!("target/{name}.ll"));
        let mut cargo = self.cargo("rustc", name, source);
        cargo.args(["--", "-Cdebuginfo=0", "-Ccodegen-units=1", "-Cno-prepopulate-passes"]);
        succeed(cargo.arg(format!("--emit=llvm-ir={}", output.display())));
        let code = fs::read_to_string(output).unwrap();
        // Instructions are indented by two spaces, and their continuations by more.
        code.lines().filter(|line| line.starts_with("  ") && !line.starts_with("   ")).count()
    }
}

fn succeed(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?} failed");
}
