//! What an instance offers under a name.

use rustc_hash::FxHashSet;

use super::{Identity, InstanceId, Place, World};
use crate::Fault;
use crate::link::Loaded;
use crate::link::allowance::record_bytes;
use crate::types::{MAX_TYPE_SIZE, Type, TypeNode};
use crate::unit::{Export, Symbol};

impl World<'_> {
    /// Counts the work of having decoded an export.
    pub fn read_export(&self, instance: InstanceId, export: Result<Export, Fault>) -> Loaded<Export> {
        let export = export.map_err(|fault| self.blame(instance, fault))?;
        self.spend(instance, record_bytes(&export.name, export.of_type.as_ref().map(|(_, own)| own)))?;
        Ok(export)
    }

    /// The instances whose exports an instance offers, in the order of their text, which ends with its own.
    pub fn exporters(&self, instance: InstanceId) -> Vec<InstanceId> {
        fn visit(world: &World, instance: InstanceId, seen: &mut FxHashSet<InstanceId>, order: &mut Vec<InstanceId>) {
            if seen.insert(instance) {
                for &used in world.forwarded(instance).iter() {
                    visit(world, used, seen, order);
                }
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
            if seen.insert(Identity::of(&symbol, place)) {
                values.push((place, symbol));
            }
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
            if !types.contains(&found) {
                types.push(found);
            }
        }
        Ok(types)
    }
}
