//! What is known of a program after checking: its symbols, its types and the code of its functions.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use bytecode_spec::key::{CONS, FALSE, FIXED_SYMBOLS, NIL, SymbolId, TRUE, TUPLE};
use bytecode_spec::types::{self, Type, TypeNode};
use bytecode_spec::unit::{self, Fingerprint, SourceFile, TypeDefinition, Use};
use bytecode_spec::{Primitive, codec};
use serde::{Deserialize, Serialize};

use crate::ir;
use crate::syntax::ast::{Fixity, Sort};

/// The standard library, and after it whatever is being compiled.
#[derive(Debug, Serialize, Deserialize)]
pub struct Program {
    pub symbols: Vec<Symbol>,
    pub types: Vec<TypeConstructor>,
    pub files: Vec<SourceFile>,
    /// What every program sees.
    pub predefined: Scope,
    /// The library's files that a program sees only if it includes them.
    pub includable: Vec<Includable>,
    /// The library's names that programs do not see.
    pub private: Scope,
    /// The other units that it uses, with all that each offers.
    pub uses: Vec<Use>,
    /// The name and the text of each file of the library for Prolog models.
    pub prolog: Vec<(String, String)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Includable {
    /// As an `include` writes it.
    pub name: String,
    /// What including it brings.
    pub scope: Scope,
}

impl Includable {
    /// The files in the library's folders are parts of its other files, and not for programs to name.
    pub fn is_public(&self) -> bool {
        !self.name.contains('/')
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    pub arity: u32,
    pub signature: Type,
    pub definition: Definition,
    pub always_inline: bool,
    /// Its code must not be optimised.
    pub is_verbatim: bool,
    pub origin: Origin,
    /// If other units may have the same thing.
    pub fingerprint: Option<Fingerprint>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    #[default]
    Own,
    Parameter,
    /// With the import that first mentioned it, which is how the linker finds it again.
    Imported(Witness),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Witness {
    Symbol(SymbolId),
    /// The position of a use, and one among its imported types.
    Type(usize, usize),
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
    Packed(Packed),
    /// A function that has not been lowered yet.
    Pending,
    /// A function whose code is in another unit.
    External,
}

/// A function of the library. A program uses few of them, so each is decoded when it is first needed.
#[derive(Debug, Serialize, Deserialize)]
pub struct Packed {
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    #[serde(skip)]
    decoded: OnceLock<Box<ir::Function>>,
}

impl Packed {
    pub fn new(function: &ir::Function) -> Self {
        Self { bytes: codec::encode(function), decoded: OnceLock::new() }
    }

    fn function(&self) -> &ir::Function {
        self.decoded.get_or_init(|| codec::decode(&self.bytes).expect("the library was built by this compiler"))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TypeConstructor {
    pub name: String,
    pub arity: u32,
    /// What a synonym stands for, with its parameters as the variables from 0 on.
    pub expansion: Option<Type>,
    /// Whether a value can hold a function even if the type's arguments cannot.
    pub holds_function: bool,
    /// An abstract synonym, as it is seen from outside its module.
    pub is_sealed: bool,
    /// What an abstract synonym of this unit stood for. Only the linker may rely on it.
    pub hidden: Option<Type>,
    pub origin: Origin,
    pub fingerprint: Option<Fingerprint>,
}

/// Names, with their meanings. The maps are ordered so that the same source always gives the same bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scope {
    pub values: BTreeMap<String, SymbolId>,
    pub types: BTreeMap<String, u32>,
    pub fixities: BTreeMap<String, Fixity>,
}

/// The signature that fits everywhere. It is given to untyped code, and to what is wrong so that one error causes no
/// others.
pub fn anything() -> Type {
    Type(vec![TypeNode::Variable(0)])
}

impl Origin {
    /// The same as a unit records it.
    pub fn for_linking(self, fingerprint: Option<Fingerprint>) -> unit::Origin {
        match self {
            Self::Own => fingerprint.map_or(unit::Origin::Own, unit::Origin::Shared),
            Self::Parameter => unit::Origin::Parameter,
            Self::Imported(_) => unit::Origin::Imported,
        }
    }
}

impl Scope {
    pub fn table(&self, sort: Sort) -> &BTreeMap<String, u32> {
        if sort == Sort::Type { &self.types } else { &self.values }
    }

    pub fn table_mut(&mut self, sort: Sort) -> &mut BTreeMap<String, u32> {
        if sort == Sort::Type { &mut self.types } else { &mut self.values }
    }

    pub fn absorb(&mut self, other: Self) {
        self.values.extend(other.values);
        self.types.extend(other.types);
        self.fixities.extend(other.fixities);
    }
}

impl Symbol {
    pub fn new(name: &str, arity: usize, signature: Type, definition: Definition) -> Self {
        Self {
            name: name.to_owned(),
            arity: arity as u32,
            signature,
            definition,
            always_inline: false,
            is_verbatim: false,
            origin: Origin::Own,
            fingerprint: None,
        }
    }

    pub fn is_constructor(&self) -> bool {
        matches!(self.definition, Definition::Constructor { .. })
    }

    pub fn has_code(&self) -> bool {
        !matches!(self.definition, Definition::Constructor { .. } | Definition::External)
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
            holds_function: id == types::FUNCTION,
            ..TypeConstructor::default()
        });
        let predefined = Scope {
            values: [FALSE, TRUE, CONS].map(|id| (FIXED_SYMBOLS[id as usize].0.to_owned(), id)).into(),
            types: (types::BOOL..=types::CHAR).map(|id| (types::NAMES[id as usize].to_owned(), id)).collect(),
            fixities: BTreeMap::new(),
        };
        Self {
            symbols: symbols.collect(),
            types: types.collect(),
            files: Vec::new(),
            predefined,
            includable: Vec::new(),
            private: Scope::default(),
            uses: Vec::new(),
            prolog: Vec::new(),
        }
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id as usize]
    }

    /// The code of a function, or of a primitive that is used as one.
    pub fn function(&self, id: SymbolId) -> Cow<'_, ir::Function> {
        match &self.symbol(id).definition {
            Definition::Primitive(primitive) => {
                let parameters: Vec<_> = (0..primitive.arity() as ir::Var).collect();
                let site = ir::Site { function: Some(id), file: 0, line: 0, is_integral: false };
                let body =
                    ir::Expr::Primitive(*primitive, parameters.iter().copied().map(ir::Expr::Var).collect(), site);
                Cow::Owned(ir::Function { parameters, body, site })
            }
            _ => Cow::Borrowed(self.lowered(id).expect("only lowered functions are called")),
        }
    }

    /// The same, for the last use of the code. Only a function that is expanded in its callers keeps it.
    pub fn take_function(&mut self, id: SymbolId) -> ir::Function {
        match &mut self.symbols[id as usize] {
            Symbol { definition: Definition::Function(function), always_inline: false, .. } => ir::Function {
                parameters: std::mem::take(&mut function.parameters),
                body: function.body.take(),
                site: function.site,
            },
            _ => self.function(id).into_owned(),
        }
    }

    /// The code of a function that has been lowered.
    pub fn lowered(&self, id: SymbolId) -> Option<&ir::Function> {
        match &self.symbol(id).definition {
            Definition::Function(function) => Some(function),
            Definition::Packed(packed) => Some(packed.function()),
            _ => None,
        }
    }

    pub fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        self.symbols.len() as SymbolId - 1
    }

    pub fn add_type(&mut self, constructor: TypeConstructor) -> u32 {
        self.types.push(constructor);
        self.types.len() as u32 - 1
    }

    /// What the name of a type stands for, with its parameters as the variables from 0 on.
    pub fn meaning(&self, id: u32) -> Type {
        let TypeConstructor { expansion, arity, .. } = &self.types[id as usize];
        expansion.clone().unwrap_or_else(|| Type::generic(id, *arity))
    }

    /// A type as a unit records it.
    pub fn type_definition(&self, id: u32) -> TypeDefinition {
        let own = &self.types[id as usize];
        let origin = own.origin.for_linking(own.fingerprint);
        TypeDefinition { name: own.name.clone(), origin, holds_function: own.holds_function, is_sealed: own.is_sealed }
    }

    /// A name of the library that the compiler or the machine relies on.
    pub fn built_in(&self, name: &str) -> SymbolId {
        let found = self.predefined.values.get(name).or_else(|| self.private.values.get(name));
        *found.unwrap_or_else(|| panic!("the standard library must define `{name}`"))
    }

    pub fn io_type(&self) -> u32 {
        self.predefined.types["io"]
    }

    /// The name of a symbol that an includable file of the library defines.
    pub fn library_name(&self, id: SymbolId) -> Option<&str> {
        let name = &self.symbol(id).name;
        self.includable.iter().any(|file| file.scope.values.get(name) == Some(&id)).then_some(name)
    }

    pub fn holds_function(&self, signature: &Type) -> bool {
        signature.constructors().any(|id| self.types[id as usize].holds_function)
    }

    pub fn type_names(&self) -> Vec<&str> {
        self.types.iter().map(|constructor| constructor.name.as_str()).collect()
    }
}
