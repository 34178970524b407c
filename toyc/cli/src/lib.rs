//! The compiler's contact with the file system, for `toyc` and `toy`.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod files;

use std::path::{Path, PathBuf};

use bytecode_spec::link::{self, Packing};
use toy_compiler::{Query, Request};

use self::files::Folders;

#[derive(Debug, clap::Args)]
pub struct SourceOptions {
    /// Also look for included files and modules in this folder
    #[arg(short = 'L', value_name = "DIR")]
    pub libraries: Vec<PathBuf>,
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

/// What a module is for.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    /// It has all the program's functions.
    Keeping(Packing),
    /// It has what its query needs, and needs no other file.
    Running,
}

/// Gives the bytes of a module, or the text of the errors.
pub fn compile(
    file: Option<&Path>,
    sources: &SourceOptions,
    build: &BuildOptions,
    purpose: Purpose,
) -> Result<Vec<u8>, String> {
    let request = Request {
        program: file,
        query: build.goal.clone().map(Query::Goal).or_else(|| build.eval.clone().map(Query::Expression)),
        includes: &Folders(&sources.libraries),
        libraries: &link::Folders(&sources.libraries),
        library: stdlib::CHECKED,
        optimize: !build.no_optimize,
        export: matches!(purpose, Purpose::Keeping(_)),
        packing: if let Purpose::Keeping(packing) = purpose { packing } else { Packing { bundle: true, strip: false } },
    };
    toy_compiler::compile(request).map_err(|error| error.to_string())
}
