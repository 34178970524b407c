//! Infers the types of one group of mutually recursive functions.

use bytecode_spec::key::SymbolId;
use bytecode_spec::types::{self, TypeNode};
use bytecode_spec::unifier::{Mismatch, Node, Numbering, Ty};
use rustc_hash::FxHashMap;

use super::Unifier;
use super::numbers::Flows;
use super::whole::{Call, Match, has_polymorphic_result};
use crate::complaint::{Complaint, Complaints, counted};
use crate::ir::Var;
use crate::names::tree::{Expr, ExprKind, Function, Literal, Pattern, PatternKind, Qualifier, Rule};
use crate::program::Program;
use crate::source::Span;

/// Longer types are cut short in messages.
const MOST_SHOWN: usize = 400;

pub struct Inference<'a> {
    program: &'a Program,
    complaints: &'a mut Complaints,
    pub unifier: Unifier,
    pub flows: Flows,
    /// The functions of the group that have no declared type. Within it, each has one type.
    pub group: FxHashMap<SymbolId, Ty>,
    /// For each call of a primitive, the types of the operands that are no literals.
    pub operands: Vec<(Span, Vec<Ty>)>,
    pub calls: Vec<Call>,
    pub matches: Vec<Match>,
    current: SymbolId,
    /// The types of the current function's variables.
    variables: Vec<Ty>,
    /// Its extra variables.
    unknowns: Vec<Var>,
    declared_at: Option<Span>,
}

fn passed_function(argument: &Expr) -> Option<SymbolId> {
    let head = if let ExprKind::Apply(function, _) = &argument.kind { function } else { argument };
    if let ExprKind::Symbol(symbol) = head.kind { Some(symbol) } else { None }
}

impl<'a> Inference<'a> {
    pub fn new(program: &'a Program, complaints: &'a mut Complaints) -> Self {
        Self {
            program,
            complaints,
            unifier: Unifier::default(),
            flows: Flows::default(),
            group: FxHashMap::default(),
            operands: Vec::new(),
            calls: Vec::new(),
            matches: Vec::new(),
            current: 0,
            variables: Vec::new(),
            unknowns: Vec::new(),
            declared_at: None,
        }
    }

    /// Checks a function's rules, and gives the types of its extra variables.
    pub fn function(&mut self, function: &Function) -> Vec<(Var, Ty)> {
        self.variables = (0..function.variable_count).map(|_| self.unifier.variable()).collect();
        self.current = function.symbol;
        self.declared_at = function.declared_at;
        let own = match self.group.get(&function.symbol) {
            Some(&inferred) => inferred,
            None => self.unifier.instantiate(&self.program.symbol(function.symbol).signature, true),
        };
        for rule in &function.rules {
            self.rule(rule, own);
        }
        self.unknowns.drain(..).map(|var| (var, self.variables[var as usize])).collect()
    }

    fn rule(&mut self, rule: &Rule, own: Ty) {
        let mut result = own;
        for pattern in &rule.patterns {
            let Some((parameter, rest)) = self.as_function(result) else {
                let count = counted(rule.patterns.len(), "parameter");
                let [own] = self.show([own]);
                let error =
                    Complaint::new(rule.span, format!("this rule has {count}, but the function's type is {own}"));
                return self.report(error, true);
            };
            self.pattern(pattern, parameter);
            self.note_match(pattern, parameter, true);
            result = rest;
        }
        for (pattern, value) in &rule.locals {
            let ty = self.unifier.variable();
            self.pattern(pattern, ty);
            let found = self.check(value, ty);
            self.note_match(pattern, found, false);
        }
        for condition in &rule.conditions {
            self.condition(condition);
        }
        self.check(&rule.result, result);
        self.unknowns.extend(&rule.unknowns);
    }

    fn as_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        if let Node::Apply(types::FUNCTION, parts) = self.unifier.node(ty) {
            return Some((parts[0], parts[1]));
        }
        let (from, to) = (self.unifier.variable(), self.unifier.variable());
        let function = self.unifier.function(from, to);
        self.unifier.unify(ty, function).ok().map(|()| (from, to))
    }

    fn symbol(&mut self, symbol: SymbolId) -> Ty {
        match self.group.get(&symbol) {
            Some(&ty) => ty,
            None => self.unifier.instantiate(&self.program.symbol(symbol).signature, false),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Ty {
        match literal {
            Literal::Integer(_) => self.unifier.number(),
            Literal::Real(_) => self.unifier.apply(types::REAL, []),
            Literal::Char(_) => self.unifier.apply(types::CHAR, []),
            Literal::String(_) => {
                let character = self.unifier.apply(types::CHAR, []);
                self.unifier.apply(types::LIST, [character])
            }
        }
    }

    /// The arguments of `expected`, which must be built by `constructor`.
    fn parts(&mut self, constructor: u32, count: usize, expected: Ty, span: Span) -> Vec<Ty> {
        match self.unifier.node(expected) {
            Node::Apply(own, parts) if *own == constructor && parts.len() == count => parts.clone(),
            _ => {
                let parts: Vec<_> = (0..count).map(|_| self.unifier.variable()).collect();
                let whole = self.unifier.apply(constructor, parts.as_slice());
                self.same(whole, expected, span);
                parts
            }
        }
    }

    /// Notes an outermost pattern that takes apart a value of type `whole`, since its variables may need marks.
    fn note_match(&mut self, pattern: &Pattern, whole: Ty, is_parameter: bool) {
        if matches!(&pattern.kind, PatternKind::Bind(_, inner) if matches!(inner.kind, PatternKind::Any)) {
            return;
        }
        let mut variables = Vec::new();
        pattern.for_each_variable(&mut |var| variables.push((var, self.variables[var as usize])));
        if !variables.is_empty() {
            self.matches.push(Match { function: self.current, whole, variables, is_parameter });
        }
    }

    fn pattern(&mut self, pattern: &Pattern, expected: Ty) {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Any => {}
            PatternKind::Bind(var, inner) => {
                self.same(self.variables[*var as usize], expected, span);
                self.pattern(inner, expected);
            }
            PatternKind::AtLeast(var, least) => {
                let number = self.literal(least);
                self.same(number, expected, span);
                self.same(self.variables[*var as usize], number, span);
            }
            PatternKind::Literal(literal) => {
                let found = self.literal(literal);
                self.same(found, expected, span);
            }
            PatternKind::Symbol(symbol, arguments) => {
                let mut result = self.symbol(*symbol);
                let mut parameters = Vec::new();
                for _ in arguments {
                    let Some((parameter, rest)) = self.as_function(result) else { return };
                    parameters.push(parameter);
                    result = rest;
                }
                self.same(result, expected, span);
                for (argument, parameter) in arguments.iter().zip(parameters) {
                    self.pattern(argument, parameter);
                }
            }
            PatternKind::Tuple(components) => {
                let parts = self.parts(types::TUPLE, components.len(), expected, span);
                for (component, part) in components.iter().zip(parts) {
                    self.pattern(component, part);
                }
            }
            PatternKind::List(elements, tail) => {
                let element = self.parts(types::LIST, 1, expected, span)[0];
                for pattern in elements {
                    self.pattern(pattern, element);
                }
                let list = self.unifier.apply(types::LIST, [element]);
                if let Some(tail) = tail {
                    self.pattern(tail, list);
                }
            }
        }
    }

    fn condition(&mut self, condition: &Expr) {
        let boolean = self.unifier.apply(types::BOOL, []);
        self.check(condition, boolean);
    }

    /// Gives the expression's own type, which may be `int` where a `real` is expected.
    fn check(&mut self, expr: &Expr, expected: Ty) -> Ty {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Tuple(components) => {
                let parts = self.parts(types::TUPLE, components.len(), expected, span);
                for (component, part) in components.iter().zip(parts) {
                    self.check(component, part);
                }
            }
            ExprKind::List(elements, tail) => {
                let element = self.parts(types::LIST, 1, expected, span)[0];
                for expr in elements {
                    self.check(expr, element);
                }
                let list = self.unifier.apply(types::LIST, [element]);
                if let Some(tail) = tail {
                    self.check(tail, list);
                }
            }
            ExprKind::If(test, then, otherwise) => {
                self.condition(test);
                self.check(then, expected);
                if let Some(otherwise) = otherwise {
                    self.check(otherwise, expected);
                }
            }
            ExprKind::Comprehension(head, qualifiers) => {
                for qualifier in qualifiers {
                    self.qualifier(qualifier);
                }
                let element = self.parts(types::LIST, 1, expected, span)[0];
                self.check(head, element);
            }
            ExprKind::Do(statements, last) => {
                let io = self.program.io_type();
                for (pattern, action) in statements {
                    let result = self.unifier.variable();
                    let wanted = self.unifier.apply(io, [result]);
                    self.check(action, wanted);
                    if let Some(pattern) = pattern {
                        self.pattern(pattern, result);
                    }
                }
                self.parts(io, 1, expected, span);
                self.check(last, expected);
            }
            _ => {
                let found = self.infer(expr);
                if let Err(mismatch) = self.flows.accept(&mut self.unifier, found, expected, span) {
                    self.mismatch(mismatch, found, expected, span);
                }
                return found;
            }
        }
        expected
    }

    fn infer(&mut self, expr: &Expr) -> Ty {
        match &expr.kind {
            ExprKind::Variable(var) => self.variables[*var as usize],
            ExprKind::Symbol(_) => self.application(expr.span, expr, &[]),
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Apply(function, arguments) => self.application(expr.span, function, arguments),
            ExprKind::Invalid => self.unifier.variable(),
            _ => {
                let ty = self.unifier.variable();
                self.check(expr, ty);
                ty
            }
        }
    }

    fn application(&mut self, span: Span, function: &Expr, arguments: &[Expr]) -> Ty {
        let whole =
            if let ExprKind::Symbol(symbol) = function.kind { self.symbol(symbol) } else { self.infer(function) };
        let mut result = whole;
        let mut operands = Vec::new();
        for (taken, argument) in arguments.iter().enumerate() {
            let Some((parameter, rest)) = self.as_function(result) else {
                let [whole] = self.show([whole]);
                let title = match taken {
                    0 => format!("expected a function, found {whole}"),
                    _ => format!("this takes {}, but is given {}", counted(taken, "argument"), arguments.len()),
                };
                let error = Complaint::new(function.span, title).label(format!("this is {whole}"));
                self.report(error.related(argument.span, "one argument too many"), false);
                return self.unifier.variable();
            };
            let found = self.check(argument, parameter);
            if !matches!(argument.kind, ExprKind::Literal(_)) {
                operands.push(found);
            }
            result = rest;
        }
        let ExprKind::Symbol(callee) = function.kind else { return result };
        if self.program.symbol(callee).primitive().is_some_and(|primitive| primitive.arity() == arguments.len()) {
            self.operands.push((function.span, operands));
        } else if !self.group.contains_key(&callee) && has_polymorphic_result(self.program, callee, arguments.len()) {
            let passed = arguments.iter().filter_map(passed_function).collect();
            self.calls.push(Call { span, callee, taken: arguments.len(), arguments: operands, passed, result });
        }
        result
    }

    fn qualifier(&mut self, qualifier: &Qualifier) {
        match qualifier {
            Qualifier::Condition(condition) => self.condition(condition),
            Qualifier::Generator { pattern, list, unknowns } => {
                let element = self.unifier.variable();
                let elements = self.unifier.apply(types::LIST, [element]);
                let found = self.check(list, elements);
                self.pattern(pattern, element);
                self.note_match(pattern, found, false);
                self.unknowns.extend(unknowns);
            }
        }
    }

    fn same(&mut self, found: Ty, expected: Ty, span: Span) {
        if let Err(mismatch) = self.unifier.unify(found, expected) {
            self.mismatch(mismatch, found, expected, span);
        }
    }

    fn mismatch(&mut self, mismatch: Mismatch, found: Ty, expected: Ty, span: Span) {
        let [expected, found] = self.show([expected, found]);
        let hint = match mismatch {
            Mismatch::Infinite => Some("the type would have to contain itself".to_owned()),
            Mismatch::TooGeneral => Some("the declared type is more general than the rules allow".to_owned()),
            Mismatch::Different if (&*expected, &*found) == ("`int`", "`real`") => {
                Some(super::ROUNDING_HINT.to_owned())
            }
            Mismatch::Different => None,
        };
        let error = Complaint::new(span, format!("type mismatch: expected {expected}, found {found}")).hint(hint);
        self.report(error, mismatch == Mismatch::TooGeneral);
    }

    fn report(&mut self, error: Complaint, blames_declaration: bool) {
        self.complaints.push(match self.declared_at {
            Some(declaration) if blames_declaration => error.related(declaration, "the type is declared here"),
            _ => error,
        });
    }

    /// Describes types with one name for each variable. A number of either type is shown as `number`.
    fn show<const N: usize>(&mut self, shown: [Ty; N]) -> [String; N] {
        if self.complaints.is_full() {
            return shown.map(|_| String::new());
        }
        let mut names = self.program.type_names();
        let number = TypeNode::Apply(names.len() as u32, 0);
        names.push("number");
        // Variables get new letters, so that those shown as `number` leave no gaps.
        let mut numbering = Numbering::default();
        let mut letters = FxHashMap::default();
        shown.map(|ty| {
            match self.unifier.generalize(ty, &mut numbering).filter(|scheme| scheme.0.len() <= MOST_SHOWN) {
                Some(scheme) if matches!(scheme.0[..], [TypeNode::Numeric(_)]) => "a number".to_owned(),
                Some(mut scheme) => {
                    for node in &mut scheme.0 {
                        let unused = letters.len() as u32;
                        *node = match *node {
                            TypeNode::Numeric(_) => number,
                            TypeNode::Variable(n) => TypeNode::Variable(*letters.entry(n).or_insert(unused)),
                            applied => applied,
                        };
                    }
                    format!("`{}`", scheme.show(&names).unwrap_or_default())
                }
                None => "a very large type".to_owned(),
            }
        })
    }
}
