//! Everything in a module that is not executed.

use serde::{Deserialize, Serialize};

use crate::key::SymbolId;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Metadata {
    pub symbols: Vec<Symbol>,
    /// The names of the type constructors.
    pub type_names: Vec<String>,
    /// The types of the variables that `new_typed_var` makes.
    pub variable_types: Vec<Type>,
    /// What an unbound variable is bound to when it is applied, in order.
    pub guesses: Vec<SymbolId>,
    /// The entry of each [`crate::Hook`].
    pub hooks: Vec<u32>,
    /// For each [`crate::Post`] that the program defines, the entry of a function that calls it and gives the result of
    /// the primitive that it replaces.
    pub strategy: [Option<u32>; 4],
    pub query: Option<Query>,
    pub files: Vec<SourceFile>,
    /// By ascending offset; each holds until the next.
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub arity: u32,
    pub kind: SymbolKind,
    pub signature: Type,
    pub exported: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum SymbolKind {
    /// The constructors of its type are the `count` symbols from `first` on.
    Constructor {
        first: SymbolId,
        count: u32,
    },
    Function {
        entry: u32,
    },
    /// A function that is only named, because all its calls were inlined.
    Inlined,
}

/// What running the module does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Query {
    /// A function without arguments.
    pub entry: u32,
    pub kind: QueryKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum QueryKind {
    /// Each result is an answer: a list of the values of these variables.
    Goal { variables: Vec<String> },
    /// The first result is a list that holds the value to print.
    Expression,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    pub is_library: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub offset: u32,
    /// `None` in the query.
    pub function: Option<SymbolId>,
    pub file: u32,
    pub line: u32,
    /// An unknown operand of arithmetic here is an `int`, and takes no fraction.
    pub is_integral: bool,
}

/// A type in prefix order, so that no reader needs recursion.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Type(pub Vec<TypeNode>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeNode {
    Variable(u32),
    /// A variable that stands for `int` or `real`.
    Numeric(u32),
    /// A type constructor and the number of its arguments, which follow.
    Apply(u32, u32),
}

/// The type constructors that every module starts with.
pub mod types {
    pub const FUNCTION: u32 = 0;
    pub const TUPLE: u32 = 1;
    pub const LIST: u32 = 2;
    pub const BOOL: u32 = 3;
    pub const INT: u32 = 4;
    pub const REAL: u32 = 5;
    pub const CHAR: u32 = 6;
    pub const NAMES: [&str; 7] = ["->", "()", "[]", "bool", "int", "real", "char"];
}

impl Type {
    /// Builds a result from the leaves up; `None` if the nodes are not exactly one type.
    pub fn fold<T>(&self, mut build: impl FnMut(TypeNode, Vec<T>) -> Option<T>) -> Option<T> {
        let mut done = Vec::new();
        for &node in self.0.iter().rev() {
            let count = if let TypeNode::Apply(_, count) = node { count as usize } else { 0 };
            let arguments = done.drain(done.len().checked_sub(count)?..).rev().collect();
            done.push(build(node, arguments)?);
        }
        done.pop().filter(|_| done.is_empty())
    }

    /// The type in TOY syntax. Numeric variables are shown as `Num`, `Num2`, ...
    pub fn show(&self, names: &[impl AsRef<str>]) -> Option<String> {
        const ARROW: u8 = 0;
        const APPLICATION: u8 = 1;
        const ATOM: u8 = 2;
        let at_least = |level: u8, (text, own): &(String, u8)| match *own < level {
            true => format!("({text})"),
            false => text.clone(),
        };
        let shown = self.fold(|node, arguments: Vec<(String, u8)>| {
            let each = |level| arguments.iter().map(|argument| at_least(level, argument)).collect::<Vec<_>>();
            Some(match (node, arguments.as_slice()) {
                (TypeNode::Variable(n), _) => (variable_name(n as usize), ATOM),
                (TypeNode::Numeric(0), _) => ("Num".into(), ATOM),
                (TypeNode::Numeric(n), _) => (format!("Num{}", u64::from(n) + 1), ATOM),
                (TypeNode::Apply(types::FUNCTION, _), [from, to]) => {
                    (format!("{} -> {}", at_least(APPLICATION, from), to.0), ARROW)
                }
                (TypeNode::Apply(types::LIST, _), [element]) => (format!("[{}]", element.0), ATOM),
                (TypeNode::Apply(types::TUPLE, _), _) => (format!("({})", each(ARROW).join(", ")), ATOM),
                (TypeNode::Apply(id, _), []) => (names.get(id as usize)?.as_ref().into(), ATOM),
                (TypeNode::Apply(id, _), _) => {
                    (format!("{} {}", names.get(id as usize)?.as_ref(), each(ATOM).join(" ")), APPLICATION)
                }
            })
        });
        shown.map(|(text, _)| text)
    }
}

/// `A` to `Z`, then `A1` to `Z1`, and so on.
pub fn variable_name(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

/// Whether a name is made of symbols, and so is written between its arguments or in parentheses.
pub fn is_operator(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_alphabetic() && !matches!(c, '[' | '('))
}

impl Symbol {
    /// The name as it is written before its arguments.
    pub fn prefix_name(&self) -> String {
        if is_operator(&self.name) { format!("({})", self.name) } else { self.name.clone() }
    }
}

impl Metadata {
    /// The source line that the code at `offset` comes from.
    pub fn line_at(&self, offset: usize) -> Option<&Line> {
        self.lines[..self.lines.partition_point(|line| line.offset as usize <= offset)].last()
    }
}
