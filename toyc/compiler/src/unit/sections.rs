//! Declares and checks a unit section by section, since each sees those before it.

use std::sync::Arc;

use bytecode_spec::link::{Catalog, UnitId};
use bytecode_spec::unit::Fingerprint;

use super::{ModuleUse, Outline, Text};
use crate::complaint::Complaint;
use crate::diagnostic::CompileError;
use crate::modules::{Exports, Importer, declare_parameters};
use crate::names::tree::Function;
use crate::names::{Declarer, Namespace, Reach, identify_functions};
use crate::program::{Program, Scope};
use crate::source::Source;
use crate::syntax::ast::{Declaration, Exporting, Use};
use crate::syntax::layout::Sentence;
use crate::syntax::parser;
use crate::types::{self, Findings};

struct Sections<'a> {
    declarer: Declarer<'a>,
    importer: Importer<'a>,
    sources: &'a [Arc<Source>],
    digests: Vec<Fingerprint>,
    in_library: bool,
    functions: Vec<Function>,
    findings: Findings,
}

/// A unit whose sections have been checked.
pub(super) struct Declared {
    pub digest: Fingerprint,
    pub namespace: Namespace,
    pub exports: Scope,
    pub functions: Vec<Function>,
    pub findings: Findings,
    pub uses: Vec<UnitId>,
}

impl Outline {
    pub(super) fn declare(&mut self, program: &mut Program, catalog: &Catalog) -> Result<Declared, CompileError> {
        let own_sources = &self.sources[..self.sources.len() - usize::from(self.query.is_some())];
        let is_module = self.module.is_some();
        let home = |(file, source): (usize, &Arc<Source>)| {
            (!self.in_library && (file > 0 || !is_module)).then(|| source.file_name())
        };
        let mut namespace =
            Namespace { homes: own_sources.iter().enumerate().map(home).collect(), is_module, ..Namespace::default() };
        let digests: Vec<_> =
            own_sources.iter().map(|source| Fingerprint::of(&(source.file_name(), &source.text))).collect();
        let digest = Fingerprint::of(&digests);
        let reach = if self.in_library { Reach::Library } else { Reach::Program };
        let mut sections = Sections {
            declarer: Declarer::new(program, &mut namespace, reach, &mut self.complaints),
            importer: Importer::new(catalog),
            sources: &self.sources,
            digests,
            in_library: self.in_library,
            functions: Vec::new(),
            findings: Findings::default(),
        };

        let parameters = sections.parse(std::mem::take(&mut self.parameters), parser::item);
        if let Some(name) = &self.module
            && !parameters.is_empty()
            && self.query.is_some()
        {
            let title = format!("`{}` has parameters, so it can be used by another module, but not run", name.text);
            sections.declarer.error(name, title);
            sections.stop_on_errors()?;
        }
        declare_parameters(parameters, &mut sections.declarer);
        let parbody = sections.open(std::mem::take(&mut self.parbody))?;
        sections.check(parbody);
        let mut exports = Exports::default();
        for ModuleUse { sentence, dependency, is_extension } in std::mem::take(&mut self.uses) {
            let Some(mut used) = sections.parse(vec![sentence], parser::module_use).pop() else { break };
            if is_extension && !matches!(&used.exporting, Exporting::Only(listed) if listed.is_empty()) {
                sections
                    .declarer
                    .error(&used.module, "`extends` exports everything, so it takes no `exporting`".to_owned());
            } else if is_extension {
                used.exporting = Exporting::All;
            }
            let errors = sections.declarer.complaints.count();
            exports.add_imported(sections.importer.import(&used, &dependency, &mut sections.declarer));
            // After a failed import, every name that it should have brought would be another error.
            if sections.declarer.complaints.count() > errors {
                break;
            }
        }
        sections.stop_on_errors()?;
        let items = sections.parse(std::mem::take(&mut self.exports), parser::item);
        let mut declarations = exports.declarations(items, &mut sections.declarer);
        declarations.extend(sections.open(std::mem::take(&mut self.body))?);
        exports.note_body(&declarations, &sections.declarer);
        sections.check(declarations);
        let exports = exports.scope(&mut sections.declarer);
        let Sections { functions, findings, importer: Importer { units: uses, .. }, .. } = sections;
        Ok(Declared { digest, namespace, exports, functions, findings, uses })
    }
}

impl Sections<'_> {
    fn stop_on_errors(&mut self) -> Result<(), CompileError> {
        self.declarer.complaints.stop_on_errors(self.sources)
    }

    fn parse<T>(&mut self, sentences: Vec<Sentence>, parse: impl Fn(&Sentence) -> Result<T, Complaint>) -> Vec<T> {
        let one = |sentence: Sentence| {
            let report = |error| {
                self.declarer.complaints.push(error);
                self.declarer.namespace.doubtful.extend(sentence.words().map(str::to_owned));
            };
            parse(&sentence).map_err(report).ok()
        };
        sentences.into_iter().filter_map(one).collect()
    }

    /// Brings in what a text includes, and gives its own declarations.
    fn open(&mut self, text: Text) -> Result<Vec<Declaration>, CompileError> {
        for file in text.library_files {
            self.declarer.namespace.include(file);
        }
        for dependency in &text.dependencies {
            self.importer.import(&Use::plain(dependency.name.clone()), dependency, &mut self.declarer);
            self.stop_on_errors()?;
        }
        let in_library = self.in_library;
        Ok(self.parse(text.sentences, |sentence| parser::declaration(sentence, in_library)))
    }

    fn check(&mut self, declarations: Vec<Declaration>) {
        let mut functions = self.declarer.declare(declarations);
        let Declarer { program, namespace, complaints, type_work, .. } = &mut self.declarer;
        self.findings.work = *type_work;
        types::check(&functions, program, complaints, &mut self.findings);
        *type_work = self.findings.work;
        identify_functions(&functions, &self.digests, program, namespace);
        self.functions.append(&mut functions);
    }
}
