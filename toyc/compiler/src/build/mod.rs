//! Compiles a program and, each as a unit of its own, the modules that it uses.

mod gather;

use std::path::{Path, PathBuf};

use bytecode_spec::link::{Catalog, Libraries, UnitId};
use bytecode_spec::unit::{Contents, Unit};
use bytecode_spec::{Bytes, Fault, codec};
use rustc_hash::FxHashMap;

pub use self::gather::is_precompiled;
use self::gather::{file_of, gather};
use crate::diagnostic::CompileError;
use crate::emit;
use crate::limits::MAX_MODULE_DEPTH;
use crate::modules::Dependency;
use crate::options::{Query, Switches};
use crate::program::Program;
use crate::source::{Includes, Source, Span};
use crate::syntax::ast::Name;
use crate::unit::{Checked, Outline, Purpose};

/// What a unit is made from.
pub enum Start {
    /// A text, and the way to its folder from where the program's libraries are.
    Source(Source, PathBuf),
    /// A program that is nothing but an `include` of this file.
    Precompiled(PathBuf),
}

impl Start {
    pub fn path(&self) -> &Path {
        match self {
            Self::Source(source, _) => &source.path,
            Self::Precompiled(path) => path,
        }
    }
}

/// What the units of one compilation share.
pub struct Build<'a> {
    includes: &'a dyn Includes,
    libraries: &'a dyn Libraries,
    library: &'a [u8],
    switches: Switches,
    pub catalog: Catalog,
    /// The modules that are done, by the identities of their files.
    compiled: FxHashMap<PathBuf, UnitId>,
    /// The files that are being compiled, of which each uses the next.
    open: Vec<OpenFile>,
}

struct OpenFile {
    path: PathBuf,
    /// The same for every path that leads to the file.
    identity: PathBuf,
}

/// Why a module cannot be used.
enum Refusal {
    /// To be reported where it is asked for.
    Here(String),
    /// The module has errors of its own.
    Inside(CompileError),
}

impl<'a> Build<'a> {
    pub fn new(
        includes: &'a dyn Includes,
        libraries: &'a dyn Libraries,
        library: &'a [u8],
        switches: Switches,
    ) -> Self {
        Self {
            includes,
            libraries,
            library,
            switches,
            catalog: Catalog::default(),
            compiled: FxHashMap::default(),
            open: Vec::new(),
        }
    }

    /// Reads a file of the standard library. `program` holds the files before it.
    pub fn library_outline(&mut self, source: Source, program: &Program) -> Result<Outline, CompileError> {
        gather(source, PathBuf::new(), true, program, self)
    }

    /// Takes a unit through the front end, and has `finish` do the rest on the same deep stack.
    pub fn check<T: Send>(
        &mut self,
        start: Start,
        query: Option<&Query>,
        is_exported: bool,
        finish: impl FnOnce(&mut Program, Checked) -> Result<T, CompileError> + Send,
    ) -> Result<T, CompileError> {
        self.open.push(OpenFile { path: start.path().to_owned(), identity: self.libraries.identity(start.path()) });
        let mut program: Program = codec::decode(self.library).expect("the library was built by this compiler");
        let outline = match start {
            Start::Source(source, route) => gather(source, route, false, &program, self),
            Start::Precompiled(path) => self.outline_including(path),
        };
        self.open.pop();
        let mut outline = outline?;
        if let Some(query) = query {
            outline.set_query(query);
        }
        let catalog = &self.catalog;
        let purpose = Purpose { traces: self.switches.trace, is_exported };
        outline.with_stack(move |outline| {
            let checked = outline.check(&mut program, catalog, purpose)?;
            finish(&mut program, checked)
        })
    }

    /// A program that is nothing but an `include` of a precompiled file.
    fn outline_including(&mut self, path: PathBuf) -> Result<Outline, CompileError> {
        let unit = self.precompiled(&path).map_err(CompileError::plain)?;
        if self.catalog.unit(unit).has_parameters() {
            return Err(CompileError::plain(Fault::Parameters.of(&path)));
        }
        let name = Name { text: self.catalog.unit(unit).header.name.clone(), span: Span::new(0, 0, 0) };
        let file = file_of(path.file_name().unwrap_or_default().as_ref());
        let mut outline = Outline::default();
        outline.body.dependencies.push(Dependency { name, unit, file });
        outline.add_source(Source { path, text: String::new() });
        Ok(outline)
    }

    pub fn compile(&mut self, start: Start, query: Option<&Query>, export: bool) -> Result<UnitId, CompileError> {
        let path = start.path().to_owned();
        let switches = self.switches;
        let (bytes, uses) = self.check(start, query, export, |program, checked| {
            let mut unit: Contents = emit::emit(program, checked.interface, switches, export)?;
            if !checked.namespace.is_module {
                let included = checked.namespace.included.iter();
                unit.header.includes.extend(included.map(|&file| program.includable[file].name.clone()));
            }
            unit.header.name = checked.name;
            unit.header.digest = checked.digest;
            unit.header.is_module = checked.namespace.is_module;
            Ok((unit.write().ok_or_else(CompileError::too_large)?, checked.uses))
        })?;
        let unit = Unit::read(&Bytes::copy(&bytes)).map_err(|fault| CompileError::plain(fault.of(&path)))?;
        self.catalog.add(unit, uses, &path).map_err(CompileError::plain)
    }

    /// The unit of a module that has been compiled from this file already.
    fn known(&self, path: &Path) -> Option<UnitId> {
        self.compiled.get(&self.libraries.identity(path)).copied()
    }

    /// Compiles a module for another unit. `route` leads to its folder from where the program's libraries are.
    fn module(&mut self, source: Source, route: PathBuf) -> Result<UnitId, Refusal> {
        let identity = self.libraries.identity(&source.path);
        if let Some(start) = self.open.iter().position(|open| open.identity == identity) {
            let cycle = self.open[start..].iter().map(|open| &open.path).chain([&source.path]);
            let names: Vec<_> = cycle.map(|path| path.file_stem().unwrap_or_default().to_string_lossy()).collect();
            return Err(Refusal::Here(format!("modules must not form a cycle, as {} do", names.join(" -> "))));
        }
        if self.open.len() > MAX_MODULE_DEPTH {
            return Err(Refusal::Here(format!("modules may use each other at most {MAX_MODULE_DEPTH} deep")));
        }
        let unit = self.compile(Start::Source(source, route), None, true).map_err(Refusal::Inside)?;
        self.compiled.insert(identity, unit);
        Ok(unit)
    }

    fn precompiled(&mut self, path: &Path) -> Result<UnitId, String> {
        let users: Vec<_> = self.open.iter().rev().map(|open| open.path.as_path()).collect();
        self.catalog.open(path, &users, self.libraries).map_err(|error| error.to_string())
    }
}
