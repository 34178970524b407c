//! The program that is loaded at the prompt. It is compiled once, and each goal is compiled against that.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bytecode_spec::Bytes;
use bytecode_spec::link::{Libraries, Packing};
use toy_compiler::{CompileError, Includes, Query, Request, Source, Switches};
use toyc::{Files, save};
use toyvm::cli::{Linked, Loaded};

use super::{Done, Session};

#[derive(Default)]
pub struct Program(Option<Module>);

struct Module {
    /// The absolute path that its `.tbc` has, or would have.
    path: PathBuf,
    source: PathBuf,
    /// With all the libraries that it uses.
    bytes: Bytes,
}

impl Libraries for Module {
    fn find(&self, _: &str, _: &[&Path]) -> Option<PathBuf> {
        None
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn open(&self, _: &Path) -> Result<Bytes, String> {
        Ok(self.bytes.clone())
    }
}

/// Keeps the sources that a compilation reads.
struct Recorder<'a>(&'a dyn Includes, Mutex<Vec<Source>>);

impl Includes for Recorder<'_> {
    fn find(&self, name: &str, from: &Path) -> Option<PathBuf> {
        self.0.find(name, from)
    }

    fn read(&self, path: &Path) -> Result<Source, String> {
        let source = self.0.read(path)?;
        if let Ok(mut read) = self.1.lock() {
            read.push(source.clone());
        }
        Ok(source)
    }
}

impl Program {
    /// What a goal can name.
    pub fn names(&self) -> Vec<String> {
        Loaded::names(self.0.as_ref().map(|module| &module.bytes))
    }
}

/// A name without an extension means a `.toy` file.
pub fn source_path(name: &Path) -> PathBuf {
    let mut longer = name.to_owned();
    longer.as_mut_os_string().push(".toy");
    if name.extension().is_none() || (!name.exists() && longer.exists()) { longer } else { name.to_owned() }
}

fn link(module: Result<Vec<u8>, CompileError>) -> Done<Linked> {
    let bytes = Bytes::copy(&module.map_err(|error| error.to_string())?);
    let linked = Loaded::from_bytes(&bytes, Path::new("the program"), &[]).and_then(|loaded| Linked::new(&loaded));
    linked.map_err(|error| format!("error: {error}"))
}

impl Session {
    fn build(&self, file: &Path, bundle: bool) -> Done<Vec<u8>> {
        let (files, packing) = (Files::new(&self.sources), Packing { bundle, strip: false });
        let request = Request { export: true, packing, ..files.request(Some(file), None, self.switches) };
        request.compile().map_err(|error| error.to_string())
    }

    pub(super) fn compile_file(&self, name: &Path) -> Done {
        let source = source_path(name);
        save(&self.build(&source, false)?, &source.with_extension("tbc"), &source)
    }

    pub(super) fn load_file(&mut self, name: &Path) -> Done {
        let (source, module) = (source_path(name), source_path(name).with_extension("tbc"));
        if !module.exists() {
            return Err(format!("error: there is no {}; `/compile` makes it, and `/run` needs none", module.display()));
        }
        self.adopt(&module, &source)
    }

    pub(super) fn run_file(&mut self, name: &Path) -> Done {
        let source = source_path(name);
        if !source.exists() && source.with_extension("tbc").exists() {
            return self.load_file(name);
        }
        self.adopt(&source, &source)
    }

    /// A program that cannot be loaded leaves the last one in place.
    fn adopt(&mut self, file: &Path, source: &Path) -> Done {
        let bytes = Bytes::copy(&self.build(file, true)?);
        let source = std::path::absolute(source).map_err(|error| format!("error: {error}"))?;
        let earlier = std::mem::replace(
            &mut self.program,
            Program(Some(Module { path: source.with_extension("tbc"), source, bytes })),
        );
        if let Err(error) = self.link_query(&Query::Goal("0 == 0".to_owned())) {
            self.program = earlier;
            return Err(error);
        }
        self.offer_completions();
        Ok(())
    }

    fn against_program<T>(&self, query: Option<Query>, work: impl FnOnce(Request) -> T) -> T {
        let files = Files::new(&self.sources);
        let request = files.request(None, query, self.switches);
        work(match &self.program.0 {
            Some(module) => Request { program: Some(&module.path), libraries: module, ..request },
            None => request,
        })
    }

    pub(super) fn link_query(&self, query: &Query) -> Done<Linked> {
        link(self.against_program(Some(query.clone()), |request| request.compile()))
    }

    pub(super) fn type_of(&self, expression: &str) -> Done<String> {
        self.against_program(None, |request| request.type_of(expression)).map_err(|error| error.to_string())
    }

    pub(super) fn tree_of(&self, name: &Path, function: &str) -> Done<String> {
        let tree = Files::new(&self.sources).request(Some(&source_path(name)), None, self.switches).tree_of(function);
        tree.map_err(|error| error.to_string())
    }

    /// The query in a program that records its computation tree, and the sources of that.
    pub(super) fn link_for_tracing(&self, query: &Query) -> Done<(Linked, Vec<Source>)> {
        let source = self.program.0.as_ref().map(|module| module.source.as_path());
        let source =
            source.filter(|source| source.extension().is_some_and(|extension| extension != "tbc") && source.exists());
        let source = source.ok_or("error: the debugger needs a program, and its source")?;
        let files = Files::new(&self.sources);
        let request = files.request(Some(source), Some(query.clone()), Switches::TRACING);
        let recorder = Recorder(request.includes, Mutex::default());
        let linked = link(Request { includes: &recorder, ..request }.compile())?;
        Ok((linked, recorder.1.into_inner().unwrap_or_default()))
    }
}
