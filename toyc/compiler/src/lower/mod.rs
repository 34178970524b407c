//! Turns checked rules into the core language.

mod actions;
mod comprehension;
mod locals;
mod strategy;
mod tracing;
mod trees;
mod truth;
mod whole;

use bytecode_spec::key::{Key, NIL, SymbolId, TUPLE};
use bytecode_spec::types::TypeNode;
use bytecode_spec::{Constant, Hook, Primitive};

use self::locals::Definitions;
pub use self::strategy::strategy;
pub use self::tracing::pass_nodes_on;
use self::trees::{Linearizer, Row};
use crate::complaint::{Complaint, Complaints};
use crate::ir::{self, Binding, Expr, Head, Site, Unknown, Var};
use crate::limits::{MAX_CAPTURED, too_many_captured};
use crate::names::tree::{self, ExprKind, Literal, Rule};
use crate::program::{Definition, Origin, Program};
use crate::source::{Lines, Span};
use crate::types::Findings;

/// What lowering needs besides the rules.
pub struct Context<'a> {
    pub program: &'a mut Program,
    pub findings: &'a Findings,
    /// For each source of this compilation, its number in the program and its lines.
    pub files: &'a [(u32, Lines)],
    pub traces: bool,
    /// Whether other units may call this one.
    pub is_exported: bool,
    pub complaints: &'a mut Complaints,
}

/// What a query gives back.
#[derive(Clone, Copy)]
pub enum Yield<'a> {
    /// A list of these variables.
    Variables(&'a [(String, Var)]),
    /// A list that holds the normal form of the result.
    NormalForm,
    /// The same for the result of performing it, or an empty list if that is of no interest.
    Action { is_quiet: bool },
}

struct Lowering<'a, 'b> {
    context: &'a mut Context<'b>,
    symbol: SymbolId,
    query: Option<Yield<'a>>,
    next_var: Var,
    /// How many variables the functions that are made of its parts take.
    captured: usize,
}

/// One thing that a rule does before its result.
enum Step {
    Fresh(Var),
    Let(Var, Expr),
    Require(Expr),
}

pub fn lower(function: tree::Function, query: Option<Yield>, context: &mut Context) {
    let mut lowering =
        Lowering { context, symbol: function.symbol, query, next_var: function.variable_count, captured: 0 };
    let parameters: Vec<Var> = function.rules[0].patterns.iter().map(|_| lowering.new_var()).collect();
    let span = function.rules[0].span;
    let rows = (1..).zip(function.rules).map(|(number, rule)| lowering.rule(number, &rule, &parameters)).collect();
    let body = trees::build(rows, &mut lowering.next_var);
    let site = lowering.site(span);
    if lowering.captured > MAX_CAPTURED {
        context.complaints.push(Complaint::new(span, too_many_captured()));
    }
    context.program.symbols[function.symbol as usize].definition =
        Definition::Function(ir::Function { parameters, body, site });
}

fn literal_head(literal: &Literal) -> Head {
    match literal {
        Literal::Integer(n) => Head::integer(n.clone()),
        Literal::Real(x) => Head::Constant(Constant::Real(x.to_bits())),
        Literal::Char(c) => Head::Key(Key::Char(*c)),
        Literal::String(text) if text.is_empty() => Head::symbol(NIL, 0),
        Literal::String(text) => Head::Constant(Constant::Text(text.clone())),
    }
}

fn suspend(expr: Expr) -> Expr {
    let is_built = matches!(expr, Expr::Atom(_) | Expr::Build(..)) || expr.is_arithmetic();
    if is_built { expr } else { Expr::Delay(Box::new(expr)) }
}

/// A saturated call, a partial application, or a call whose result takes the remaining arguments.
pub fn apply_symbol(program: &Program, id: SymbolId, mut arguments: Vec<Expr>, site: Site) -> Expr {
    let symbol = program.symbol(id);
    // Only the linker knows how many arguments a parameter takes.
    if symbol.origin == Origin::Parameter {
        return Expr::Call(id, arguments, site);
    }
    if symbol.is_constructor() || arguments.len() < symbol.arity as usize {
        return Expr::build(id, arguments);
    }
    let extra = arguments.split_off(symbol.arity as usize);
    let call = match symbol.primitive() {
        Some(primitive) => {
            let strict = |argument| if let Expr::Delay(body) = argument { *body } else { argument };
            Expr::Primitive(primitive, arguments.into_iter().map(strict).collect(), site)
        }
        None => Expr::Call(id, arguments, site),
    };
    if extra.is_empty() { call } else { Expr::Apply(Box::new(call), extra, site) }
}

impl Lowering<'_, '_> {
    fn new_var(&mut self) -> Var {
        self.next_var += 1;
        self.next_var - 1
    }

    /// The variables that a function with this body needs besides its own; none once the limit is passed.
    fn captured_by(&mut self, body: &Expr, own: &[Var]) -> Vec<Var> {
        let mut captured = body.free_variables();
        self.captured += captured.len();
        captured.retain(|var| !own.contains(var) && self.captured <= MAX_CAPTURED);
        captured
    }

    fn site(&self, span: Span) -> Site {
        let (file, lines) = &self.context.files[span.file as usize];
        let function = self.query.is_none().then_some(self.symbol);
        let is_integral = self.context.findings.integral.contains(&span);
        Site { function, file: *file, line: lines.number(span.start), is_integral }
    }

    fn rule(&mut self, number: usize, rule: &Rule, parameters: &[Var]) -> Row {
        let site = self.site(rule.span);
        let mut linearizer = Linearizer::new(&mut self.next_var, site);
        let shapes: Vec<_> = rule.patterns.iter().map(|pattern| linearizer.shape(pattern)).collect();
        let mut steps = linearizer.steps;

        let mut definitions = Definitions::new(rule);
        for condition in &rule.conditions {
            definitions.introduce(condition, self, &mut steps);
            steps.push(Step::Require(self.condition(condition)));
        }
        self.mark_parameters(&rule.patterns, site, &mut steps);
        definitions.introduce(&rule.result, self, &mut steps);
        let result = match self.query {
            None => self.strict(&rule.result),
            Some(Yield::NormalForm) => {
                let result = Expr::list(vec![self.lazy(&rule.result)], None);
                Expr::Call(self.context.program.built_in("normalForm"), vec![result], site)
            }
            Some(Yield::Action { is_quiet }) => {
                let hook = if is_quiet { Hook::PerformQuietly } else { Hook::Perform };
                Expr::Call(self.context.program.built_in(hook.name()), vec![self.lazy(&rule.result)], site)
            }
            Some(Yield::Variables(variables)) => {
                steps.extend(definitions.unknowns_left(&rule.unknowns).map(Step::Fresh));
                Expr::list(variables.iter().map(|(_, var)| Expr::Var(*var)).collect(), None)
            }
        };
        let body = if self.context.traces && self.query.is_none() {
            self.traced_rule(number, parameters, site, result, |this, result| this.after(steps, result))
        } else {
            self.after(steps, result)
        };
        Row::new(parameters.iter().copied().zip(shapes).collect(), body)
    }

    fn after(&self, steps: Vec<Step>, result: Expr) -> Expr {
        steps.into_iter().rfold(result, |rest, step| match step {
            Step::Fresh(var) => Expr::Fresh(var, self.unknown(var), Box::new(rest)),
            Step::Let(var, value) => Expr::bind(Binding::Lazy, var, value, rest),
            Step::Require(condition) => Expr::branch(condition, rest, None),
        })
    }

    fn unknown(&self, var: Var) -> Unknown {
        let own = &self.context.findings.unknowns[&(self.symbol, var)];
        let program = &*self.context.program;
        // The unit that calls this function may know that the numbers are integers.
        let is_open_number = self.context.is_exported && own.0.iter().any(|node| matches!(node, TypeNode::Numeric(_)));
        if self.context.findings.wholeness.marks_unknown(self.symbol, var) {
            Unknown::Integer
        } else if program.holds_function(own) {
            Unknown::HoldsFunction(own.clone())
        } else if self.query.is_none() && own.0.iter().any(|node| matches!(node, TypeNode::Variable(_))) {
            Unknown::Polymorphic
        } else if is_open_number || self.context.findings.wholeness.is_settled_by_linking(own) {
            Unknown::Abstract(own.clone())
        } else {
            Unknown::Data
        }
    }

    /// As a condition, `==` and `/=` are constraints and not functions.
    fn condition(&mut self, condition: &tree::Expr) -> Expr {
        match self.strict(condition) {
            Expr::Primitive(Primitive::Equal, sides, site) => {
                Expr::Primitive(Primitive::Unify, whole::without_needless_marks(sides), site)
            }
            Expr::Primitive(Primitive::Unequal, sides, site) => Expr::Primitive(Primitive::Separate, sides, site),
            test => test,
        }
    }

    fn lazy(&mut self, expr: &tree::Expr) -> Expr {
        suspend(self.strict(expr))
    }

    fn all_lazy(&mut self, exprs: &[tree::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.lazy(expr)).collect()
    }

    fn strict(&mut self, expr: &tree::Expr) -> Expr {
        let lowered = self.unmarked(expr);
        self.marked(expr, lowered)
    }

    fn unmarked(&mut self, expr: &tree::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Variable(var) => Expr::Var(*var),
            ExprKind::Symbol(symbol) => apply_symbol(self.context.program, *symbol, Vec::new(), self.site(expr.span)),
            ExprKind::Literal(literal) => Expr::Atom(literal_head(literal)),
            ExprKind::Apply(function, arguments) => self.application(function, arguments),
            ExprKind::Tuple(components) => Expr::build(TUPLE, self.all_lazy(components)),
            ExprKind::List(elements, tail) => {
                Expr::list(self.all_lazy(elements), tail.as_ref().map(|tail| self.lazy(tail)))
            }
            ExprKind::If(test, then, otherwise) => Expr::branch(
                self.strict(test),
                self.strict(then),
                otherwise.as_ref().map(|otherwise| self.strict(otherwise)),
            ),
            ExprKind::Comprehension(head, qualifiers) => {
                self.comprehension(head, qualifiers, Expr::build(NIL, Vec::new()))
            }
            ExprKind::Do(statements, last) => self.sequence(statements, last),
            ExprKind::Invalid => Expr::Fail,
        }
    }

    fn application(&mut self, function: &tree::Expr, arguments: &[tree::Expr]) -> Expr {
        let site = self.site(function.span);
        let ExprKind::Symbol(id) = function.kind else {
            return Expr::Apply(Box::new(self.strict(function)), self.all_lazy(arguments), site);
        };
        if let (Some("truth"), [constraint]) = (self.context.program.library_name(id), arguments) {
            return self.truth(id, constraint);
        }
        match self.context.program.symbol(id).primitive() {
            Some(primitive) if primitive.arity() == arguments.len() => {
                Expr::Primitive(primitive, arguments.iter().map(|operand| self.strict(operand)).collect(), site)
            }
            _ => {
                let arguments = self.all_lazy(arguments);
                apply_symbol(self.context.program, id, arguments, site)
            }
        }
    }
}
