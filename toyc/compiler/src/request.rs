//! The ways to ask the compiler about a program.

use std::path::{Path, PathBuf};

use bytecode_spec::link::{Libraries, Packing};

use crate::build::{Build, Start, is_precompiled};
use crate::describe;
use crate::diagnostic::CompileError;
use crate::options::{Query, Switches};
use crate::source::{Includes, Source};

/// A program, where its files come from, and how it is to be compiled.
pub struct Request<'a> {
    /// A source or a `.tbc`.
    pub program: Option<&'a Path>,
    /// Without one, the module evaluates `main`, if there is one.
    pub query: Option<Query>,
    pub includes: &'a dyn Includes,
    pub libraries: &'a dyn Libraries,
    /// [`Library::checked`](crate::library::Library::checked).
    pub library: &'a [u8],
    pub switches: Switches,
    /// Whether the module keeps all the program's functions, or only those that the query needs.
    pub export: bool,
    pub packing: Packing,
}

impl<'a> Request<'a> {
    fn start(&self, switches: Switches) -> Result<(Build<'a>, Start), CompileError> {
        let source = |path: &Path| {
            let unreadable = |reason| CompileError::plain(format_args!("cannot read {}: {reason}", path.display()));
            self.includes.read(path).map_err(unreadable)
        };
        let start = match self.program {
            Some(path) if is_precompiled(path) => Start::Precompiled(path.to_owned()),
            Some(path) => Start::Source(source(path)?, PathBuf::new()),
            None => Start::Source(Source { path: "<program>".into(), text: String::new() }, PathBuf::new()),
        };
        Ok((Build::new(self.includes, self.libraries, self.library, switches), start))
    }

    /// Gives the bytes of a `.tbc` file.
    pub fn compile(&self) -> Result<Vec<u8>, CompileError> {
        let (mut build, start) = self.start(self.switches)?;
        let main = match (start, &self.query) {
            (Start::Precompiled(path), None) => {
                build.catalog.open(&path, &[], self.libraries).map_err(CompileError::plain)?
            }
            (start, query) => build.compile(start, query.as_ref(), self.export)?,
        };
        build.catalog.write(main, self.packing).map_err(CompileError::plain)
    }

    /// The type of an expression in the program.
    pub fn type_of(&self, expression: &str) -> Result<String, CompileError> {
        let (mut build, start) = self.start(self.switches)?;
        build.check(start, Some(&Query::Expression(expression.to_owned())), false, |program, checked| {
            let signature = checked.interface.query.map(|(symbol, _)| &program.symbol(symbol).signature);
            Ok(signature.map(|signature| describe::show_type(signature, program)).unwrap_or_default())
        })
    }

    /// The definitional tree of one of the program's functions.
    pub fn tree_of(&self, function: &str) -> Result<String, CompileError> {
        let (mut build, start) = self.start(Switches::TRACING)?;
        build.check(start, None, false, |program, checked| {
            let tree = checked.namespace.own.values.get(function).and_then(|&id| describe::show_tree(id, program));
            tree.ok_or_else(|| CompileError::plain(format_args!("this file has no rules for `{function}`")))
        })
    }
}
