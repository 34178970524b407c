//! Reads expressions as patterns.

use bytecode_spec::Primitive;
use dashu_int::IBig;

use super::rules::Resolver;
use super::tree::{Literal, Pattern, PatternKind};
use crate::complaint::{Complaint, counted};
use crate::ir::Var;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Name};

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Among a rule's parameters, where a variable may repeat and `(N+K)` is allowed.
    Parameter,
    /// In a `where`, whose variables must be new.
    Local,
    /// In a generator, whose variables may hide outer ones. Those from this number on belong to the same pattern.
    Generator(Var),
}

impl Resolver<'_> {
    pub fn pattern(&mut self, written: ast::Expr, place: Place) -> Pattern {
        let ast::Expr { kind, span } = self.associate(written);
        let all = |this: &mut Self, parts: Vec<_>| parts.into_iter().map(|part| this.pattern(part, place)).collect();
        let kind = match kind {
            ExprKind::Variable(text) if text == "_" => PatternKind::Any,
            ExprKind::Variable(text) => PatternKind::Bind(
                self.bind(Name { text, span }, place),
                Box::new(Pattern { kind: PatternKind::Any, span }),
            ),
            ExprKind::As(name, inner) => {
                PatternKind::Bind(self.bind(name, place), Box::new(self.pattern(*inner, place)))
            }
            ExprKind::Literal(literal) => PatternKind::Literal(literal),
            ExprKind::Tuple(components) => PatternKind::Tuple(all(self, components)),
            ExprKind::List(elements, tail) => {
                PatternKind::List(all(self, elements), tail.map(|tail| Box::new(self.pattern(*tail, place))))
            }
            ExprKind::Apply(head, arguments) => self.applied_pattern(*head, arguments, span, place),
            ExprKind::Name(_) | ExprKind::BuiltIn(_) => {
                self.applied_pattern(ast::Expr { kind, span }, Vec::new(), span, place)
            }
            ExprKind::Invalid => PatternKind::Any,
            _ => self.not_a_pattern(Complaint::new(span, "expected a pattern, found an expression")),
        };
        Pattern { kind, span }
    }

    fn not_a_pattern(&mut self, error: Complaint) -> PatternKind {
        self.complaints.push(error);
        PatternKind::Any
    }

    fn applied_pattern(&mut self, head: ast::Expr, arguments: Vec<ast::Expr>, span: Span, place: Place) -> PatternKind {
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.pattern(argument, place)).collect();
        let symbol = match head.kind {
            ExprKind::Name(text) => {
                let hint = "a variable starts with a capital letter";
                self.symbol(Name { text, span: head.span }, Some(hint).filter(|_| arguments.is_empty()))
            }
            ExprKind::BuiltIn(name) => Some(self.visible.program.built_in(name)),
            _ => {
                let error = Complaint::new(head.span, "in a pattern, only a constructor or a function takes arguments");
                return self.not_a_pattern(
                    error.hint(
                        (place == Place::Local)
                            .then(|| "`where` defines values; define a function at the top level".to_owned()),
                    ),
                );
            }
        };
        let Some(id) = symbol else { return PatternKind::Any };
        let symbol = self.visible.program.symbol(id);
        let name = &symbol.name;
        let arity = symbol.arity as usize;
        match arguments.as_slice() {
            [
                Pattern { kind: PatternKind::Bind(var, inner), .. },
                Pattern { kind: PatternKind::Literal(least), .. },
            ] if symbol.primitive() == Some(Primitive::Add)
                && place == Place::Parameter
                && matches!(inner.kind, PatternKind::Any)
                && matches!(least, Literal::Integer(k) if *k >= IBig::ZERO) =>
            {
                PatternKind::AtLeast(*var, least.clone())
            }
            given if symbol.is_constructor() && given.len() > arity => {
                let title = format!("`{name}` takes {}, but is given {}", counted(arity, "argument"), given.len());
                self.not_a_pattern(Complaint::new(span, title))
            }
            given if !symbol.is_constructor() && given.len() >= arity => {
                let error = Complaint::new(span, format!("a call of `{name}` is not a pattern"));
                self.not_a_pattern(error.hint("match a variable, and compare it in a condition".to_owned()))
            }
            _ => PatternKind::Symbol(id, arguments),
        }
    }
}
