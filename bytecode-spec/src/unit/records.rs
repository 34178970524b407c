//! What a unit says of itself. The order of fields and variants is part of the format.

use serde::{Deserialize, Serialize};

use crate::codec;
use crate::key::SymbolId;
use crate::types::Type;

/// Tells that things in different units are one thing. To a reader it is only compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fingerprint([u8; 16]);

impl Fingerprint {
    pub fn of(description: &impl Serialize) -> Self {
        Self(twox_hash::XxHash3_128::oneshot(&codec::encode(description)).to_le_bytes())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub name: String,
    /// If not, it is a plain program, which also exports whatever it includes.
    pub is_module: bool,
    /// Of its sources.
    pub digest: Fingerprint,
    /// Numbered after those that [`crate::types::NAMES`] lists.
    pub types: Vec<TypeDefinition>,
    /// The types of the variables that `new_typed_var` and `new_abstract_var` make.
    pub variable_types: Vec<Type>,
    /// The symbols that each use binds.
    pub parameters: Vec<SymbolId>,
    pub uses: Vec<Use>,
    /// The files of the standard library that including this unit includes too.
    pub includes: Vec<String>,
    /// The exports that an applied unbound variable is bound to, in order.
    pub guesses: Vec<SymbolId>,
    /// Functions that the machine calls by name.
    pub entries: Vec<(String, u32)>,
    pub query: Option<Query>,
    pub files: Vec<SourceFile>,
}

/// Where a type or a symbol comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// Each copy of this unit has its own.
    Own,
    /// Defined here, and in any other unit that has the same fingerprint.
    Shared(Fingerprint),
    Imported,
    Parameter,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypeDefinition {
    pub name: String,
    pub origin: Origin,
    /// Whether a value can hold a function even if the type's arguments cannot.
    pub holds_function: bool,
    /// An abstract synonym: inside its module, its values have some other type.
    pub is_sealed: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub origin: Origin,
    pub arity: u32,
    pub kind: Kind,
    pub signature: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    /// The constructors of its type are the `count` symbols from `first` on.
    Constructor {
        first: SymbolId,
        count: u32,
    },
    Function {
        entry: u32,
    },
    /// A function whose code is not in this unit.
    Name,
}

impl Kind {
    pub fn is_constructor(self) -> bool {
        matches!(self, Self::Constructor { .. })
    }
}

/// A copy of another unit, and what is taken from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Use {
    /// The relative path of its `.tbc`, with `/` between the parts.
    pub file: String,
    /// What its parameters are bound to, by their names.
    pub types: Vec<(String, Type)>,
    pub operations: Vec<(String, SymbolId)>,
    /// Exported types that this unit relies on, as they were.
    pub imported_types: Vec<(String, Type)>,
    /// The name under which each imported symbol is exported.
    pub imported_symbols: Vec<(String, SymbolId)>,
}

/// All that a unit exports under one name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Export {
    pub name: String,
    pub value: Option<SymbolId>,
    /// A number of parameters, and what the name stands for when they are the variables from 0 on.
    pub of_type: Option<(u32, Type)>,
    pub fixity: Option<Fixity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fixity {
    pub priority: u32,
    pub associativity: Associativity,
}

/// That of an operator without a declaration.
impl Default for Fixity {
    fn default() -> Self {
        Self { priority: 90, associativity: Associativity::Left }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// What running the unit does.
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
    /// The same, where the list may be empty, and finding it has effects.
    Action,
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
    /// 0 if it has been stripped.
    pub line: u32,
    /// An unknown operand of arithmetic here is an `int`, and takes no fraction.
    pub is_integral: bool,
}
