//! The TOY compiler. It takes sources and gives a module or diagnostics, and does no input or output of its own.
//!
//! | pass | gives |
//! | --- | --- |
//! | `build`, `unit` | the files and other units that belong to each unit, and the order of the passes |
//! | `syntax` | declarations as written |
//! | `modules` | the names that arrive from other units, and those that leave |
//! | `names` | symbols, and rules with their names resolved |
//! | `types` | signatures |
//! | `lower` | definitional trees in the core language, `ir` |
//! | `reach` | the functions that the unit needs |
//! | `optimize` | the same with less work in them |
//! | `emit` | bytecode |
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod build;
mod diagnostic;
mod emit;
mod graph;
mod identity;
mod ir;
mod library;
mod lower;
mod modules;
mod names;
mod optimize;
mod program;
mod reach;
mod source;
mod syntax;
mod types;
mod unit;

use std::path::{Path, PathBuf};

use bytecode_spec::link::{Libraries, Packing};

use self::build::Build;
pub use self::diagnostic::CompileError;
pub use self::library::{Library, build_library};
pub use self::source::{Includes, MAX_SOURCE_BYTES, Source};
use self::unit::{Start, is_precompiled};

/// What running the module is to do.
#[derive(Clone, Debug)]
pub enum Query {
    Goal(String),
    Expression(String),
}

pub struct Request<'a> {
    /// A source or a `.tbc`.
    pub program: Option<&'a Path>,
    /// Without one, the module evaluates `main`, if there is one.
    pub query: Option<Query>,
    pub includes: &'a dyn Includes,
    pub libraries: &'a dyn Libraries,
    /// [`Library::checked`].
    pub library: &'a [u8],
    pub optimize: bool,
    /// Whether the module keeps all the program's functions, or only those that the query needs.
    pub export: bool,
    pub packing: Packing,
}

/// Gives the bytes of a `.tbc` file.
pub fn compile(request: Request) -> Result<Vec<u8>, CompileError> {
    let mut build = Build::new(request.includes, request.libraries, request.library, request.optimize);
    let unreadable =
        |path: &Path, reason| CompileError::plain(format_args!("cannot read {}: {reason}", path.display()));
    let start = match request.program {
        Some(path) if is_precompiled(path) => Start::Precompiled(path.to_owned()),
        Some(path) => {
            Start::Source(request.includes.read(path).map_err(|reason| unreadable(path, reason))?, PathBuf::new())
        }
        None => Start::Source(Source { path: "<program>".into(), text: String::new() }, PathBuf::new()),
    };
    let main = match (start, &request.query) {
        (Start::Precompiled(path), None) => {
            build.catalog.open(&path, &[], request.libraries).map_err(CompileError::plain)?
        }
        (start, query) => build.compile(start, query.as_ref(), request.export)?,
    };
    build.catalog.write(main, request.packing).map_err(CompileError::plain)
}
