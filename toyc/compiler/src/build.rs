//! Compiles a program and, each as a unit of its own, the modules that it uses.

use std::path::{Path, PathBuf};

use bytecode_spec::link::{Catalog, Libraries, UnitId};
use bytecode_spec::unit::{Contents, Unit};
use bytecode_spec::{Bytes, codec};
use rustc_hash::FxHashMap;

use crate::emit;
use crate::limits::MAX_MODULE_DEPTH;
use crate::program::Program;
use crate::unit::{Checked, Outline, Purpose, Start};
use crate::{CompileError, Includes, Query, Source, Switches};

pub struct Build<'a> {
    pub includes: &'a dyn Includes,
    pub libraries: &'a dyn Libraries,
    library: &'a [u8],
    switches: Switches,
    pub catalog: Catalog,
    compiled: FxHashMap<PathBuf, UnitId>,
    /// The files that are being compiled, of which each uses the next, with their identities.
    open: Vec<(PathBuf, PathBuf)>,
}

/// Why a module cannot be used.
pub enum Refusal {
    /// To be reported where it is asked for.
    Here(String),
    Inside(CompileError),
}

impl<'a> Build<'a> {
    pub fn new(
        includes: &'a dyn Includes,
        libraries: &'a dyn Libraries,
        library: &'a [u8],
        switches: Switches,
    ) -> Self {
        let (catalog, compiled, open) = Default::default();
        Self { includes, libraries, library, switches, catalog, compiled, open }
    }

    /// Takes a unit through the front end, and has `finish` do the rest on the same deep stack.
    pub fn check<T: Send>(
        &mut self,
        start: Start,
        query: Option<&Query>,
        is_exported: bool,
        finish: impl FnOnce(&mut Program, Checked) -> Result<T, CompileError> + Send,
    ) -> Result<T, CompileError> {
        self.open.push((start.path().to_owned(), self.libraries.identity(start.path())));
        let mut program: Program = codec::decode(self.library).expect("the library was built by this compiler");
        let outline = Outline::new(start, query, &program, self);
        self.open.pop();
        let (catalog, purpose) = (&self.catalog, Purpose { traces: self.switches.trace, is_exported });
        outline?.with_stack(move |outline| {
            outline.check(&mut program, catalog, purpose).and_then(|checked| finish(&mut program, checked))
        })
    }

    pub fn compile(&mut self, start: Start, query: Option<&Query>, export: bool) -> Result<UnitId, CompileError> {
        let (path, switches) = (start.path().to_owned(), self.switches);
        let (bytes, uses) = self.check(start, query, export, |program, checked| {
            let mut unit: Contents = emit::emit(program, checked.interface, switches, export)?;
            let included = checked.namespace.included.iter().filter(|_| !checked.namespace.is_module);
            unit.header.includes.extend(included.map(|&file| program.includable[file].0.clone()));
            (unit.header.name, unit.header.digest) = (checked.name, checked.digest);
            unit.header.is_module = checked.namespace.is_module;
            Ok((unit.write().ok_or_else(CompileError::too_large)?, checked.uses))
        })?;
        let unit = Unit::read(&Bytes::copy(&bytes)).map_err(|fault| CompileError::plain(fault.of(&path)))?;
        self.catalog.add(unit, uses, &path).map_err(CompileError::plain)
    }

    /// The unit of a module that has been compiled from this file already.
    pub fn known(&self, path: &Path) -> Option<UnitId> {
        self.compiled.get(&self.libraries.identity(path)).copied()
    }

    /// Compiles a module for another unit. `route` leads to its folder from where the program's libraries are.
    pub fn module(&mut self, source: Source, route: PathBuf) -> Result<UnitId, Refusal> {
        let identity = self.libraries.identity(&source.path);
        if let Some(start) = self.open.iter().position(|(_, open)| *open == identity) {
            let cycle = self.open[start..].iter().map(|(path, _)| path).chain([&source.path]);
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

    pub fn precompiled(&mut self, path: &Path) -> Result<UnitId, Refusal> {
        let users: Vec<_> = self.open.iter().rev().map(|(path, _)| path.as_path()).collect();
        self.catalog.open(path, &users, self.libraries).map_err(|error| Refusal::Here(error.to_string()))
    }
}
