//! The part of TOY that random programs are written in. `Display` gives source text.

use itertools::Itertools;

pub type Name = String;

// Lists, tuples and booleans are constructors like any other, with these names.
pub const NIL: &str = "[]";
pub const CONS: &str = ":";
pub const TUPLE: &str = ",";
pub const TRUE: &str = "true";
pub const FALSE: &str = "false";

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub data_types: Vec<DataType>,
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug)]
pub struct DataType {
    pub name: Name,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub fields: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Data(Name),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub declared_type: Option<Type>,
    /// Never empty.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub patterns: Vec<Pattern>,
    pub body: Expr,
    pub conditions: Vec<Expr>,
    /// The `where` definitions. Each sees those before it, and its pattern has no repeated variable and no `N+K`.
    pub locals: Vec<(Pattern, Expr)>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    Variable(Name),
    Int(i64),
    /// A constructor or a partial application.
    Symbol(Name, Vec<Pattern>),
    As(Name, Box<Pattern>),
    Plus(Name, i64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Variable(Name),
    Int(i64),
    /// A constructor or a function, with any number of arguments.
    Symbol(Name, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    /// Its generators bind names that are used nowhere else, and every other variable in it also occurs outside.
    Comprehension(Box<Expr>, Vec<Qualifier>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Qualifier {
    Generator(Name, Expr),
    Test(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Equal,
    Differ,
    /// A test and one or two branches.
    If,
    /// A function value and one argument.
    Apply,
    Fails,
    Once,
    Collect,
    CollectN,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub conditions: Vec<Expr>,
}

impl Program {
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }

    /// The declaration of a constructor, and the type it belongs to.
    pub fn constructor(&self, name: &str) -> Option<(&DataType, &Constructor)> {
        self.data_types.iter().find_map(|data| Some((data, data.constructors.iter().find(|c| c.name == name)?)))
    }
}

impl Constructor {
    pub fn new(name: &str, fields: impl Into<Vec<Type>>) -> Self {
        Self { name: name.into(), fields: fields.into() }
    }
}

impl Type {
    pub fn list(element: &Type) -> Self {
        Self::List(Box::new(element.clone()))
    }

    pub fn function(parameters: &[Type], result: &Type) -> Self {
        parameters.iter().rfold(result.clone(), |result, last| Self::Function(last.clone().into(), result.into()))
    }
}

impl Function {
    /// A function whose type is left to inference.
    pub fn new(name: &str, rules: impl Into<Vec<Rule>>) -> Self {
        Self { name: name.into(), declared_type: None, rules: rules.into() }
    }

    pub fn arity(&self) -> usize {
        self.rules[0].patterns.len()
    }
}

impl Rule {
    pub fn new(patterns: impl Into<Vec<Pattern>>, body: Expr) -> Self {
        Self { patterns: patterns.into(), body, conditions: Vec::new(), locals: Vec::new() }
    }

    pub fn when(mut self, condition: Expr) -> Self {
        self.conditions.push(condition);
        self
    }
}

impl Pattern {
    pub fn variable(name: &str) -> Self {
        Self::Variable(name.into())
    }

    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Wildcard | Self::Int(_) => Vec::new(),
            Self::Variable(name) | Self::Plus(name, _) => vec![name],
            Self::Symbol(_, arguments) => arguments.iter().flat_map(Self::variables).collect(),
            Self::As(name, inner) => [vec![name.as_str()], inner.variables()].concat(),
        }
    }
}

impl Expr {
    pub fn variable(name: &str) -> Self {
        Self::Variable(name.into())
    }

    pub fn symbol(name: &str, arguments: impl Into<Vec<Expr>>) -> Self {
        Self::Symbol(name.into(), arguments.into())
    }

    pub fn boolean(value: bool) -> Self {
        Self::symbol(if value { TRUE } else { FALSE }, [])
    }

    pub fn list(elements: Vec<Expr>) -> Self {
        elements.into_iter().rfold(Self::symbol(NIL, []), |tail, head| Self::symbol(CONS, [head, tail]))
    }

    /// The free variables, repeats included, in the order of the source text.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Variable(name) => vec![name],
            Self::Int(_) => Vec::new(),
            Self::Symbol(_, parts) | Self::Primitive(_, parts) => parts.iter().flat_map(Self::variables).collect(),
            Self::Comprehension(element, qualifiers) => {
                let mut variables = element.variables();
                let mut generated = Vec::new();
                for qualifier in qualifiers {
                    let (Qualifier::Generator(_, part) | Qualifier::Test(part)) = qualifier;
                    variables.extend(part.variables());
                    if let Qualifier::Generator(name, _) = qualifier {
                        generated.push(name.as_str());
                    }
                }
                variables.retain(|name| !generated.contains(name));
                variables
            }
        }
    }
}

impl Primitive {
    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::Primitive(self, operands.into())
    }
}

impl Goal {
    /// The variables in order of first occurrence.
    pub fn variables(&self) -> Vec<&str> {
        self.conditions.iter().flat_map(Expr::variables).unique().collect()
    }
}
