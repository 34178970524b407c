//! Everything in a linked module that is not executed.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::key::SymbolId;
use crate::types::Type;
pub use crate::unit::{Line, Query, QueryKind, SourceFile};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    pub symbols: Vec<Symbol>,
    /// The constructors of each data type.
    pub families: Vec<Vec<SymbolId>>,
    pub types: Vec<TypeConstructor>,
    /// The number of the type `io`.
    pub action_type: Option<u32>,
    /// The types of the variables that `new_typed_var` and `new_abstract_var` make.
    pub variable_types: Vec<Type>,
    /// Whether the program makes unknowns of a polymorphic type.
    pub makes_open_unknowns: bool,
    /// What an unbound variable is bound to when it is applied, in order.
    pub guesses: Vec<SymbolId>,
    /// The entry of each [`crate::Hook`].
    pub hooks: Vec<u32>,
    /// For each [`crate::Post`] that the program defines, the entry of a function that calls it and gives the result of
    /// the primitive that it replaces.
    pub strategy: [Option<u32>; 4],
    pub query: Option<Query>,
    /// The names that were asked for when linking.
    pub names: FxHashMap<String, Named>,
    pub files: Vec<SourceFile>,
    /// By ascending offset; each holds until the next.
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub arity: u32,
    pub kind: SymbolKind,
    pub signature: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymbolKind {
    Constructor {
        family: u32,
    },
    Function {
        entry: u32,
    },
    /// A function that only source lines mention.
    Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeConstructor {
    pub name: String,
    pub holds_function: bool,
    /// An abstract synonym: inside its module, its values have some other type.
    pub is_sealed: bool,
    /// That other type, if its unit tells.
    pub stands_for: Option<Type>,
}

impl AsRef<str> for TypeConstructor {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

/// What a name means to a caller from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Named {
    Export(SymbolId),
    Library(SymbolId),
    /// Two of the program's includes export different things by this name.
    Ambiguous,
}

/// Whether a name is made of symbols, and so is written between its arguments or in parentheses.
pub fn is_operator(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_alphabetic() && !matches!(c, '[' | '('))
}

/// A name as it is written before its arguments.
pub fn prefix_form(name: &str) -> String {
    if is_operator(name) { format!("({name})") } else { name.to_owned() }
}

/// A name for a listing, which may repeat it any number of times.
pub fn abridged(name: &str) -> Cow<'_, str> {
    const MOST_CHARACTERS: usize = 200;
    name.char_indices().nth(MOST_CHARACTERS).map_or(name.into(), |(end, _)| format!("{}...", &name[..end]).into())
}

impl Metadata {
    /// The source line that the code at `offset` comes from.
    pub fn line_at(&self, offset: usize) -> Option<&Line> {
        self.lines[..self.lines.partition_point(|line| line.offset as usize <= offset)].last()
    }
}
