//! What is known of a program after checking: its symbols, its types and the code of its functions.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bytecode_spec::Primitive;
use bytecode_spec::key::{CONS, FALSE, FIXED_SYMBOLS, NIL, SymbolId, TRUE, TUPLE};
use bytecode_spec::metadata::{SourceFile, Type, TypeNode, types};
use serde::{Deserialize, Serialize};

use crate::ir;
use crate::syntax::ast::Fixity;

/// The standard library, and after it whatever is being compiled.
#[derive(Debug, Serialize, Deserialize)]
pub struct Program {
    pub symbols: Vec<Symbol>,
    pub types: Vec<TypeConstructor>,
    pub files: Vec<SourceFile>,
    /// What every program sees.
    pub predefined: Scope,
    /// What including each library file brings.
    pub includable: Vec<(String, Scope)>,
    /// The library's names that programs do not see.
    pub private: Scope,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub arity: u32,
    pub signature: Type,
    pub definition: Definition,
    pub always_inline: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Definition {
    /// The constructors of its type are the `count` symbols from `first` on.
    Constructor {
        first: SymbolId,
        count: u32,
    },
    Primitive(Primitive),
    Function(ir::Function),
    /// A function that has not been lowered yet.
    Pending,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct TypeConstructor {
    pub name: String,
    pub arity: u32,
    /// What a synonym stands for, with its parameters as the variables from 0 on.
    pub expansion: Option<Type>,
    /// Whether a value can hold a function even if the type's arguments cannot.
    pub holds_function: bool,
}

/// Names, with their meanings. The maps are ordered so that the same source always gives the same bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scope {
    pub values: BTreeMap<String, SymbolId>,
    pub types: BTreeMap<String, u32>,
    pub fixities: BTreeMap<String, Fixity>,
}

impl Scope {
    pub fn absorb(&mut self, other: Self) {
        self.values.extend(other.values);
        self.types.extend(other.types);
        self.fixities.extend(other.fixities);
    }
}

impl Symbol {
    pub fn new(name: &str, arity: usize, signature: Type, definition: Definition) -> Self {
        Self { name: name.to_owned(), arity: arity as u32, signature, definition, always_inline: false }
    }

    pub fn is_constructor(&self) -> bool {
        matches!(self.definition, Definition::Constructor { .. })
    }

    pub fn primitive(&self) -> Option<Primitive> {
        if let Definition::Primitive(primitive) = self.definition { Some(primitive) } else { None }
    }
}

impl Program {
    /// A program with only the types and constructors that the format fixes.
    pub fn bare() -> Self {
        use TypeNode::{Apply, Variable};
        let (boolean, arrow, list) = (Apply(types::BOOL, 0), Apply(types::FUNCTION, 2), Apply(types::LIST, 1));
        let element = Variable(0);
        let constructors = [
            (FALSE, 2, vec![boolean]),
            (FALSE, 2, vec![boolean]),
            (NIL, 2, vec![list, element]),
            (NIL, 2, vec![arrow, element, arrow, list, element, list, element]),
            (TUPLE, 1, vec![Apply(types::TUPLE, 0)]),
        ];
        let symbols = FIXED_SYMBOLS.iter().zip(constructors).map(|(&(name, arity), (first, count, signature))| {
            Symbol::new(name, arity as usize, Type(signature), Definition::Constructor { first, count })
        });
        let types = (0..).zip(types::NAMES).map(|(id, name)| TypeConstructor {
            name: name.to_owned(),
            arity: 0,
            expansion: None,
            holds_function: id == types::FUNCTION,
        });
        let predefined = Scope {
            values: [FALSE, TRUE, CONS].map(|id| (FIXED_SYMBOLS[id as usize].0.to_owned(), id)).into(),
            types: (types::BOOL..=types::CHAR).map(|id| (types::NAMES[id as usize].to_owned(), id)).collect(),
            fixities: BTreeMap::new(),
        };
        let (symbols, types) = (symbols.collect(), types.collect());
        Self { symbols, types, files: Vec::new(), predefined, includable: Vec::new(), private: Scope::default() }
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id as usize]
    }

    /// The code of a function, or of a primitive that is used as one.
    pub fn function(&self, id: SymbolId) -> Cow<'_, ir::Function> {
        match &self.symbol(id).definition {
            Definition::Function(function) => Cow::Borrowed(function),
            Definition::Primitive(primitive) => {
                let parameters: Vec<_> = (0..primitive.arity() as ir::Var).collect();
                let site = ir::Site { function: Some(id), file: 0, line: 0, is_integral: false };
                let body =
                    ir::Expr::Primitive(*primitive, parameters.iter().copied().map(ir::Expr::Var).collect(), site);
                Cow::Owned(ir::Function { parameters, body, site })
            }
            Definition::Constructor { .. } | Definition::Pending => unreachable!("only lowered functions are called"),
        }
    }

    pub fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        self.symbols.len() as SymbolId - 1
    }

    /// A name of the library that the compiler or the machine relies on.
    pub fn built_in(&self, name: &str) -> SymbolId {
        let found = self.predefined.values.get(name).or_else(|| self.private.values.get(name));
        *found.unwrap_or_else(|| panic!("the standard library must define `{name}`"))
    }

    /// The name of a symbol that an includable file of the library defines.
    pub fn library_name(&self, id: SymbolId) -> Option<&str> {
        let name = &self.symbol(id).name;
        self.includable.iter().any(|(_, scope)| scope.values.get(name) == Some(&id)).then_some(name)
    }

    pub fn holds_function(&self, signature: &Type) -> bool {
        signature.0.iter().any(|node| matches!(node, TypeNode::Apply(id, _) if self.types[*id as usize].holds_function))
    }

    pub fn type_names(&self) -> Vec<&str> {
        self.types.iter().map(|constructor| constructor.name.as_str()).collect()
    }
}
