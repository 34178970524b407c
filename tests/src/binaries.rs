//! The programs under test. Cargo builds a binary only for the tests of its own package, so we ask for them here.

use std::path::PathBuf;
use std::sync::OnceLock;

/// The options of `toy run` that must make no difference to the answers.
pub const MODES: [&[&str]; 5] = [
    &["--native=never"],
    &["--native=always"],
    &["--gc-stress", "--native=always"],
    &["--no-optimize", "--gc-stress"],
    &["-j5", "--steal-stress", "--native=always"],
];

static BINARIES: [(&str, OnceLock<PathBuf>); 4] =
    [("toy", OnceLock::new()), ("toyc", OnceLock::new()), ("toyvm", OnceLock::new()), ("fzn-toy", OnceLock::new())];

/// The path of `toy`, `toyc`, `toyvm` or `fzn-toy`, built on first use in the profile of the running test.
pub fn binary(name: &str) -> PathBuf {
    let (_, path) = BINARIES.iter().find(|(known, _)| *known == name).unwrap_or_else(|| panic!("no binary {name}"));
    path.get_or_init(|| build(name, escargot::CargoBuild::new().bin(name))).clone()
}

/// The path of an example of the Rust interface.
pub fn example(name: &str) -> PathBuf {
    build(name, escargot::CargoBuild::new().example(name))
}

fn build(name: &str, cargo: escargot::CargoBuild) -> PathBuf {
    cargo
        .manifest_path(concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.toml"))
        // With the whole workspace selected, the binaries share one build of their dependencies.
        .arg("--workspace")
        .current_release()
        .run()
        .unwrap_or_else(|error| panic!("cannot build {name}: {error}"))
        .path()
        .to_owned()
}
