//! The copies of units that a program consists of, with one numbering for all their types.

mod exports;
mod instantiation;

use rustc_hash::FxHashMap;

use super::allowance::{Allowance, record_bytes};
use super::{Catalog, Loaded, UnitId};
use crate::key::{MAX_ARGUMENTS, SymbolId};
use crate::types::{self, MAX_TYPE_SIZE, Type, TypeNode};
use crate::unit::{Fingerprint, Origin, Symbol, TypeDefinition, Unit};
use crate::{Fault, LoadError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(usize);

/// Where a symbol is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    In(InstanceId, SymbolId),
    /// In no unit: it is being compiled, or stands in for a parameter.
    Outside(usize),
}

/// Equal for two symbols just if they are one thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Shared(Fingerprint),
    At(Place),
}

impl Identity {
    pub fn of(symbol: &Symbol, place: Place) -> Self {
        if let Origin::Shared(fingerprint) = symbol.origin { Self::Shared(fingerprint) } else { Self::At(place) }
    }
}

/// What a unit's parameters stand for, by their names.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub types: Vec<(String, Type)>,
    pub operations: Vec<(String, Place)>,
}

enum Meaning {
    Constructor(u32),
    Bound(Type),
}

struct Instance {
    unit: UnitId,
    /// For each type that the unit numbers.
    types: Vec<Meaning>,
    /// Its imports and parameters.
    elsewhere: FxHashMap<SymbolId, Place>,
    uses: Vec<InstanceId>,
}

pub struct World<'a> {
    catalog: &'a Catalog,
    instances: Vec<Instance>,
    made: FxHashMap<(UnitId, Vec<Type>, Vec<Identity>), InstanceId>,
    types: Vec<TypeDefinition>,
    shared_types: FxHashMap<Fingerprint, u32>,
    /// What each abstract synonym stands for.
    pub(super) sealed: FxHashMap<u32, Type>,
    outside: Vec<Symbol>,
    allowance: Allowance,
    /// Some type can hold a function that could not when a unit that mentions it was compiled.
    pub(super) hides_function: bool,
}

impl<'a> World<'a> {
    pub fn new(catalog: &'a Catalog) -> Self {
        let fixed = |(id, name): (u32, &str)| TypeDefinition {
            name: name.to_owned(),
            origin: Origin::Own,
            holds_function: id == types::FUNCTION,
            is_sealed: false,
        };
        Self {
            catalog,
            instances: Vec::new(),
            made: FxHashMap::default(),
            types: (0..).zip(types::NAMES).map(fixed).collect(),
            shared_types: FxHashMap::default(),
            sealed: FxHashMap::default(),
            outside: Vec::new(),
            allowance: Allowance::for_units_of(catalog.bytes()),
            hides_function: false,
        }
    }

    pub fn unit(&self, instance: InstanceId) -> &'a Unit {
        self.catalog.unit(self.instances[instance.0].unit)
    }

    pub fn types(&self) -> &[TypeDefinition] {
        &self.types
    }

    pub fn blame(&self, instance: InstanceId, fault: Fault) -> LoadError {
        fault.of(self.catalog.path(self.instances[instance.0].unit))
    }

    /// Counts work that an instance has asked for.
    pub(super) fn spend(&self, instance: InstanceId, bytes: usize) -> Loaded<()> {
        self.allowance.spend(bytes).map_err(|fault| self.blame(instance, fault))
    }

    /// A symbol as its unit has it.
    pub(super) fn read_symbol(&self, unit: UnitId, id: SymbolId) -> Loaded<Symbol> {
        let checked = |symbol: Symbol| {
            self.allowance.spend(record_bytes(&symbol.name, Some(&symbol.signature)))?;
            let fits = symbol.arity <= MAX_ARGUMENTS;
            fits.then_some(symbol).ok_or_else(|| Fault::invalid("symbol table", "a symbol has a bad arity"))
        };
        self.catalog.unit(unit).symbol(id).and_then(checked).map_err(|fault| fault.of(self.catalog.path(unit)))
    }

    /// The number of a type: a new one, unless it is shared and known.
    pub fn add_type(&mut self, definition: &TypeDefinition) -> u32 {
        let new = self.types.len() as u32;
        let id = match definition.origin {
            Origin::Shared(fingerprint) => *self.shared_types.entry(fingerprint).or_insert(new),
            _ => new,
        };
        if id == new {
            self.types.push(definition.clone());
        }
        id
    }

    /// Makes a symbol that is in no unit, so that a parameter can be bound to it.
    pub fn add_symbol(&mut self, symbol: Symbol) -> Place {
        self.outside.push(symbol);
        Place::Outside(self.outside.len() - 1)
    }

    /// A symbol, with its type as the world numbers it.
    pub fn symbol(&self, place: Place) -> Loaded<Symbol> {
        match place {
            Place::Outside(index) => Ok(self.outside[index].clone()),
            Place::In(instance, id) => {
                let symbol = self.read_symbol(self.instances[instance.0].unit, id)?;
                Ok(Symbol { signature: self.translate(instance, &symbol.signature)?, ..symbol })
            }
        }
    }

    /// Where the symbol that an instance knows by a number is defined.
    pub fn place(&self, instance: InstanceId, id: SymbolId) -> Place {
        self.instances[instance.0].elsewhere.get(&id).copied().unwrap_or(Place::In(instance, id))
    }

    /// A type of an instance, as the world numbers it.
    pub fn translate(&self, instance: InstanceId, own: &Type) -> Loaded<Type> {
        let (meanings, mut nodes) = (&self.instances[instance.0].types, Vec::with_capacity(own.0.len()));
        let malformed = || self.blame(instance, Fault::invalid("table of types", "a type is malformed"));
        for &node in own.is_well_formed(meanings.len()).then_some(&own.0).ok_or_else(malformed)? {
            let TypeNode::Apply(id, count) = node else {
                nodes.push(node);
                continue;
            };
            match &meanings[id as usize] {
                Meaning::Constructor(id) => nodes.push(TypeNode::Apply(*id, count)),
                Meaning::Bound(_) if count > 0 => return Err(malformed()),
                Meaning::Bound(bound) if nodes.len() + bound.0.len() + own.0.len() > MAX_TYPE_SIZE => {
                    let limit = format!("with its parameters bound, a type has more than {MAX_TYPE_SIZE} parts");
                    return Err(self.blame(instance, Fault::Limit(limit)));
                }
                Meaning::Bound(bound) => nodes.extend(&bound.0),
            }
        }
        self.spend(instance, size_of_val(&nodes[..]))?;
        Ok(Type(nodes))
    }

    pub fn show(&self, own: &Type) -> String {
        own.show(&self.types.iter().map(|own| &own.name).collect::<Vec<_>>()).unwrap_or_default()
    }
}
