//! Prolog models: the files that `includeclpfd` names, compiled to the core language.
//!
//! | module | job |
//! | --- | --- |
//! | `tokens`, `reader`, `grammar`, `database` | from text to predicates |
//! | `formulas` | whether an optional part of the library is needed |
//! | `symbols` | atoms, and the predicates that are needed, with `call/1` as a switch over them |
//! | `predicate`, `lookahead` | indexing and cut |
//! | `clause`, `control`, `goals` | unification, control constructs, and what is compiled in line |
//!
//! A predicate is a function that gives `true` or fails. The rest of the library is Prolog, in `stdlib/prolog`, and is
//! read only for a unit that uses Prolog. The code that comes of it is untyped and cuts, so no optimisation touches it.

mod clause;
mod control;
mod database;
mod formulas;
mod goals;
mod grammar;
mod lookahead;
mod predicate;
mod reader;
mod refused;
mod symbols;
mod term;
mod tokens;

use std::sync::Arc;

use bytecode_spec::key::SymbolId;
use bytecode_spec::types::{self, Type, TypeNode::Apply};
use bytecode_spec::unit::{Fingerprint, QueryKind, SourceFile};

use self::database::Database;
use self::formulas::{FORMULAS, GLOBALS};
use self::symbols::Compiler;
use self::term::Term;
use self::tokens::Sentence;
use crate::complaint::{Complaint, Complaints};
use crate::diagnostic::CompileError;
use crate::emit::Interface;
use crate::names::tree::Function;
use crate::program::{Definition, Program, Symbol};
use crate::source::{Lines, Source, Span};

const EVALFD: &str = "evalfd";
/// The export through which other units solve a goal with this one's models. No program can name it.
const SOLVER: &str = "prolog models";

/// The Prolog texts of a unit.
#[derive(Default)]
pub struct Models {
    files: Vec<Vec<Sentence>>,
    digests: Vec<Fingerprint>,
    goal: Option<Goal>,
}

/// A query in Prolog.
struct Goal {
    /// The number of its source.
    file: u32,
    sentences: Vec<Sentence>,
}

/// A unit's `evalfd`. Each has its own, which knows its models and those of the units that it uses.
#[derive(Clone, Copy)]
pub struct Evalfd {
    symbol: SymbolId,
    is_used: bool,
    /// The number in the program of the unit's first source.
    first_file: u32,
}

impl Evalfd {
    pub fn with_uses(self, functions: &[Function], program: &Program) -> Self {
        let bound = program.uses.iter().flat_map(|used| &used.operations).map(|(_, id)| id);
        let is_used = functions.iter().flat_map(|function| &function.uses).chain(bound).any(|&id| id == self.symbol);
        Self { is_used, ..self }
    }
}

/// Whether an export was made here. It is for the compiler and for outside callers, not for a unit's user.
pub fn is_generated(name: &str, meanings: &[SymbolId], program: &Program) -> bool {
    let has_models = || program.uses.iter().flat_map(|used| &used.imported_symbols).any(|(name, _)| name == SOLVER);
    let is_evalfd = |&id: &SymbolId| program.symbol(id).signature == evalfd_type();
    name == SOLVER || (name == EVALFD && has_models() && meanings.iter().all(is_evalfd))
}

fn evalfd_type() -> Type {
    let (arrow, list, int) = (Apply(types::FUNCTION, 2), Apply(types::LIST, 1), Apply(types::INT, 0));
    Type(vec![arrow, list, Apply(types::CHAR, 0), arrow, list, int, list, int])
}

impl Models {
    pub fn add_file(&mut self, file: u32, source: &Source, complaints: &mut Complaints) {
        self.digests.push(Fingerprint::of(&source.text));
        self.files.push(tokens::sentences(file, &source.text, false, complaints));
    }

    pub fn set_goal(&mut self, file: u32, text: &str, complaints: &mut Complaints) {
        self.goal = Some(Goal { file, sentences: tokens::sentences(file, text, true, complaints) });
    }

    /// No term in them, and no code that comes of them, is deeper than this.
    pub fn weight(&self) -> usize {
        let texts = self.files.iter().chain(self.goal.iter().map(|goal| &goal.sentences));
        let clauses = self.files.iter().map(Vec::len).sum::<usize>();
        texts.flatten().map(Sentence::weight).max().unwrap_or(0) + 2 * clauses.min(predicate::MOST_TESTS)
    }

    /// Makes `evalfd` a predefined name. Units that use no others, and have the same models, have the same function.
    pub fn declare(&self, program: &mut Program, stands_alone: bool) -> Evalfd {
        let fingerprint = stands_alone.then(|| Fingerprint::of(&(EVALFD, &self.digests)));
        let symbol =
            program.add_symbol(Symbol { fingerprint, ..Symbol::new(EVALFD, 2, evalfd_type(), Definition::Pending) });
        program.predefined.values.insert(EVALFD.to_owned(), symbol);
        Evalfd { symbol, is_used: false, first_file: program.files.len() as u32 }
    }

    /// Once the rest of the unit has been lowered, defines `evalfd` and adds the ways into the models to `interface`.
    pub fn compile(
        self,
        evalfd: Evalfd,
        program: &mut Program,
        interface: &mut Interface,
        mut sources: Vec<Arc<Source>>,
    ) -> Result<(), CompileError> {
        let imports = program.uses.iter().flat_map(|used| &used.imported_symbols);
        let imported: Vec<_> = imports.filter(|(name, _)| name == SOLVER).map(|&(_, id)| id).collect();
        let has_models = !self.files.is_empty() || !imported.is_empty();
        if !has_models && !evalfd.is_used && self.goal.is_none() {
            return Ok(());
        }
        let mut complaints = Complaints::default();
        let models = Database::load(self.files, false, &mut complaints);
        let goal = self.goal.as_ref().and_then(|Goal { file, sentences }| {
            let goal = match &sentences[..] {
                [only] => models.syntax.read(only),
                _ => Err(Complaint::new(Span::new(*file, 0, sources[*file as usize].text.len()), "expected one goal")),
            };
            goal.map_err(|error| complaints.push(error)).ok()
        });
        let terms: Vec<_> = models.terms().chain(goal.iter().map(|(goal, _)| goal)).collect();
        let library = load_library(&terms, program, &mut sources, &mut complaints);
        let lines = (evalfd.first_file..).zip(sources.iter().map(|source| Lines::new(&source.text))).collect();
        let mut compiler = Compiler::new(program, &models, &library, imported, lines, &mut complaints);
        if let Some((goal, names)) = &goal {
            let (symbol, variables) = compiler.query(goal, names);
            interface.query = Some((symbol, QueryKind::Goal { variables }));
        }
        compiler.define_evalfd(evalfd.symbol);
        if has_models {
            interface.exports.values.insert(SOLVER.to_owned(), compiler.solver(SOLVER));
            interface.exports.values.entry(EVALFD.to_owned()).or_insert(evalfd.symbol);
        }
        compiler.finish();
        complaints.stop_on_errors(&sources)
    }
}

/// `terms` are the heads and the bodies of the unit's clauses, and its query.
fn load_library(
    terms: &[&Term],
    program: &mut Program,
    sources: &mut Vec<Arc<Source>>,
    complaints: &mut Complaints,
) -> Database {
    let (optional, usual): (Vec<_>, _) =
        std::mem::take(&mut program.prolog).into_iter().partition(|(name, _)| name == FORMULAS);
    let globals = usual.iter().position(|(name, _)| name == GLOBALS).map(|position| (sources.len() + position) as u32);
    let mut read = |texts: Vec<(String, String)>, complaints: &mut Complaints| {
        let mut files = Vec::new();
        for (name, text) in texts {
            files.push(tokens::sentences(sources.len() as u32, &text, false, complaints));
            sources.push(Arc::new(Source { path: name.clone().into(), text }));
            program.files.push(SourceFile { name, is_library: true });
        }
        files
    };
    let mut library = Database::load(read(usual, complaints), true, complaints);
    let is_global = |name: &str| {
        let mut predicates = library.named(name).filter_map(|(name, arity)| library.get(name, arity));
        predicates.any(|predicate| Some(predicate.span.file) == globals)
    };
    if formulas::are_needed(terms, is_global) {
        library.extend(read(optional, complaints), true, complaints);
    }
    library
}
