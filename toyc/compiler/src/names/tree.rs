//! Rules with every name resolved.

use bytecode_spec::key::SymbolId;

use crate::ir::Var;
use crate::source::Span;
pub use crate::syntax::ast::Literal;

#[derive(Debug)]
pub struct Function {
    pub symbol: SymbolId,
    pub rules: Vec<Rule>,
    /// Variables are numbered through all the rules.
    pub variable_count: u32,
    /// Where its type is declared, if it is.
    pub declared_at: Option<Span>,
    /// The symbols that its rules mention.
    pub uses: Vec<SymbolId>,
}

#[derive(Debug)]
pub struct Rule {
    pub span: Span,
    /// A variable may occur in these more than once.
    pub patterns: Vec<Pattern>,
    pub result: Expr,
    pub conditions: Vec<Expr>,
    /// Each after those that it uses.
    pub locals: Vec<(Pattern, Expr)>,
    /// The extra variables, but for those of comprehensions.
    pub unknowns: Vec<Var>,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Any,
    Bind(Var, Box<Pattern>),
    /// `(N+K)`.
    AtLeast(Var, Literal),
    Literal(Literal),
    Symbol(SymbolId, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>, Option<Box<Pattern>>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(Var),
    Symbol(SymbolId),
    Literal(Literal),
    /// The function is never itself an application.
    Apply(Box<Expr>, Vec<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>, Option<Box<Expr>>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Comprehension(Box<Expr>, Vec<Qualifier>),
    /// Actions, each with the pattern for its result, and the last action.
    Do(Vec<(Option<Pattern>, Expr)>, Box<Expr>),
    /// Stands where an error has been reported.
    Invalid,
}

#[derive(Debug)]
pub enum Qualifier {
    /// `unknowns` are the extra variables that are new for each element.
    Generator {
        pattern: Pattern,
        list: Expr,
        unknowns: Vec<Var>,
    },
    Condition(Expr),
}

impl Pattern {
    pub fn for_each_variable(&self, visit: &mut impl FnMut(Var)) {
        match &self.kind {
            PatternKind::Any | PatternKind::Literal(_) => {}
            PatternKind::AtLeast(var, _) => visit(*var),
            PatternKind::Bind(var, inner) => {
                visit(*var);
                inner.for_each_variable(visit);
            }
            PatternKind::Symbol(_, parts) | PatternKind::Tuple(parts) => {
                for part in parts {
                    part.for_each_variable(visit);
                }
            }
            PatternKind::List(elements, tail) => {
                for part in elements.iter().chain(tail.as_deref()) {
                    part.for_each_variable(visit);
                }
            }
        }
    }
}

impl Qualifier {
    pub fn expr(&self) -> &Expr {
        let (Self::Generator { list: expr, .. } | Self::Condition(expr)) = self;
        expr
    }
}

impl Expr {
    /// Visits each use of a variable.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(Var)) {
        let mut all = |parts: &mut dyn Iterator<Item = &Self>| {
            for part in parts {
                part.for_each_variable(visit);
            }
        };
        match &self.kind {
            ExprKind::Variable(var) => visit(*var),
            ExprKind::Symbol(_) | ExprKind::Literal(_) | ExprKind::Invalid => {}
            ExprKind::Apply(function, arguments) => all(&mut [&**function].into_iter().chain(arguments)),
            ExprKind::Tuple(components) => all(&mut components.iter()),
            ExprKind::List(elements, tail) => all(&mut elements.iter().chain(tail.as_deref())),
            ExprKind::If(test, then, otherwise) => all(&mut [&**test, then].into_iter().chain(otherwise.as_deref())),
            ExprKind::Do(statements, last) => all(&mut statements.iter().map(|(_, action)| action).chain([&**last])),
            ExprKind::Comprehension(head, qualifiers) => {
                all(&mut qualifiers.iter().map(Qualifier::expr).chain([&**head]))
            }
        }
    }
}
