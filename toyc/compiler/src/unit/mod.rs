//! One unit on its way through the front end: a program or a module, with the plain files that it includes.

mod gather;
mod sections;
mod stages;

use std::path::{Path, PathBuf};

pub use self::gather::{Dependency, is_precompiled};
use self::gather::{Gatherer, Text, file_of};
pub use self::stages::{Checked, Purpose};
use crate::Query;
use crate::build::{Build, Refusal};
use crate::diagnostic::{CompileError, Diagnostic, Diagnostics};
use crate::program::Program;
use crate::prolog::Models;
use crate::source::{Source, Span};
use crate::syntax::ast::Name;
use crate::syntax::layout::{self, Sentence};
use crate::syntax::outline;

/// The passes recurse over trees, so they get a stack that fits the deepest tree that the text can hold.
const BASE_STACK: usize = 4 << 20;
const STACK_PER_TOKEN: usize = 4 << 10;
const STACK_PER_SENTENCE: usize = 1 << 10;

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

/// A unit whose files have been read and cut into sentences.
#[derive(Default)]
pub struct Outline {
    sources: Vec<Source>,
    diagnostics: Diagnostics,
    in_library: bool,
    module: Option<Name>,
    parameters: Vec<Sentence>,
    parbody: Text,
    /// Each with whether it is under `extends`.
    uses: Vec<(Sentence, Dependency, bool)>,
    exports: Vec<Sentence>,
    body: Text,
    models: Models,
    /// With whether it is a goal.
    query: Option<(Sentence, bool)>,
}

impl Outline {
    pub fn new(
        start: Start,
        query: Option<&Query>,
        program: &Program,
        build: &mut Build,
    ) -> Result<Self, CompileError> {
        let mut outline = Self::default().gather(start, program, build)?;
        query.into_iter().for_each(|query| outline.set_query(query));
        Ok(outline)
    }

    pub fn of_library(source: Source, program: &Program, build: &mut Build) -> Result<Self, CompileError> {
        Self { in_library: true, ..Self::default() }.gather(Start::Source(source, PathBuf::new()), program, build)
    }

    fn gather(mut self, start: Start, program: &Program, build: &mut Build) -> Result<Self, CompileError> {
        let (source, route) = match start {
            Start::Source(source, route) => (source, route),
            Start::Precompiled(path) => return self.include_only(path, build),
        };
        let (identity, stem) = (build.libraries.identity(&source.path), source.path.file_stem().map(ToOwned::to_owned));
        let (sources, routes, seen, diagnostics, models) = Default::default();
        let mut gatherer =
            Gatherer { build, program, in_library: self.in_library, sources, routes, seen, diagnostics, models };
        gatherer.add_source(source, route);
        let text = &gatherer.sources[0].text;
        self.module = outline::module_name(0, text);
        match &self.module {
            None => {
                gatherer.seen.insert(identity);
                self.body = gatherer.text(outline::plain(0, text))?;
            }
            Some(name) if stem.is_none_or(|stem| stem != *name.text) => {
                let title = format!("the module `{0}` must be in a file called {0}.toy", name.text);
                gatherer.diagnostics.push(Diagnostic::new(name.span, title));
            }
            Some(_) => match outline::module(0, text) {
                Ok(sections) => self.gather_sections(sections, &mut gatherer)?,
                Err(error) => gatherer.diagnostics.push(error),
            },
        }
        // A missing file would make an error of every name that it defines.
        gatherer.diagnostics.stop_on_errors(&gatherer.sources)?;
        Ok(Self { sources: gatherer.sources, models: gatherer.models, ..self })
    }

    fn gather_sections(&mut self, sections: outline::Sections, gatherer: &mut Gatherer) -> Result<(), CompileError> {
        let [parameters, parbody, extends, imports, exports, body] = sections;
        (self.parameters, self.parbody, self.exports) = (parameters, gatherer.text(parbody)?, exports);
        for (sentences, is_extension) in [(extends, true), (imports, false)] {
            for sentence in sentences {
                let used = gatherer.module(&sentence)?;
                self.uses.extend(used.map(|used| (sentence, used, is_extension)));
            }
        }
        gatherer.text(body).map(|body| self.body = body)
    }

    fn include_only(mut self, path: PathBuf, build: &mut Build) -> Result<Self, CompileError> {
        let unit = build.precompiled(&path).map_err(|refusal| match refusal {
            Refusal::Here(reason) => CompileError::plain(reason),
            Refusal::Inside(error) => error,
        })?;
        if build.catalog.unit(unit).has_parameters() {
            return Err(CompileError::plain(bytecode_spec::Fault::Parameters.of(&path)));
        }
        let name = Name { text: build.catalog.unit(unit).header.name.clone(), span: Span::new(0, 0, 0) };
        self.body.dependencies.push(Dependency {
            name,
            unit,
            file: file_of(path.file_name().unwrap_or_default().as_ref()),
        });
        self.sources.push(Source { path, text: String::new() });
        Ok(self)
    }

    fn set_query(&mut self, query: &Query) {
        let (name, text, is_goal) = match query {
            Query::Goal(text) => ("<goal>", text, true),
            Query::Expression(text) => ("<expression>", text, false),
            Query::Prolog(text) => {
                self.models.set_goal(self.sources.len() as u32, text, &mut self.diagnostics);
                return self.sources.push(Source { path: "<goal>".into(), text: text.clone() });
            }
        };
        self.query = Some((layout::whole(self.sources.len() as u32, text), is_goal));
        self.sources.push(Source { path: name.into(), text: text.clone() });
    }

    /// Runs `work` on a stack that is deep enough for this unit.
    pub fn with_stack<T: Send>(
        self,
        work: impl FnOnce(Self) -> Result<T, CompileError> + Send,
    ) -> Result<T, CompileError> {
        let sections = [&self.parameters, &self.parbody.sentences, &self.exports, &self.body.sentences];
        let others =
            self.uses.iter().map(|(sentence, ..)| sentence).chain(self.query.iter().map(|(sentence, _)| sentence));
        let sentences = sections.into_iter().flatten().chain(others).filter(|sentence| sentence.error.is_none());
        let (count, heaviest) =
            sentences.fold((0, 0), |(count, most), sentence| (count + 1, sentence.weight.max(most)));
        let size = BASE_STACK + heaviest.max(self.models.weight()) * STACK_PER_TOKEN + count * STACK_PER_SENTENCE;
        std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(size).spawn_scoped(scope, || work(self)) {
                Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(CompileError::out_of_memory(error)),
            }
        })
    }
}
