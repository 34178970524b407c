//! Which kinds of number the values of a type can hold. An unknown that can hold only integers takes no fraction.

use crate::metadata::{Metadata, SymbolKind};
use crate::types::{self, Type, TypeNode};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumbersHeld {
    pub integers: bool,
    /// Reals, or something that could hide them.
    pub fractions: bool,
    /// Values of a type variable.
    pub anything: bool,
}

impl NumbersHeld {
    pub const INTEGERS: Self = Self { integers: true, fractions: false, anything: false };
    pub const FRACTIONS: Self = Self { integers: false, fractions: true, anything: false };
    pub const ANYTHING: Self = Self { integers: false, fractions: false, anything: true };

    /// What a built-in type constructor holds, its arguments aside.
    pub fn built_in(constructor: u32) -> Option<Self> {
        match constructor {
            types::INT => Some(Self::INTEGERS),
            types::REAL | types::FUNCTION => Some(Self::FRACTIONS),
            types::TUPLE | types::LIST | types::BOOL | types::CHAR => Some(Self::default()),
            _ => None,
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            integers: self.integers || other.integers,
            fractions: self.fractions || other.fractions,
            anything: self.anything || other.anything,
        }
    }

    pub fn is_whole(self) -> bool {
        self == Self::INTEGERS
    }

    pub fn is_mixed(self) -> bool {
        self.integers && self.fractions
    }

    /// What a type holds, given what each type constructor does.
    pub fn of(own: &Type, by_constructor: &[Self]) -> Self {
        let of_node = |node: &TypeNode| match *node {
            TypeNode::Apply(id, _) => by_constructor[id as usize],
            TypeNode::Numeric(_) => Self::FRACTIONS,
            TypeNode::Variable(_) => Self::ANYTHING,
        };
        own.0.iter().map(of_node).fold(Self::default(), Self::and)
    }
}

/// Which type constructors have fields of which others.
pub struct Fields {
    /// For each type, those that have a field of it.
    holders: Vec<Vec<usize>>,
}

impl Fields {
    pub fn new(types: usize) -> Self {
        Self { holders: vec![Vec::new(); types] }
    }

    /// Adds the fields of a data constructor, and gives the type that it builds.
    pub fn add_constructor(&mut self, signature: &Type, arity: usize) -> Option<u32> {
        let (fields, result) = signature.split(arity);
        let &TypeNode::Apply(own, _) = result.first()? else { return None };
        self.add(own, fields);
        Some(own)
    }

    /// Arrows are passed over, since they also stand between the fields. A type says itself if it holds a function.
    fn add(&mut self, holder: u32, fields: &[TypeNode]) {
        for node in fields {
            if let &TypeNode::Apply(held @ types::TUPLE.., _) = node {
                self.holders[held as usize].push(holder as usize);
            }
        }
    }

    /// What each type constructor holds, its arguments aside. Those that are `opaque` may hold any number.
    pub fn numbers_held(&self, opaque: impl Fn(usize) -> bool) -> Vec<NumbersHeld> {
        let own = |id: usize| match NumbersHeld::built_in(id as u32) {
            Some(built_in) => built_in,
            None if opaque(id) => NumbersHeld::FRACTIONS,
            None => NumbersHeld::default(),
        };
        let mut held: Vec<_> = (0..self.holders.len()).map(own).collect();
        let mut changed: Vec<_> = (0..held.len()).collect();
        while let Some(field) = changed.pop() {
            for &holder in &self.holders[field] {
                let joined = held[holder].and(held[field]);
                if held[holder] != joined {
                    held[holder] = joined;
                    changed.push(holder);
                }
            }
        }
        held
    }
}

/// What each type constructor of a linked module holds. Here no type is abstract, and none is a parameter.
pub(crate) fn of_linked_types(metadata: &Metadata) -> Vec<NumbersHeld> {
    let mut fields = Fields::new(metadata.types.len());
    for symbol in &metadata.symbols {
        if matches!(symbol.kind, SymbolKind::Constructor { .. }) {
            fields.add_constructor(&symbol.signature, symbol.arity as usize);
        }
    }
    for (id, own) in (0..).zip(&metadata.types) {
        if let Some(meaning) = &own.stands_for {
            fields.add(id, &meaning.0);
        }
    }
    fields.numbers_held(|id| {
        let own = &metadata.types[id];
        own.holds_function || (own.is_sealed && own.stands_for.is_none())
    })
}
