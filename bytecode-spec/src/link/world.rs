//! The copies of units that a program consists of, with one numbering for all their types.

use std::collections::HashMap;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::allowance::{Allowance, record_bytes};
use super::fit::is_instance;
use super::{Catalog, Loaded, UnitId};
use crate::key::{MAX_ARGUMENTS, SymbolId};
use crate::metadata::prefix_form;
use crate::types::{self, MAX_TYPE_SIZE, Type, TypeNode};
use crate::unit::{Export, Fingerprint, Origin, Symbol, TypeDefinition, Unit, Use};
use crate::{Fault, LoadError};

/// Modules with parameters can double the number of copies at each level.
const MAX_INSTANCES: usize = 10_000;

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
        let (instances, made, shared_types, outside) = Default::default();
        let types = (0..).zip(types::NAMES).map(fixed).collect();
        let allowance = Allowance::for_units_of(catalog.bytes());
        Self { catalog, instances, made, types, shared_types, outside, allowance, hides_function: false }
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

    /// Counts the work of having decoded an export.
    pub fn read_export(&self, instance: InstanceId, export: Result<Export, Fault>) -> Loaded<Export> {
        let export = export.map_err(|fault| self.blame(instance, fault))?;
        self.spend(instance, record_bytes(&export.name, export.of_type.as_ref().map(|(_, own)| own)))?;
        Ok(export)
    }

    /// The number of a type: a new one, unless it is shared and known.
    pub fn add_type(&mut self, definition: &TypeDefinition) -> u32 {
        let new = self.types.len() as u32;
        let id = match definition.origin {
            Origin::Shared(fingerprint) => *self.shared_types.entry(fingerprint).or_insert(new),
            _ => new,
        };
        self.types.extend((id == new).then(|| definition.clone()));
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

    /// The instances whose exports an instance offers, in the order of their text, which ends with its own.
    pub fn exporters(&self, instance: InstanceId) -> Vec<InstanceId> {
        fn visit(world: &World, instance: InstanceId, seen: &mut FxHashSet<InstanceId>, order: &mut Vec<InstanceId>) {
            if seen.insert(instance) {
                world.forwarded(instance).iter().for_each(|&used| visit(world, used, seen, order));
                order.push(instance);
            }
        }
        let mut order = Vec::new();
        visit(self, instance, &mut FxHashSet::default(), &mut order);
        order
    }

    /// The instances that a plain program exports along with itself.
    fn forwarded(&self, instance: InstanceId) -> &[InstanceId] {
        if self.unit(instance).header.is_module { &[] } else { &self.instances[instance.0].uses }
    }

    /// What `pick` finds under a name in an instance's exports. A plain program's own hide those that it includes, among
    /// which there may be several.
    fn look_up<T>(
        &self,
        instance: InstanceId,
        name: &str,
        pick: impl Fn(Export) -> Option<T>,
    ) -> Loaded<Vec<(InstanceId, T)>> {
        let (mut rest, mut seen, mut found) = (vec![instance], FxHashSet::default(), Vec::new());
        while let Some(instance) = rest.pop() {
            if seen.insert(instance) {
                self.spend(instance, record_bytes(name, None) + size_of_val(self.forwarded(instance)))?;
                let export = self.unit(instance).export(name).transpose();
                match export.map(|export| self.read_export(instance, export)).transpose()?.and_then(&pick) {
                    Some(thing) => found.push((instance, thing)),
                    None => rest.extend(self.forwarded(instance).iter().rev()),
                }
            }
        }
        Ok(found)
    }

    /// The different functions or constructors that an instance exports under a name.
    pub fn values_named(&self, instance: InstanceId, name: &str) -> Loaded<Vec<(Place, Symbol)>> {
        let (mut seen, mut values) = (FxHashSet::default(), Vec::new());
        for (exporter, id) in self.look_up(instance, name, |export| export.value)? {
            let place = self.place(exporter, id);
            let symbol = self.symbol(place)?;
            values.extend(seen.insert(Identity::of(&symbol, place)).then_some((place, symbol)));
        }
        Ok(values)
    }

    /// The different types that an instance exports under a name, each with its number of parameters.
    pub fn types_named(&self, instance: InstanceId, name: &str) -> Loaded<Vec<(u32, Type)>> {
        let mut types = Vec::new();
        for (exporter, (arity, meaning)) in self.look_up(instance, name, |export| export.of_type)? {
            let is_parameter = |node: &TypeNode| match *node {
                TypeNode::Variable(number) => number < arity,
                node => matches!(node, TypeNode::Apply(..)),
            };
            if arity as usize > MAX_TYPE_SIZE {
                return Err(self.blame(exporter, Fault::invalid("export table", "a type has too many parameters")));
            }
            if !meaning.0.iter().all(is_parameter) {
                return Err(self.blame(exporter, Fault::invalid("export table", "a type has a free variable")));
            }
            let found = (arity, self.translate(exporter, &meaning)?);
            self.spend(exporter, types.len() * found.1.0.len())?;
            types.extend((!types.contains(&found)).then_some(found));
        }
        Ok(types)
    }

    /// The copy of a unit for some bindings, which `user` has made.
    pub fn instantiate(&mut self, id: UnitId, bindings: &Bindings, user: &Path) -> Loaded<InstanceId> {
        let (catalog, id, named) = (self.catalog, self.catalog.original(id), id);
        let unit = catalog.unit(id);
        let misfit =
            |difference| Fault::Misfit { library: catalog.path(named).display().to_string(), difference }.of(user);
        let unbound = |name: &str| misfit(format!("there is now a parameter `{name}`"));

        let spend = |bytes| self.allowance.spend(bytes).map_err(|fault| fault.of(user));
        spend(unit.header_bytes + size_of_val(&unit.header.types[..]))?;

        let (given_types, given_operations) = (by_name(&bindings.types), by_name(&bindings.operations));
        let mut bound_types = Vec::new();
        for parameter in unit.header.types.iter().filter(|own| own.origin == Origin::Parameter) {
            let bound = *given_types.get(&*parameter.name).ok_or_else(|| unbound(&parameter.name))?;
            spend(record_bytes("", Some(bound)))?;
            bound_types.push(bound.clone());
        }
        let (mut elsewhere, mut operations, mut identities) = (FxHashMap::default(), Vec::new(), Vec::new());
        for &symbol in &unit.header.parameters {
            let parameter = self.read_symbol(id, symbol)?;
            let place = **given_operations.get(&*parameter.name).ok_or_else(|| unbound(&parameter.name))?;
            let bound = self.symbol(place)?;
            elsewhere.insert(symbol, place);
            identities.push(Identity::of(&bound, place));
            operations.push((parameter, bound));
        }
        let key = (id, bound_types, identities);
        if let Some(&known) = self.made.get(&key) {
            return Ok(known);
        }
        if self.instances.len() == MAX_INSTANCES {
            return Err(Fault::Limit(format!("a program may have at most {MAX_INSTANCES} copies of modules")).of(user));
        }

        self.hides_function |=
            key.1.iter().flat_map(Type::constructors).any(|id| self.types[id as usize].holds_function);
        let (instance, mut bound_types) = (InstanceId(self.instances.len()), key.1.iter().cloned());
        let own = unit.header.types.iter().map(|own| match own.origin {
            Origin::Parameter => Meaning::Bound(bound_types.next().unwrap_or_default()),
            _ => Meaning::Constructor(self.add_type(own)),
        });
        let types = (0..types::NAMES.len() as u32).map(Meaning::Constructor).chain(own).collect();
        self.instances.push(Instance { unit: id, types, elsewhere, uses: Vec::new() });
        for (parameter, bound) in operations {
            let wanted = self.translate(instance, &parameter.signature)?;
            if !is_instance(&wanted, &bound.signature, |_, _| false) {
                let (name, wanted) = (prefix_form(&parameter.name), self.show(&wanted));
                return Err(misfit(format!("its parameter `{name}` now has the type `{wanted}`")));
            }
        }
        for (used, &unit) in unit.header.uses.iter().zip(catalog.uses(id)) {
            self.follow_use(instance, used, unit)?;
        }
        self.made.insert(key, instance);
        Ok(instance)
    }

    /// Makes the copy that one of an instance's uses means, and takes the imports from it.
    fn follow_use(&mut self, user: InstanceId, used: &Use, unit: UnitId) -> Loaded<()> {
        let (catalog, mut bindings) = (self.catalog, Bindings::default());
        for (name, bound) in &used.types {
            bindings.types.push((name.clone(), self.translate(user, bound)?));
        }
        bindings.operations.extend(used.operations.iter().map(|(name, id)| (name.clone(), self.place(user, *id))));
        let path = catalog.path(self.instances[user.0].unit);
        let provider = self.instantiate(unit, &bindings, path)?;
        self.instances[user.0].uses.push(provider);

        let misfit =
            |difference| Fault::Misfit { library: catalog.path(unit).display().to_string(), difference }.of(path);
        for (name, expected) in &used.imported_types {
            let (_, offered) =
                only(self.types_named(provider, name)?, &format!("the type `{name}`")).map_err(misfit)?;
            if !self.fits(user, expected, &offered)? {
                return Err(misfit(format!("the type `{name}` has changed")));
            }
        }
        for (name, id) in &used.imported_symbols {
            let expected = self.read_symbol(self.instances[user.0].unit, *id)?;
            let shown = format!("`{}`", prefix_form(name));
            let (place, offered) = only(self.values_named(provider, name)?, &shown).map_err(misfit)?;
            if !self.fits(user, &expected.signature, &offered.signature)? {
                let (before, now) = (self.unit(user).show(&expected.signature), self.show(&offered.signature));
                return Err(misfit(match before == now {
                    true => format!("{shown} now has another type that is also called `{now}`"),
                    false => format!("{shown} had the type `{before}`, and now has `{now}`"),
                }));
            }
            if expected.kind.is_constructor() && !(offered.kind.is_constructor() && offered.arity == expected.arity) {
                return Err(misfit(format!("{shown} is no longer the same constructor")));
            }
            self.instances[user.0].elsewhere.insert(*id, place);
        }
        Ok(())
    }

    /// Whether what is offered can stand for a type of `user`. This is how the user's imported types get their meanings:
    /// each is the first type of its name that it is compared with.
    fn fits(&mut self, user: InstanceId, expected: &Type, offered: &Type) -> Loaded<bool> {
        let (types, mut learnt) = (&self.types, FxHashMap::default());
        let fits = is_instance(&self.translate(user, expected)?, offered, |offered, expected| {
            let (theirs, own) = (&types[offered as usize], &types[expected as usize]);
            own.origin == Origin::Imported
                && own.name == theirs.name
                && *learnt.entry(expected).or_insert(offered) == offered
        });
        for id in expected.constructors() {
            if let Meaning::Constructor(own) = &mut self.instances[user.0].types[id as usize]
                && let Some(&meant) = learnt.get(own)
            {
                self.hides_function |= types[meant as usize].holds_function && !types[*own as usize].holds_function;
                *own = meant;
            }
        }
        Ok(fits)
    }
}

/// Of two bindings of one name, the first counts.
fn by_name<T>(bindings: &[(String, T)]) -> HashMap<&str, &T> {
    bindings.iter().rev().map(|(name, bound)| (&**name, bound)).collect()
}

fn only<T>(mut found: Vec<T>, what: &str) -> Result<T, String> {
    match (found.pop(), found.is_empty()) {
        (Some(only), true) => Ok(only),
        (Some(_), false) => Err(format!("{what} now means two things")),
        (None, _) => Err(format!("{what} is no longer exported")),
    }
}
