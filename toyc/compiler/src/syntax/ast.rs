//! Declarations as written. Patterns are still expressions, and operator chains are still flat.

pub use bytecode_spec::unit::{Associativity, Fixity};
use dashu_int::IBig;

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

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Data(Vec<(Name, Vec<Type>)>),
    Synonym(Type),
}

#[derive(Clone, Debug)]
pub enum Type {
    Variable(Name),
    Named(Name, Vec<Type>),
    /// A function, tuple or list type.
    BuiltIn(u32, Vec<Type>),
}

/// An item of a module's `parameters` or `exports`.
#[derive(Debug)]
pub enum Item {
    /// `type` without a right-hand side: a name, and its parameters.
    Opaque(Name, Vec<Name>),
    Declaration(Declaration),
}

/// An item of a module's `extends` or `imports`.
#[derive(Debug)]
pub struct Use {
    pub module: Name,
    pub bound_types: Vec<(Name, Type)>,
    pub bound_operations: Vec<(Name, Name)>,
    pub renamings: Vec<(Sort, Name, Name)>,
    pub exporting: Exporting,
}

#[derive(Debug)]
pub enum Exporting {
    All,
    Only(Vec<(Sort, Name)>),
}

/// Types and values have separate names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Type,
    Value,
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Self::Opaque(name, _) | Self::Declaration(Declaration::Type(TypeDeclaration { name, .. })) => name.span,
            Self::Declaration(Declaration::Rule(head, _)) => head.span,
            Self::Declaration(
                Declaration::Fixity(_, names) | Declaration::Signature(names, _) | Declaration::Pragma(_, names),
            ) => names[0].span,
        }
    }
}

impl Use {
    /// What an `include` of a module or of a precompiled program means.
    pub fn plain(module: Name) -> Self {
        Self {
            module,
            bound_types: Vec::new(),
            bound_operations: Vec::new(),
            renamings: Vec::new(),
            exporting: Exporting::Only(Vec::new()),
        }
    }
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
    /// The statements before the last, which are written as qualifiers are.
    Do(Vec<Qualifier>, Box<Expr>),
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
