//! One unit on its way through the front end: a program or a module, with the plain files that it includes.

mod sections;
mod stages;

use std::sync::Arc;

pub use self::stages::{Checked, Purpose};
use crate::complaint::Complaints;
use crate::diagnostic::CompileError;
use crate::modules::Dependency;
use crate::options::Query;
use crate::prolog::Models;
use crate::source::Source;
use crate::syntax::ast::Name;
use crate::syntax::layout::{self, Sentence};

/// The passes recurse over trees, so they get a stack that fits the deepest tree that the text can hold.
const BASE_STACK: usize = 4 << 20;
const STACK_PER_TOKEN: usize = 4 << 10;
const STACK_PER_SENTENCE: usize = 1 << 10;

/// Declarations, with the text of the plain files that they include in the place of each `include`.
#[derive(Default)]
pub struct Text {
    pub sentences: Vec<Sentence>,
    pub dependencies: Vec<Dependency>,
    /// The files of the standard library that it includes, as positions in `Program::includable`.
    pub library_files: Vec<usize>,
}

/// A sentence of `extends` or `imports`, with the module that it names.
pub struct ModuleUse {
    pub sentence: Sentence,
    pub dependency: Dependency,
    /// Whether it is under `extends`.
    pub is_extension: bool,
}

/// A goal or an expression in TOY.
struct WrittenQuery {
    sentence: Sentence,
    is_goal: bool,
}

/// A unit whose files have been read and cut into sentences.
#[derive(Default)]
pub struct Outline {
    /// A [`Span`](crate::source::Span) names its file by a position in these.
    pub sources: Vec<Arc<Source>>,
    pub complaints: Complaints,
    /// Whether it is a file of the standard library.
    pub in_library: bool,
    /// The name of a module. A plain program has none, and is all `body`.
    pub module: Option<Name>,
    pub parameters: Vec<Sentence>,
    pub parbody: Text,
    pub uses: Vec<ModuleUse>,
    pub exports: Vec<Sentence>,
    pub body: Text,
    pub models: Models,
    query: Option<WrittenQuery>,
}

impl Outline {
    /// Gives the number by which spans name the source.
    pub fn add_source(&mut self, source: Source) -> u32 {
        self.sources.push(Arc::new(source));
        self.sources.len() as u32 - 1
    }

    /// Its text becomes the last of the sources.
    pub fn set_query(&mut self, query: &Query) {
        let (name, text) = match query {
            Query::Goal(text) | Query::Prolog(text) => ("<goal>", text),
            Query::Expression(text) => ("<expression>", text),
        };
        let file = self.add_source(Source { path: name.into(), text: text.clone() });
        if let Query::Prolog(_) = query {
            self.models.set_goal(file, text, &mut self.complaints);
        } else {
            let is_goal = matches!(query, Query::Goal(_));
            self.query = Some(WrittenQuery { sentence: layout::whole(file, text), is_goal });
        }
    }

    fn stack_size(&self) -> usize {
        let sections = [&self.parameters, &self.parbody.sentences, &self.exports, &self.body.sentences];
        let uses = self.uses.iter().map(|used| &used.sentence);
        let query = self.query.iter().map(|query| &query.sentence);
        let sentences = sections.into_iter().flatten().chain(uses).chain(query);
        let parsed = sentences.filter(|sentence| sentence.error.is_none());
        let heaviest = parsed.clone().map(|sentence| sentence.weight).max().unwrap_or(0);
        BASE_STACK + heaviest.max(self.models.weight()) * STACK_PER_TOKEN + parsed.count() * STACK_PER_SENTENCE
    }

    /// Runs `work` on a stack that is deep enough for this unit.
    pub fn with_stack<T: Send>(
        self,
        work: impl FnOnce(Self) -> Result<T, CompileError> + Send,
    ) -> Result<T, CompileError> {
        let size = self.stack_size();
        std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(size).spawn_scoped(scope, || work(self)) {
                Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(CompileError::out_of_memory(error)),
            }
        })
    }
}
