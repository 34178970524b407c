//! One compilation: a file with all that it includes, taken through the front end.

use std::path::{Path, PathBuf};

use bytecode_spec::key::SymbolId;
use bytecode_spec::metadata::{QueryKind, SourceFile};
use rustc_hash::FxHashSet;

use crate::diagnostic::{CompileError, Diagnostic, Diagnostics};
use crate::lower::{self, Yield};
use crate::names::tree::Function;
use crate::names::{self, Namespace, Reach, Visible};
use crate::program::{Definition, Program, Symbol};
use crate::source::{Includes, Lines, MAX_SOURCE_BYTES, Source};
use crate::syntax::ast::Name;
use crate::syntax::layout::{self, Sentence};
use crate::syntax::parser;
use crate::{Query, types};

const MAX_INCLUDE_DEPTH: usize = 200;

/// The passes recurse over trees, so they get a stack that fits the deepest tree that the text can hold.
const BASE_STACK: usize = 4 << 20;
const STACK_PER_TOKEN: usize = 4 << 10;
const STACK_PER_SENTENCE: usize = 1 << 10;

#[derive(Default)]
pub struct Unit {
    sources: Vec<Source>,
    sentences: Vec<Sentence>,
    query: Option<(Sentence, bool)>,
    seen: FxHashSet<PathBuf>,
    pub namespace: Namespace,
    diagnostics: Diagnostics,
    pub in_library: bool,
}

impl Unit {
    /// Adds a file's sentences, with those of each file that it includes in the place of the `include`.
    pub fn load(&mut self, source: Source, program: &Program, includes: &dyn Includes) -> Result<(), CompileError> {
        self.seen.insert(includes.identity(&source.path));
        self.load_at(0, source, program, includes)
    }

    fn add_source(&mut self, source: Source) -> Result<u32, CompileError> {
        if source.text.len() > MAX_SOURCE_BYTES {
            let (path, limit) = (source.path.display(), MAX_SOURCE_BYTES >> 20);
            return Err(CompileError::plain(format_args!("{path} is larger than the limit of {limit} MiB")));
        }
        self.sources.push(source);
        Ok(self.sources.len() as u32 - 1)
    }

    fn load_at(
        &mut self,
        depth: usize,
        source: Source,
        program: &Program,
        includes: &dyn Includes,
    ) -> Result<(), CompileError> {
        let (path, file) = (source.path.clone(), self.add_source(source)?);
        for sentence in layout::sentences(file, &self.sources[file as usize].text) {
            match parser::include(&sentence).map(|name| self.find(&name?, &path, depth, program, includes)) {
                None => self.sentences.push(sentence),
                Some(Ok(None)) => {}
                Some(Ok(Some(included))) => self.load_at(depth + 1, included, program, includes)?,
                Some(Err(error)) => self.diagnostics.push(error),
            }
        }
        Ok(())
    }

    /// The source to read for an `include`, unless it has been read already or is part of the library.
    fn find(
        &mut self,
        name: &Name,
        from: &Path,
        depth: usize,
        program: &Program,
        includes: &dyn Includes,
    ) -> Result<Option<Source>, Diagnostic> {
        let refusal = |reason: &str| Diagnostic::new(name.span, format!("cannot include \"{}\": {reason}", name.text));
        if depth == MAX_INCLUDE_DEPTH {
            return Err(refusal(&format!("includes may nest at most {MAX_INCLUDE_DEPTH} deep")));
        }
        if let Some(path) = includes.find(&name.text, from) {
            let is_new = self.seen.insert(includes.identity(&path));
            return is_new.then(|| includes.read(&path).map_err(|reason| refusal(&reason))).transpose();
        }
        let library = || program.includable.iter().map(|(file, _)| file.as_str());
        // The files in the library's folders are parts of its other files, and not for programs to name.
        let is_offered = |file: &&str| self.in_library || !file.contains('/');
        let Some(position) = library().position(|file| file == name.text && is_offered(&file)) else {
            let error = refusal("there is no such file beside this one, in a `-L` folder or in the standard library");
            return Err(error.hint(self.diagnostics.near_name(&name.text, library().filter(is_offered))));
        };
        self.namespace.included.extend((!self.namespace.included.contains(&position)).then_some(position));
        Ok(None)
    }

    pub fn set_query(&mut self, query: &Query) -> Result<(), CompileError> {
        let (name, text, is_goal) = match query {
            Query::Goal(text) => ("<goal>", text, true),
            Query::Expression(text) => ("<expression>", text, false),
        };
        let file = self.add_source(Source { path: name.into(), text: text.clone() })?;
        self.query = Some((layout::whole(file, text), is_goal));
        Ok(())
    }

    /// Runs `work` on a stack that is deep enough for this unit.
    pub fn with_stack<T: Send>(
        self,
        work: impl FnOnce(Self) -> Result<T, CompileError> + Send,
    ) -> Result<T, CompileError> {
        let sentences = self.sentences.iter().chain(self.query.iter().map(|(sentence, _)| sentence));
        let heaviest = sentences.filter(|sentence| sentence.error.is_none()).map(|sentence| sentence.weight).max();
        let size = BASE_STACK + heaviest.unwrap_or(0) * STACK_PER_TOKEN + self.sentences.len() * STACK_PER_SENTENCE;
        std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(size).spawn_scoped(scope, || work(self)) {
                Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(CompileError::plain(format_args!(
                    "there is not enough memory to compile this program: {error}"
                ))),
            }
        })
    }

    fn stop_on_errors(&mut self) -> Result<(), CompileError> {
        match self.diagnostics.count() {
            0 => Ok(()),
            _ => Err(std::mem::take(&mut self.diagnostics).into_error(std::mem::take(&mut self.sources))),
        }
    }

    /// Checks and lowers everything into `program`, and gives the query's function. Without a query, `main` is one.
    pub fn check(&mut self, program: &mut Program) -> Result<Option<(SymbolId, QueryKind)>, CompileError> {
        // A missing file would make an error of every name that it defines.
        self.stop_on_errors()?;
        let reach = if self.in_library { Reach::Library } else { Reach::Program };
        let mut declarations = Vec::new();
        for sentence in std::mem::take(&mut self.sentences) {
            match parser::declaration(&sentence, self.in_library) {
                Ok(declaration) => declarations.push(declaration),
                Err(error) => {
                    self.diagnostics.push(error);
                    self.namespace.doubtful.extend(sentence.words().map(str::to_owned));
                }
            }
        }
        let mut functions = names::declare(declarations, program, &mut self.namespace, reach, &mut self.diagnostics);
        let main = self.namespace.own.values.get("main").map(|&main| program.symbol(main));
        if self.query.is_none() && main.is_some_and(|main| main.arity == 0) {
            self.set_query(&Query::Expression("main".into()))?;
        }
        let query = self.resolve_query(program, &mut functions);
        let findings = types::check(&functions, program, &mut self.diagnostics);
        self.stop_on_errors()?;

        let files: Vec<_> =
            (program.files.len() as u32..).zip(self.sources.iter().map(|source| Lines::new(&source.text))).collect();
        // Only the last part of a path is kept, so that a module's bytes do not depend on where it was built.
        program.files.extend(self.sources.iter().map(|source| SourceFile {
            name: source.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            is_library: self.in_library,
        }));
        let mut context = lower::Context { program, findings: &findings, files: &files };
        for function in functions {
            let result = query.as_ref().filter(|(symbol, _)| *symbol == function.symbol);
            let result = result.map(|(_, variables)| variables.as_deref().map_or(Yield::NormalForm, Yield::Variables));
            lower::lower(&function, result, &mut context);
        }
        Ok(query.map(|(symbol, variables)| match variables {
            Some(variables) => {
                (symbol, QueryKind::Goal { variables: variables.into_iter().map(|(name, _)| name).collect() })
            }
            None => (symbol, QueryKind::Expression),
        }))
    }

    /// Adds the query to `functions`, and gives its symbol and, for a goal, its variables.
    fn resolve_query(
        &mut self,
        program: &mut Program,
        functions: &mut Vec<Function>,
    ) -> Option<(SymbolId, Option<names::Shown>)> {
        let (sentence, is_goal) = self.query.take()?;
        let parsed = if is_goal { parser::goal(&sentence) } else { parser::expression(&sentence) };
        let body = parsed.map_err(|error| self.diagnostics.push(error)).ok()?;
        let symbol = program.add_symbol(Symbol::new("query", 0, types::anything(), Definition::Pending));
        let span = sentence.span(0, sentence.text.len());
        let visible = Visible::new(program, &self.namespace, Reach::Goal);
        let (function, variables) = names::resolve_query(symbol, body, span, &visible, &mut self.diagnostics);
        functions.push(function);
        Some((symbol, is_goal.then_some(variables)))
    }
}
