//! Gives every declaration a symbol, and every name its meaning.

mod identity;
mod operators;
mod patterns;
mod rules;
pub mod tree;
mod types;
mod visible;
mod written_types;

use bytecode_spec::Primitive;
use bytecode_spec::key::{SymbolId, TUPLE};
use bytecode_spec::types::Type;
use rustc_hash::FxHashMap;

pub use self::identity::identify_functions;
use self::rules::Resolver;
pub use self::rules::{Shown, resolve_query};
pub use self::visible::{Namespace, Reach, Visible, ambiguity};
use crate::complaint::{Complaint, Complaints, counted};
use crate::limits::TypeWork;
use crate::program::{Definition, Program, Symbol};
use crate::source::Span;
use crate::syntax::ast::{self, Declaration, ExprKind, Fixity, Name, Pragma, RuleBody};
use crate::syntax::{layout, parser};

/// A function's rules before their names are resolved.
struct WrittenFunction {
    symbol: SymbolId,
    rules: Vec<WrittenRule>,
}

struct WrittenRule {
    span: Span,
    patterns: Vec<ast::Expr>,
    body: RuleBody,
}

/// Adds one unit's declarations to the program and to the unit's namespace.
pub struct Declarer<'a> {
    pub program: &'a mut Program,
    pub namespace: &'a mut Namespace,
    pub complaints: &'a mut Complaints,
    reach: Reach,
    /// Where each thing of each kind was first declared.
    declared: FxHashMap<(&'static str, String), Span>,
    /// Once it is exhausted, no more types are read.
    pub type_work: TypeWork,
}

impl<'a> Declarer<'a> {
    pub fn new(
        program: &'a mut Program,
        namespace: &'a mut Namespace,
        reach: Reach,
        complaints: &'a mut Complaints,
    ) -> Self {
        Self { program, namespace, reach, complaints, declared: FxHashMap::default(), type_work: TypeWork::default() }
    }

    pub fn visible(&self) -> Visible<'_> {
        Visible::new(self.program, self.namespace, self.reach)
    }

    /// Adds the declarations to the program and the namespace, and gives the functions that remain to be checked.
    pub fn declare(&mut self, declarations: Vec<Declaration>) -> Vec<tree::Function> {
        let mut types = Vec::new();
        let mut signatures = Vec::new();
        let mut rules = Vec::new();
        let mut pragmas = Vec::new();
        for declaration in declarations {
            match declaration {
                Declaration::Fixity(fixity, names) => {
                    for name in &names {
                        self.declare_fixity(name, fixity);
                    }
                }
                Declaration::Type(declaration) => types.push(declaration),
                Declaration::Signature(names, written) => signatures.push((names, written)),
                Declaration::Rule(head, body) => rules.push((head, body)),
                Declaration::Pragma(pragma, names) => pragmas.extend(names.into_iter().map(|name| (pragma, name))),
            }
        }
        self.declare_types(&types);
        for (_, name) in pragmas.iter().filter(|(pragma, _)| *pragma == Pragma::Primitive) {
            self.declare_primitive(name);
        }
        let first = self.program.symbols.len() as SymbolId;
        let written = self.declare_functions(rules);
        let declared_at = self.declare_signatures(&signatures, first);

        let visible = Visible::new(self.program, self.namespace, self.reach);
        let resolve = |WrittenFunction { symbol, rules }| {
            Resolver::new(&visible, self.complaints).function(symbol, rules, declared_at.get(&symbol).copied())
        };
        let functions = written.into_iter().map(resolve).collect();
        for (pragma, name) in &pragmas {
            self.obey(*pragma, name);
        }
        functions
    }

    pub fn error(&mut self, name: &Name, message: String) {
        self.complaints.push(Complaint::new(name.span, message));
    }

    /// Notes a declaration, and reports it if there is an earlier one.
    pub fn is_first(&mut self, kind: &'static str, name: &Name) -> bool {
        let first = *self.declared.entry((kind, name.text.clone())).or_insert(name.span);
        if first != name.span {
            let error = Complaint::new(name.span, format!("the {kind} `{}` is declared twice", name.text));
            self.complaints.push(error.related(first, "first here"));
        }
        first == name.span
    }

    fn declare_fixity(&mut self, name: &Name, fixity: Fixity) {
        if self.namespace.own.fixities.get(&name.text) != Some(&fixity) && self.is_first("fixity of", name) {
            self.namespace.own.fixities.insert(name.text.clone(), fixity);
        }
    }

    fn declare_primitive(&mut self, name: &Name) {
        let Some(&primitive) = Primitive::ALL.iter().find(|primitive| primitive.name() == name.text) else {
            return self.error(name, format!("the machine has no primitive `{}`", name.text));
        };
        let written = parser::type_alone(&layout::whole(0, primitive.signature())).ok();
        let signature = written.and_then(|written| self.signature(&written)).expect("primitives have valid types");
        let symbol = Symbol::new(&name.text, primitive.arity(), signature, Definition::Primitive(primitive));
        self.namespace.own.values.insert(name.text.clone(), self.program.add_symbol(symbol));
    }

    fn obey(&mut self, pragma: Pragma, name: &Name) {
        let values = &mut self.namespace.own.values;
        let Some(&symbol) = values.get(&name.text) else {
            if let Some((name, id)) = self.namespace.own.types.remove_entry(&name.text)
                && pragma == Pragma::Private
            {
                self.program.private.types.insert(name, id);
                return;
            }
            return self.error(name, format!("`{}` is not defined in this file", name.text));
        };
        match pragma {
            Pragma::Inline => self.program.symbols[symbol as usize].always_inline = true,
            Pragma::Primitive if !name.text.starts_with("prim") => {}
            Pragma::Primitive | Pragma::Private => {
                values.remove(&name.text);
                self.program.private.values.insert(name.text.clone(), symbol);
            }
        }
    }

    fn declare_functions(&mut self, rules: Vec<(ast::Expr, RuleBody)>) -> Vec<WrittenFunction> {
        let first = self.program.symbols.len() as SymbolId;
        let mut functions: Vec<WrittenFunction> = Vec::new();
        for (head, body) in rules {
            let span = head.span;
            let (name, patterns) = match self.split_head(head) {
                Ok(parts) => parts,
                Err(error) => {
                    self.complaints.push(error);
                    continue;
                }
            };
            let is_built_in = self.program.predefined.values.get(&name.text).is_some_and(|&known| known <= TUPLE);
            let own = self.namespace.own.values.get(&name.text).copied();
            if is_built_in || name.text.starts_with(':') || own.is_some_and(|symbol| symbol < first) {
                let what = match own.map(|symbol| &self.program.symbol(symbol).definition) {
                    Some(Definition::External) => "is a parameter",
                    Some(Definition::Pending) => "is defined in `parbody`",
                    _ => "is a constructor",
                };
                self.error(&name, format!("`{}` {what}, so it cannot have rules here", name.text));
                continue;
            }
            let symbol = own.unwrap_or_else(|| {
                let symbol = Symbol::new(&name.text, patterns.len(), Type::default(), Definition::Pending);
                let symbol = self.program.add_symbol(symbol);
                self.namespace.own.values.insert(name.text.clone(), symbol);
                functions.push(WrittenFunction { symbol, rules: Vec::with_capacity(1) });
                symbol
            });
            let rules = &mut functions[(symbol - first) as usize].rules;
            match rules.first() {
                Some(earlier) if earlier.patterns.len() != patterns.len() => {
                    let parameters = |patterns: &[ast::Expr]| counted(patterns.len(), "parameter");
                    let title = format!("the rules of `{}` have different numbers of parameters", name.text);
                    let error = Complaint::new(span, title).label(parameters(&patterns));
                    self.complaints.push(error.related(earlier.span, parameters(&earlier.patterns)));
                }
                _ => rules.push(WrittenRule { span, patterns, body }),
            }
        }
        functions
    }

    /// The function that a left-hand side defines, and its patterns.
    fn split_head(&self, head: ast::Expr) -> Result<(Name, Vec<ast::Expr>), Complaint> {
        let head = operators::associate(head, &Visible::new(self.program, self.namespace, self.reach), false)?;
        let (function, patterns) = match head.kind {
            ExprKind::Apply(function, patterns) => (*function, patterns),
            _ => (head, Vec::new()),
        };
        match function.kind {
            ExprKind::Name(text) => Ok((Name { text, span: function.span }, patterns)),
            _ => Err(Complaint::new(function.span, "expected the name of the function that this rule defines")
                .hint("a function's name starts with a small letter".to_owned())),
        }
    }

    /// Gives the functions from `first` on their declared types, and says where each declaration is.
    fn declare_signatures(
        &mut self,
        signatures: &[(Vec<Name>, ast::Type)],
        first: SymbolId,
    ) -> FxHashMap<SymbolId, Span> {
        let mut declared_at = FxHashMap::default();
        for (names, written) in signatures {
            let signature = self.signature(written);
            for name in names {
                let own = &self.namespace.own.values;
                match own
                    .get(&name.text)
                    .copied()
                    .filter(|&symbol| symbol >= first || self.program.symbol(symbol).primitive().is_some())
                {
                    // A body may repeat what `exports` says.
                    Some(symbol)
                        if self.namespace.is_module
                            && Some(&self.program.symbol(symbol).signature) == signature.as_ref() => {}
                    Some(symbol) => {
                        if self.is_first("type of", name)
                            && let Some(signature) = &signature
                            && self.affords(signature, name)
                        {
                            self.program.symbols[symbol as usize].signature = signature.clone();
                            declared_at.insert(symbol, name.span);
                        }
                    }
                    None if self.namespace.doubtful.contains(&name.text) => {}
                    None => {
                        let hint = self.complaints.near_name(&name.text, own.keys().map(String::as_str));
                        let place = if self.namespace.is_module && own.contains_key(&name.text) {
                            " in this section"
                        } else {
                            ""
                        };
                        let error =
                            Complaint::new(name.span, format!("`{}` has a type, but no rules{place}", name.text));
                        self.complaints.push(error.hint(hint));
                    }
                }
            }
        }
        declared_at
    }
}
