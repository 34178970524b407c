//! The compiler's contact with the file system, for `toyc` and `toy`.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod files;

use std::path::{Path, PathBuf};

use toy_compiler::{Query, Request};

use self::files::{Folders, read_source};

#[derive(Debug, clap::Args)]
pub struct SourceOptions {
    /// Also look for included files in this folder
    #[arg(short = 'L', value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

#[derive(Debug, Default, clap::Args)]
pub struct BuildOptions {
    /// Conditions to solve, as in 'Xs ++ Ys == [1,2]'
    #[arg(short, long, allow_hyphen_values = true, conflicts_with = "eval")]
    goal: Option<String>,
    /// An expression whose first value is printed [default: main]
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    eval: Option<String>,
    /// Turn every optimisation off; the answers and their order stay the same
    #[arg(long)]
    no_optimize: bool,
}

/// Which of a program's functions go into its module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    All,
    Needed,
}

/// Gives the bytes of a module, or the text of the errors.
pub fn compile(
    file: Option<&Path>,
    sources: &SourceOptions,
    build: &BuildOptions,
    keep: Keep,
) -> Result<Vec<u8>, String> {
    let read =
        |path: &Path| read_source(path).map_err(|reason| format!("error: cannot read {}: {reason}", path.display()));
    let request = Request {
        program: file.map(read).transpose()?,
        query: build.goal.clone().map(Query::Goal).or_else(|| build.eval.clone().map(Query::Expression)),
        includes: &Folders(&sources.libraries),
        library: stdlib::LIBRARY,
        optimize: !build.no_optimize,
        export: keep == Keep::All,
    };
    toy_compiler::compile(request).map_err(|error| error.to_string())
}
