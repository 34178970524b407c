//! A program's files, found and mapped, from which modules are linked.

use std::path::{Path, PathBuf};

use bytecode_spec::file::read_file;
use bytecode_spec::link::{self, Catalog, Folders, UnitId, Wanted};
use bytecode_spec::unit::Unit;
use bytecode_spec::{Bytes, LoadError};

use crate::engine::Executable;
use crate::front::Error;
use crate::front::question::Arguments;

pub struct Loaded {
    catalog: Catalog,
    program: UnitId,
    library: UnitId,
}

impl Loaded {
    fn new(add: impl FnOnce(&mut Catalog) -> Result<UnitId, LoadError>) -> Result<Self, LoadError> {
        let (mut catalog, path) = (Catalog::default(), Path::new("the standard library"));
        let library = Unit::read(&Bytes::embedded(stdlib::unit())).map_err(|fault| fault.of(path))?;
        let (library, program) = (catalog.add(library, Vec::new(), path)?, add(&mut catalog)?);
        Ok(Self { catalog, program, library })
    }

    /// Libraries are looked for beside the file, and then in `folders`.
    pub fn open(path: &Path, folders: &[PathBuf]) -> Result<Self, Error> {
        Self::new(|catalog| catalog.open(path, &[], &Folders(folders))).map_err(Error::load)
    }

    /// For the bytes of a file that is at `path`, or goes by that name.
    pub fn from_bytes(bytes: &Bytes, path: &Path, folders: &[PathBuf]) -> Result<Self, Error> {
        Self::new(|catalog| catalog.read(bytes, path, &[], &Folders(folders))).map_err(Error::load)
    }

    pub(crate) fn name(&self) -> std::path::Display<'_> {
        self.catalog.path(self.program).display()
    }

    fn link(&self, wanted: Wanted) -> Result<Executable, Error> {
        link::link(&self.catalog, self.program, self.library, wanted).map(Executable::from).map_err(Error::load)
    }

    pub(crate) fn link_query(&self) -> Result<Executable, Error> {
        self.link(Wanted::Query)
    }

    pub(crate) fn link_call(&self, function: &str, arguments: &Arguments) -> Result<Executable, Error> {
        let names: Vec<_> = [bare(function)].into_iter().chain(arguments.names()).collect();
        self.link(Wanted::Names { names: &names, guesses: arguments.has_variables() })
    }

    pub(crate) fn link_everything(&self) -> Result<Executable, Error> {
        self.link(Wanted::Everything)
    }

    /// The functions and constructors of the standard library, and those of a file, for completing names.
    pub fn names(file: Option<&Bytes>) -> Vec<String> {
        let own = file.and_then(|file| read_file(file).ok()).into_iter().flatten().map(|(unit, _)| unit);
        let exports = |unit: Unit| {
            unit.exports().flatten().filter_map(|export| export.value.map(|_| export.name)).collect::<Vec<_>>()
        };
        own.chain(Unit::read(&Bytes::embedded(stdlib::unit()))).flat_map(exports).collect()
    }

    /// Verifies all the code that any use of the program can reach.
    pub fn check(&self) -> Result<(), Error> {
        link::check(&self.catalog, self.program, self.library).map_err(Error::load)
    }
}

/// An operator may be named with its parentheses or without.
pub fn bare(name: &str) -> &str {
    name.strip_prefix('(').and_then(|name| name.strip_suffix(')')).unwrap_or(name)
}
