//! Makes the copy of a unit for some bindings, and checks that what it takes from other units is still there.

use std::collections::HashMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Bindings, Identity, Instance, InstanceId, Meaning, World};
use crate::Fault;
use crate::link::allowance::record_bytes;
use crate::link::{Loaded, UnitId, is_instance};
use crate::metadata::prefix_form;
use crate::types::{self, Type};
use crate::unit::{Origin, Use};

/// Modules with parameters can double the number of copies at each level.
const MAX_INSTANCES: usize = 10_000;

impl World<'_> {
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
        for (own, meaning) in &unit.sealed {
            if let Some(&Meaning::Constructor(id)) = self.instances[instance.0].types.get(*own as usize) {
                self.sealed.insert(id, self.translate(instance, meaning)?);
            }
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
