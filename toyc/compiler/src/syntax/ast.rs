//! Declarations as written. Patterns are still expressions, and operator chains are still flat.

use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Declaration {
    Fixity(Fixity, Vec<Name>),
    Type(TypeDeclaration),
    Signature(Vec<Name>, Type),
    /// The left-hand side and the rest of a rule.
    Rule(Expr, RuleBody),
    Pragma(Pragma, Vec<Name>),
}

/// A declaration that only the standard library may make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pragma {
    /// Brings in operations of the machine.
    Primitive,
    /// Hides names from programs.
    Private,
    /// Expands a function where it is called, so that its errors name the caller's line.
    Inline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fixity {
    pub priority: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub definition: TypeDefinition,
}

#[derive(Debug)]
pub enum TypeDefinition {
    Data(Vec<(Name, Vec<Type>)>),
    Synonym(Type),
}

#[derive(Debug)]
pub enum Type {
    Variable(Name),
    Named(Name, Vec<Type>),
    /// A function, tuple or list type.
    BuiltIn(u32, Vec<Type>),
}

/// What follows a rule's left-hand side, or a whole goal.
#[derive(Debug, Default)]
pub struct RuleBody {
    /// A clause and a goal have none.
    pub result: Option<Expr>,
    pub conditions: Vec<Expr>,
    pub locals: Vec<(Expr, Expr)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(IBig),
    Real(f64),
    Char(char),
    String(String),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(String),
    Name(String),
    /// A function of the standard library, whatever the program calls by that name.
    BuiltIn(&'static str),
    Literal(Literal),
    Apply(Box<Expr>, Vec<Expr>),
    /// Operands and operators as they come. Only in parentheses may an operand be left out.
    Chain {
        links: Vec<Link>,
        parenthesised: bool,
    },
    Tuple(Vec<Expr>),
    List(Vec<Expr>, Option<Box<Expr>>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Comprehension(Box<Expr>, Vec<Qualifier>),
    As(Name, Box<Expr>),
    /// Stands where an error has been reported.
    Invalid,
}

#[derive(Debug)]
pub enum Link {
    Operand(Expr),
    Operator(Name),
}

#[derive(Debug)]
pub enum Qualifier {
    Generator(Expr, Expr),
    Condition(Expr),
}

impl Expr {
    pub fn apply(function: Self, arguments: Vec<Self>) -> Self {
        let span = arguments.iter().fold(function.span, |span, argument| span.to(argument.span));
        Self { kind: ExprKind::Apply(Box::new(function), arguments), span }
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Self {
        Self { kind: ExprKind::Name(name.text), span: name.span }
    }
}
