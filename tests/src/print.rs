//! Source text for the syntax trees. Nested operators are always parenthesised, so no fixity matters.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use crate::syntax::*;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        for DataType { name, constructors } in &self.data_types {
            writeln!(f, "data {name} = {}", constructors.iter().format(" | "))?;
        }
        self.functions.iter().try_for_each(|function| write!(f, "\n{function}"))
    }
}

impl Display for Constructor {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}", self.name)?;
        self.fields.iter().try_for_each(|field| write!(f, " {}", type_atom(field)))
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Int => write!(f, "int"),
            Self::Bool => write!(f, "bool"),
            Self::Data(name) => write!(f, "{name}"),
            Self::List(element) => write!(f, "[{element}]"),
            Self::Tuple(fields) => write!(f, "({})", fields.iter().format(", ")),
            Self::Function(parameter, result) => write!(f, "{} -> {result}", type_atom(parameter)),
        }
    }
}

fn type_atom(ty: &Type) -> String {
    parenthesised_if(matches!(ty, Type::Function(..)), ty)
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if let Some(ty) = &self.declared_type {
            writeln!(f, "{} :: {ty}", self.name)?;
        }
        self.rules.iter().try_for_each(|rule| writeln!(f, "{}{rule}", self.name))
    }
}

/// All that follows the function's name.
impl Display for Rule {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.patterns.iter().try_for_each(|pattern| write!(f, " {pattern}"))?;
        let conditions = self.conditions.iter().format(", ");
        match &self.body {
            body if self.conditions.is_empty() => write!(f, " = {body}")?,
            Expr::Symbol(name, _) if name == TRUE => write!(f, " :- {conditions}")?,
            body => write!(f, " = {body} <== {conditions}")?,
        }
        for (index, (pattern, value)) in self.locals.iter().enumerate() {
            write!(f, "\n  {:5} {pattern} = {value}", if index == 0 { "where" } else { "" })?;
        }
        Ok(())
    }
}

/// Always in a form that can stand as an argument.
impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Wildcard => write!(f, "_"),
            Self::Variable(name) => write!(f, "{name}"),
            Self::Int(value) => write!(f, "{}", parenthesised_if(*value < 0, value)),
            Self::Symbol(name, fields) if name == TUPLE => write!(f, "({})", fields.iter().format(", ")),
            Self::Symbol(name, fields) if name == CONS => write!(f, "[{} | {}]", fields[0], fields[1]),
            Self::Symbol(name, fields) if fields.is_empty() => write!(f, "{name}"),
            Self::Symbol(name, fields) => write!(f, "({name} {})", fields.iter().format(" ")),
            Self::As(name, inner) => write!(f, "{name}@{inner}"),
            Self::Plus(name, amount) => write!(f, "({name}+{amount})"),
        }
    }
}

impl Display for Goal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}", self.conditions.iter().format(", "))
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Variable(name) => write!(f, "{name}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Symbol(name, fields) if name == TUPLE => write!(f, "({})", fields.iter().format(", ")),
            Self::Symbol(name, _) if name == CONS => write_list(f, self),
            Self::Symbol(name, arguments) => write_application(f, name, arguments),
            Self::Primitive(primitive, operands) => write_primitive(f, *primitive, operands),
            Self::Comprehension(element, qualifiers) => write!(f, "[{element} || {}]", qualifiers.iter().format(", ")),
        }
    }
}

impl Display for Qualifier {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Generator(name, list) => write!(f, "{name} <- {}", operand(list)),
            Self::Test(test) => write!(f, "{test}"),
        }
    }
}

fn write_list(f: &mut Formatter, mut list: &Expr) -> Result {
    let mut elements = Vec::new();
    loop {
        match list {
            Expr::Symbol(name, fields) if name == CONS => {
                elements.push(&fields[0]);
                list = &fields[1];
            }
            Expr::Symbol(name, _) if name == NIL => return write!(f, "[{}]", elements.iter().format(", ")),
            tail => return write!(f, "[{} | {tail}]", elements.iter().format(", ")),
        }
    }
}

fn write_application(f: &mut Formatter, head: &str, arguments: &[Expr]) -> Result {
    write!(f, "{head}")?;
    arguments.iter().try_for_each(|argument| write!(f, " {}", atom(argument)))
}

fn write_primitive(f: &mut Formatter, primitive: Primitive, operands: &[Expr]) -> Result {
    let mut infix = |operator| write!(f, "{} {operator} {}", operand(&operands[0]), operand(&operands[1]));
    match primitive {
        Primitive::Arithmetic(Arithmetic::Add) => infix("+"),
        Primitive::Arithmetic(Arithmetic::Subtract) => infix("-"),
        Primitive::Arithmetic(Arithmetic::Multiply) => infix("*"),
        Primitive::Arithmetic(Arithmetic::Div) => infix("`div`"),
        Primitive::Arithmetic(Arithmetic::Mod) => infix("`mod`"),
        Primitive::Compare(Comparison::Less) => infix("<"),
        Primitive::Compare(Comparison::AtMost) => infix("<="),
        Primitive::Compare(Comparison::Greater) => infix(">"),
        Primitive::Compare(Comparison::AtLeast) => infix(">="),
        Primitive::Equal => infix("=="),
        Primitive::Differ => infix("/="),
        Primitive::If => {
            let mut parts = ["if", " then", " else"].iter().zip(operands);
            parts.try_for_each(|(keyword, part)| write!(f, "{keyword} {}", operand(part)))
        }
        Primitive::Apply => write_application(f, &operand(&operands[0]), &operands[1..]),
        Primitive::Fails => write_application(f, "fails", operands),
        Primitive::Once => write_application(f, "once", operands),
        Primitive::Collect => write_application(f, "collect", operands),
        Primitive::CollectN => write_application(f, "collectN", operands),
    }
}

/// An expression in a form that can stand beside an operator.
fn operand(expr: &Expr) -> String {
    use Primitive::*;
    let is_loose =
        matches!(expr, Expr::Int(..0) | Expr::Primitive(Arithmetic(_) | Compare(_) | Equal | Differ | If, _));
    parenthesised_if(is_loose, expr)
}

/// An expression in a form that can stand as an argument.
fn atom(expr: &Expr) -> String {
    match expr {
        Expr::Symbol(name, arguments) => parenthesised_if(!arguments.is_empty() && name != CONS && name != TUPLE, expr),
        _ => parenthesised_if(matches!(expr, Expr::Int(..0) | Expr::Primitive(..)), expr),
    }
}

fn parenthesised_if(needed: bool, text: impl Display) -> String {
    if needed { format!("({text})") } else { text.to_string() }
}
