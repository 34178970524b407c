//! The TOY compiler. It takes sources and gives a module or diagnostics, and does no input or output of its own.
//!
//! | pass | gives |
//! | --- | --- |
//! | `syntax` | declarations as written |
//! | `names` | symbols, and rules with their names resolved |
//! | `types` | signatures |
//! | `lower` | definitional trees in the core language, `ir` |
//! | `link` | the functions that the module needs |
//! | `optimize` | the same with less work in them |
//! | `emit` | bytecode |
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod diagnostic;
mod emit;
mod graph;
mod ir;
mod link;
mod lower;
mod names;
mod optimize;
mod program;
mod source;
mod syntax;
mod types;
mod unit;

use std::path::{Path, PathBuf};

use bytecode_spec::codec;

pub use self::diagnostic::CompileError;
use self::program::{Program, Scope};
pub use self::source::{Includes, MAX_SOURCE_BYTES, Source};
use self::unit::Unit;

/// What running the module is to do.
#[derive(Clone, Debug)]
pub enum Query {
    Goal(String),
    Expression(String),
}

pub struct Request<'a> {
    pub program: Option<Source>,
    /// Without one, the module evaluates `main`, if there is one.
    pub query: Option<Query>,
    pub includes: &'a dyn Includes,
    /// The result of [`build_library`].
    pub library: &'a [u8],
    pub optimize: bool,
    /// Whether the module keeps all the program's functions, or only those that the query needs.
    pub export: bool,
}

/// Gives the bytes of a module.
pub fn compile(request: Request) -> Result<Vec<u8>, CompileError> {
    let mut program: Program = codec::decode(request.library).expect("the library was built by this compiler");
    let mut unit = Unit::default();
    if let Some(source) = request.program {
        unit.load(source, &program, request.includes)?;
    }
    if let Some(query) = &request.query {
        unit.set_query(query)?;
    }
    let (export, optimize) = (request.export, request.optimize);
    unit.with_stack(move |mut unit| {
        let query = unit.check(&mut program)?;
        let strategy = lower::strategy(&mut program, &unit.namespace);
        emit::emit(&program, emit::Contents { own: &unit.namespace.own, export, query, strategy }, optimize)
            .ok_or_else(|| CompileError::plain("the module would be larger than the limit of 4 GiB"))
    })
}

/// Checks the standard library, and gives it in the form that [`compile`] takes. Every program sees the `predefined`
/// files, and may include the others. Each file sees those before it.
pub fn build_library(predefined: Vec<Source>, includable: Vec<Source>) -> Result<Vec<u8>, CompileError> {
    let mut program = Program::bare();
    for source in predefined {
        let scope = add_library_file(source, &mut program)?;
        program.predefined.absorb(scope);
    }
    for source in includable {
        let name = source.path.to_string_lossy().into_owned();
        let scope = add_library_file(source, &mut program)?;
        program.includable.push((name, scope));
    }
    Ok(codec::encode(&program))
}

fn add_library_file(source: Source, program: &mut Program) -> Result<Scope, CompileError> {
    struct LibraryOnly;
    impl Includes for LibraryOnly {
        fn find(&self, _: &str, _: &Path) -> Option<PathBuf> {
            None
        }

        fn identity(&self, path: &Path) -> PathBuf {
            path.to_owned()
        }

        fn read(&self, _: &Path) -> Result<Source, String> {
            Err("the library includes only itself".to_owned())
        }
    }
    let mut unit = Unit::default();
    unit.in_library = true;
    unit.load(source, program, &LibraryOnly)?;
    unit.with_stack(|mut unit| {
        unit.check(program)?;
        let mut scope = Scope::default();
        unit.namespace.included.iter().for_each(|&file| scope.absorb(program.includable[file].1.clone()));
        scope.absorb(unit.namespace.own);
        Ok(scope)
    })
}
