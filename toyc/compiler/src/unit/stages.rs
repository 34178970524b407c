//! Takes a unit from its sentences to the core language: its sections, its query, and its Prolog models.

use bytecode_spec::key::SymbolId;
use bytecode_spec::link::{Catalog, UnitId};
use bytecode_spec::types::{TUPLE, TypeNode};
use bytecode_spec::unit::{Fingerprint, QueryKind, SourceFile};

use super::sections::Declared;
use super::{Outline, WrittenQuery};
use crate::diagnostic::CompileError;
use crate::emit::Interface;
use crate::lower::{self, Yield};
use crate::names::tree::Function;
use crate::names::{self, Namespace, Reach, Shown, Visible};
use crate::options::Query;
use crate::program::{Definition, Program, Scope, Symbol, anything};
use crate::source::Lines;
use crate::syntax::parser;
use crate::types::{self, Findings};

/// A unit whose functions are in the program, lowered.
pub struct Checked {
    pub name: String,
    pub digest: Fingerprint,
    pub namespace: Namespace,
    pub interface: Interface,
    pub uses: Vec<UnitId>,
}

/// What a unit is compiled for.
#[derive(Clone, Copy, Default)]
pub struct Purpose {
    /// It records a computation tree.
    pub traces: bool,
    /// Other units may call it.
    pub is_exported: bool,
}

impl Outline {
    pub fn check(
        mut self,
        program: &mut Program,
        catalog: &Catalog,
        purpose: Purpose,
    ) -> Result<Checked, CompileError> {
        let stands_alone =
            self.uses.is_empty() && [&self.parbody, &self.body].iter().all(|text| text.dependencies.is_empty());
        let evalfd = (!self.in_library).then(|| self.models.declare(program, stands_alone));
        let has_parameters = !self.parameters.is_empty();
        let Declared { digest, namespace, exports, mut functions, mut findings, uses } =
            self.declare(program, catalog)?;
        // A query sees a module from outside.
        let outside = namespace.is_module.then(|| Namespace {
            own: exports.clone(),
            doubtful: namespace.doubtful.clone(),
            ..Namespace::default()
        });
        let seen = outside.as_ref().unwrap_or(&namespace);
        let main = Visible::new(program, seen, Reach::Program).value("main");
        if self.query.is_none() && !has_parameters && main.is_some_and(|main| program.symbol(main).arity == 0) {
            self.set_query(&Query::Expression("main".into()));
        }
        let already_checked = functions.len();
        let query = self.resolve_query(program, seen, &mut functions);
        types::check(&functions[already_checked..], program, &mut self.complaints, &mut findings);
        self.complaints.stop_on_errors(&self.sources)?;

        findings.wholeness.meet_other_units(purpose.is_exported, program);
        let evalfd = evalfd.map(|evalfd| evalfd.with_uses(&functions, program));
        let query = self.lower(program, functions, &findings, query, purpose);
        self.complaints.stop_on_errors(&self.sources)?;
        let guesses = guesses(&exports, program);
        let entries = lower::strategy(program, &namespace);
        let name = self.sources[0].path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut interface = Interface { exports, guesses, query, entries };
        if let Some(evalfd) = evalfd {
            self.models.compile(evalfd, program, &mut interface, self.sources)?;
        }
        Ok(Checked { name, digest, namespace, interface, uses })
    }

    /// Adds the query to `functions`, and gives its symbol and, for a goal, its variables.
    fn resolve_query(
        &mut self,
        program: &mut Program,
        namespace: &Namespace,
        functions: &mut Vec<Function>,
    ) -> Option<(SymbolId, Option<Shown>)> {
        let WrittenQuery { sentence, is_goal } = self.query.take()?;
        let parsed = if is_goal { parser::goal(&sentence) } else { parser::expression(&sentence) };
        let body = parsed.map_err(|error| self.complaints.push(error)).ok()?;
        let symbol = program.add_symbol(Symbol::new("query", 0, anything(), Definition::Pending));
        let span = sentence.span(0, sentence.text.len());
        let visible = Visible::new(program, namespace, Reach::Goal);
        let (function, variables) = names::resolve_query(symbol, body, span, &visible, &mut self.complaints);
        functions.push(function);
        Some((symbol, is_goal.then_some(variables)))
    }

    fn lower(
        &mut self,
        program: &mut Program,
        functions: Vec<Function>,
        findings: &Findings,
        query: Option<(SymbolId, Option<Shown>)>,
        Purpose { traces, is_exported }: Purpose,
    ) -> Option<(SymbolId, QueryKind)> {
        let lines = self.sources.iter().map(|source| Lines::new(&source.text));
        let files: Vec<_> = (program.files.len() as u32..).zip(lines).collect();
        // Only the last part of a path is kept, so that a unit's bytes do not depend on where it was built.
        for source in &self.sources {
            program.files.push(SourceFile { name: source.file_name(), is_library: self.in_library });
        }
        let signature = query.as_ref().map_or(&[][..], |(symbol, _)| &program.symbol(*symbol).signature.0);
        let (value, kind) = match signature {
            [TypeNode::Apply(own, _), result @ ..] if *own == program.io_type() => {
                (Yield::Action { is_quiet: result == [TypeNode::Apply(TUPLE, 0)] }, QueryKind::Action)
            }
            _ => (Yield::NormalForm, QueryKind::Expression),
        };
        let mut context =
            lower::Context { program, findings, files: &files, traces, is_exported, complaints: &mut self.complaints };
        for function in functions {
            let result = query.as_ref().filter(|(symbol, _)| *symbol == function.symbol);
            lower::lower(
                function,
                result.map(|(_, shown)| shown.as_deref().map_or(value, Yield::Variables)),
                &mut context,
            );
        }
        let goal =
            |variables: Shown| QueryKind::Goal { variables: variables.into_iter().map(|(name, _)| name).collect() };
        query.map(|(symbol, variables)| (symbol, variables.map_or(kind, goal)))
    }
}

/// The exports that an applied variable may be, in the order of their declarations.
fn guesses(exports: &Scope, program: &Program) -> Vec<SymbolId> {
    let mut guesses: Vec<_> = exports.values.values().copied().filter(|&id| program.symbol(id).arity > 0).collect();
    guesses.sort_unstable();
    guesses
}
