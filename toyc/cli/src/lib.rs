//! The compiler's contact with the file system, for `toyc` and `toy`.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod files;
mod saving;

use std::path::{Path, PathBuf};

use bytecode_spec::link::{self, Packing};
use clap::builder::{OsStringValueParser, TypedValueParser};
use toy_compiler::{Query, Request, Switches};

use self::files::Folders;
pub use self::files::read_text;
pub use self::saving::save;

#[derive(Debug, Default, clap::Args)]
pub struct SourceOptions {
    /// Also look for included files and modules in this folder
    #[arg(short = 'L', value_name = "DIR")]
    pub libraries: Vec<PathBuf>,
}

#[derive(Debug, Default, clap::Args)]
pub struct BuildOptions {
    /// Conditions to solve, as in 'Xs ++ Ys == [1,2]'
    #[arg(short, long, allow_hyphen_values = true, conflicts_with = "eval", value_parser = text())]
    goal: Option<String>,
    /// An expression whose first value is printed [default: main]
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true, value_parser = text())]
    eval: Option<String>,
    /// A Prolog goal to solve with the program's models, as in 'append(Xs, Ys, [1,2])'
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true, conflicts_with_all = ["goal", "eval"])]
    prolog: Option<String>,
    /// Turn every optimisation off; the answers and their order stay the same
    #[arg(long)]
    no_optimize: bool,
    /// Skip overlapping rules that would only repeat a result
    #[arg(long)]
    cut: bool,
}

fn text() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().try_map(toy_text::decode_argument)
}

impl BuildOptions {
    pub fn query(&self) -> Option<Query> {
        let goal = self.goal.clone().map(Query::Goal).or_else(|| self.prolog.clone().map(Query::Prolog));
        goal.or_else(|| self.eval.clone().map(Query::Expression))
    }

    pub fn switches(&self) -> Switches {
        Switches { optimize: !self.no_optimize, cut: self.cut, trace: false }
    }
}

/// Where a compilation finds its files.
pub struct Files<'a> {
    includes: Folders<'a>,
    libraries: link::Folders<'a>,
}

impl<'a> Files<'a> {
    pub fn new(options: &'a SourceOptions) -> Self {
        Self { includes: Folders(&options.libraries), libraries: link::Folders(&options.libraries) }
    }

    /// A request for a module that has what its query needs, and needs no other file.
    pub fn request<'r>(&'r self, program: Option<&'r Path>, query: Option<Query>, switches: Switches) -> Request<'r> {
        let (includes, libraries, packing) = (&self.includes, &self.libraries, Packing { bundle: true, strip: false });
        Request { program, query, includes, libraries, library: stdlib::CHECKED, switches, export: false, packing }
    }
}
