//! Checks a unit section by section, since each sees those before it, and then lowers it.

use bytecode_spec::key::SymbolId;
use bytecode_spec::link::{Catalog, UnitId};
use bytecode_spec::types::{TUPLE, TypeNode};
use bytecode_spec::unit::{Fingerprint, QueryKind, SourceFile};

use super::Outline;
use super::gather::Text;
use crate::Query;
use crate::diagnostic::{CompileError, Diagnostic};
use crate::emit::Interface;
use crate::identity::identify_functions;
use crate::lower::{self, Yield};
use crate::modules::{Exports, Importer, declare_parameters};
use crate::names::tree::Function;
use crate::names::{self, Declarer, Namespace, Reach, Shown, Visible};
use crate::program::{Definition, Program, Scope, Symbol};
use crate::source::{Lines, Source};
use crate::syntax::ast::{Declaration, Exporting, Use};
use crate::syntax::layout::Sentence;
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

struct Stages<'a> {
    declarer: Declarer<'a>,
    importer: Importer<'a>,
    sources: &'a [Source],
    digests: Vec<Fingerprint>,
    in_library: bool,
    functions: Vec<Function>,
    findings: Findings,
}

fn file_name(source: &Source) -> String {
    source.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A unit whose sections have been checked.
struct Declared {
    digest: Fingerprint,
    namespace: Namespace,
    exports: Scope,
    functions: Vec<Function>,
    findings: Findings,
    uses: Vec<UnitId>,
}

impl Outline {
    fn declare(&mut self, program: &mut Program, catalog: &Catalog) -> Result<Declared, CompileError> {
        let own_sources = &self.sources[..self.sources.len() - usize::from(self.query.is_some())];
        let is_module = self.module.is_some();
        let home = |(file, source)| (!self.in_library && (file > 0 || !is_module)).then(|| file_name(source));
        let mut namespace =
            Namespace { homes: own_sources.iter().enumerate().map(home).collect(), is_module, ..Namespace::default() };
        let digests: Vec<_> =
            own_sources.iter().map(|source| Fingerprint::of(&(file_name(source), &source.text))).collect();
        let (digest, reach) =
            (Fingerprint::of(&digests), if self.in_library { Reach::Library } else { Reach::Program });
        let mut stages = Stages {
            declarer: Declarer::new(program, &mut namespace, reach, &mut self.diagnostics),
            importer: Importer::new(catalog),
            sources: &self.sources,
            digests,
            in_library: self.in_library,
            functions: Vec::new(),
            findings: Findings::default(),
        };

        let parameters = stages.parse(&self.parameters, parser::item);
        if let (Some(name), false, Some(_)) = (&self.module, parameters.is_empty(), &self.query) {
            let title = format!("`{}` has parameters, so it can be used by another module, but not run", name.text);
            stages.declarer.error(name, title);
            stages.stop_on_errors()?;
        }
        declare_parameters(parameters, &mut stages.declarer);
        let parbody = stages.open(std::mem::take(&mut self.parbody))?;
        stages.check(parbody);
        let mut exports = Exports::default();
        for (sentence, dependency, is_extension) in std::mem::take(&mut self.uses) {
            let Some(mut used) = stages.parse(&[sentence], parser::module_use).pop() else { break };
            if is_extension && !matches!(&used.exporting, Exporting::Only(listed) if listed.is_empty()) {
                stages
                    .declarer
                    .error(&used.module, "`extends` exports everything, so it takes no `exporting`".to_owned());
            } else if is_extension {
                used.exporting = Exporting::All;
            }
            let errors = stages.declarer.diagnostics.count();
            exports.add_imported(stages.importer.import(&used, &dependency, &mut stages.declarer));
            // What has not arrived would be missed everywhere.
            if stages.declarer.diagnostics.count() > errors {
                break;
            }
        }
        stages.stop_on_errors()?;
        let items = stages.parse(&self.exports, parser::item);
        let mut declarations = exports.declarations(items, &mut stages.declarer);
        declarations.extend(stages.open(std::mem::take(&mut self.body))?);
        exports.note_body(&declarations, &stages.declarer);
        stages.check(declarations);
        let exports = exports.scope(&mut stages.declarer);
        let Stages { functions, findings, importer: Importer { units: uses, .. }, .. } = stages;
        Ok(Declared { digest, namespace, exports, functions, findings, uses })
    }

    pub fn check(mut self, program: &mut Program, catalog: &Catalog, traces: bool) -> Result<Checked, CompileError> {
        let stands_alone =
            self.uses.is_empty() && [&self.parbody, &self.body].iter().all(|text| text.dependencies.is_empty());
        let evalfd = (!self.in_library).then(|| self.models.declare(program, stands_alone));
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
        if self.query.is_none()
            && self.parameters.is_empty()
            && main.is_some_and(|main| program.symbol(main).arity == 0)
        {
            self.set_query(&Query::Expression("main".into()));
        }
        let query = self.resolve_query(program, seen, &mut functions);
        types::check(
            &functions[functions.len() - usize::from(query.is_some())..],
            program,
            &mut self.diagnostics,
            &mut findings,
        );
        self.diagnostics.stop_on_errors(&self.sources)?;

        let evalfd = evalfd.map(|evalfd| evalfd.with_uses(&functions, program));
        let query = self.lower(program, functions, &findings, query, traces);
        let (guesses, entries) = (guesses(&exports, program), lower::strategy(program, &namespace));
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
        let (sentence, is_goal) = self.query.take()?;
        let parsed = if is_goal { parser::goal(&sentence) } else { parser::expression(&sentence) };
        let body = parsed.map_err(|error| self.diagnostics.push(error)).ok()?;
        let symbol = program.add_symbol(Symbol::new("query", 0, types::anything(), Definition::Pending));
        let (span, visible) = (sentence.span(0, sentence.text.len()), Visible::new(program, namespace, Reach::Goal));
        let (function, variables) = names::resolve_query(symbol, body, span, &visible, &mut self.diagnostics);
        functions.push(function);
        Some((symbol, is_goal.then_some(variables)))
    }

    fn lower(
        &self,
        program: &mut Program,
        functions: Vec<Function>,
        findings: &Findings,
        query: Option<(SymbolId, Option<Shown>)>,
        traces: bool,
    ) -> Option<(SymbolId, QueryKind)> {
        let lines = self.sources.iter().map(|source| Lines::new(&source.text));
        let files: Vec<_> = (program.files.len() as u32..).zip(lines).collect();
        // Only the last part of a path is kept, so that a unit's bytes do not depend on where it was built.
        let file = |source| SourceFile { name: file_name(source), is_library: self.in_library };
        program.files.extend(self.sources.iter().map(file));
        let signature = query.as_ref().map_or(&[][..], |(symbol, _)| &program.symbol(*symbol).signature.0);
        let (value, kind) = match signature {
            [TypeNode::Apply(own, _), result @ ..] if *own == program.io_type() => {
                (Yield::Action { is_quiet: result == [TypeNode::Apply(TUPLE, 0)] }, QueryKind::Action)
            }
            _ => (Yield::NormalForm, QueryKind::Expression),
        };
        let mut context = lower::Context { program, findings, files: &files, traces };
        for function in functions {
            let result = query.as_ref().filter(|(symbol, _)| *symbol == function.symbol);
            lower::lower(
                &function,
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

impl Stages<'_> {
    fn stop_on_errors(&mut self) -> Result<(), CompileError> {
        self.declarer.diagnostics.stop_on_errors(self.sources)
    }

    fn parse<T>(&mut self, sentences: &[Sentence], parse: impl Fn(&Sentence) -> Result<T, Diagnostic>) -> Vec<T> {
        let one = |sentence: &Sentence| {
            let report = |error| {
                self.declarer.diagnostics.push(error);
                self.declarer.namespace.doubtful.extend(sentence.words().map(str::to_owned));
            };
            parse(sentence).map_err(report).ok()
        };
        sentences.iter().filter_map(one).collect()
    }

    /// Brings in what a text includes, and gives its own declarations.
    fn open(&mut self, text: Text) -> Result<Vec<Declaration>, CompileError> {
        text.library_files.into_iter().for_each(|file| self.declarer.namespace.include(file));
        for dependency in &text.dependencies {
            self.importer.import(&Use::plain(dependency.name.clone()), dependency, &mut self.declarer);
            self.stop_on_errors()?;
        }
        let in_library = self.in_library;
        Ok(self.parse(&text.sentences, |sentence| parser::declaration(sentence, in_library)))
    }

    fn check(&mut self, declarations: Vec<Declaration>) {
        let mut functions = self.declarer.declare(declarations);
        let Declarer { program, namespace, diagnostics, .. } = &mut self.declarer;
        types::check(&functions, program, diagnostics, &mut self.findings);
        identify_functions(&functions, &self.digests, program, namespace);
        self.functions.append(&mut functions);
    }
}
