//! A module's parameters: unknown inside it, and bound by each use.

use std::hash::Hash;

use bytecode_spec::Fault;
use bytecode_spec::key::SymbolId;
use bytecode_spec::link::is_instance;
use bytecode_spec::types::{self, Type, TypeNode};
use bytecode_spec::unit::{self, Unit};
use rustc_hash::FxHashSet;

use super::numbering::Numbering;
use crate::complaint::Complaint;
use crate::names::{Declarer, Reach, Visible};
use crate::program::{Definition, Origin, Symbol, anything};
use crate::syntax::ast::{self, Declaration, Item, Name, Sort};

pub fn declare_parameters(items: Vec<Item>, declarer: &mut Declarer) {
    let mut operations = Vec::new();
    for item in items {
        match item {
            Item::Opaque(name, parameters) if parameters.is_empty() => {
                let id = declarer.name_type(&name, &[], None);
                declarer.program.types[id as usize].origin = Origin::Parameter;
            }
            Item::Declaration(Declaration::Signature(names, written)) => operations.push((names, written)),
            item => {
                let title = "a parameter is `type` and a name, or the name and the type of a function";
                declarer.complaints.push(Complaint::new(item.span(), title));
            }
        }
    }
    for (names, written) in operations {
        let signature = declarer.signature(&written).unwrap_or_else(anything);
        for name in names {
            if declarer.is_first("parameter", &name) {
                let symbol = Symbol::new(&name.text, 0, signature.clone(), Definition::External);
                let id = declarer.program.add_symbol(Symbol { origin: Origin::Parameter, ..symbol });
                declarer.namespace.own.values.insert(name.text, id);
            }
        }
    }
}

/// Finds what one use binds the parameters of a module to.
pub struct Binder<'a, 'b, 'c> {
    pub used: &'a ast::Use,
    pub unit: &'a Unit,
    pub declarer: &'a mut Declarer<'b>,
    pub numbering: &'a mut Numbering<'c>,
}

/// Each parameter's name, with the program's type or symbol that it is bound to.
pub struct Bound {
    pub types: Vec<(String, Type)>,
    pub operations: Vec<(String, SymbolId)>,
}

fn all_differ<T: Eq + Hash>(items: &[T]) -> bool {
    items.iter().collect::<FxHashSet<_>>().len() == items.len()
}

impl Binder<'_, '_, '_> {
    /// `None` after an error in the use.
    pub fn bind(&mut self) -> Result<Option<Bound>, Fault> {
        let header = &self.unit.header;
        let errors = self.declarer.complaints.count();
        let type_names: Vec<_> =
            header.types.iter().filter(|own| own.origin == unit::Origin::Parameter).map(|own| &*own.name).collect();
        if !all_differ(&header.parameters) || !all_differ(&type_names) {
            return Err(Fault::Invalid { part: "header", reason: "a parameter is listed twice".to_owned() });
        }
        let operations = header.parameters.iter().map(|&id| self.unit.symbol(id)).collect::<Result<Vec<_>, _>>()?;
        self.check_names(self.used.bound_types.iter().map(|(name, _)| name), &type_names, "type parameter");
        let operation_names: Vec<_> = operations.iter().map(|operation| &*operation.name).collect();
        self.check_names(self.used.bound_operations.iter().map(|(name, _)| name), &operation_names, "parameter");

        let types: Vec<_> =
            type_names.iter().filter_map(|&name| Some((name.to_owned(), self.bound_type(name)?))).collect();
        let mut bound = Vec::new();
        for parameter in &operations {
            let Some((at, id)) = self.bound_operation(&parameter.name) else { continue };
            if types.len() == type_names.len() {
                self.check_type(parameter, &types, at, id)?;
            }
            bound.push((parameter.name.clone(), id));
        }
        let is_whole = types.len() == type_names.len() && bound.len() == operations.len();
        Ok((is_whole && self.declarer.complaints.count() == errors).then_some(Bound { types, operations: bound }))
    }

    fn check_names<'n>(&mut self, given: impl Iterator<Item = &'n Name>, known: &[&str], what: &str) {
        let mut seen = FxHashSet::default();
        for name in given {
            if !known.contains(&&*name.text) {
                let hint = self.declarer.complaints.near_name(&name.text, known.iter().copied());
                let title = format!("`{}` has no {what} `{}`", self.used.module.text, name.text);
                self.declarer.complaints.push(Complaint::new(name.span, title).hint(hint));
            } else if !seen.insert(&name.text) {
                self.declarer.error(name, format!("`{}` is bound twice", name.text));
            }
        }
    }

    /// A parameter that the use does not mention is bound to whatever has the same name.
    fn namesake(&mut self, sort: Sort, parameter: &str) -> Option<Name> {
        let name = Name { text: parameter.to_owned(), span: self.used.module.span };
        let visible = self.declarer.visible();
        if visible.find(sort, parameter).is_none() && !visible.is_ambiguous(sort, parameter) {
            let word = if sort == Sort::Type { "type" } else { "op" };
            let title = format!("nothing is bound to the parameter `{parameter}` of `{}`", self.used.module.text);
            let hint = format!("in a module's `imports`, write `({word} {parameter} to ...)` after its name");
            self.declarer.complaints.push(Complaint::new(name.span, title).hint(hint));
            return None;
        }
        Some(name)
    }

    fn bound_type(&mut self, parameter: &str) -> Option<Type> {
        match self.used.bound_types.iter().find(|(name, _)| name.text == parameter) {
            Some((_, written)) => self.declarer.closed_type(written),
            None => {
                let name = self.namesake(Sort::Type, parameter)?;
                self.declarer.closed_type(&ast::Type::Named(name, Vec::new()))
            }
        }
    }

    fn bound_operation(&mut self, parameter: &str) -> Option<(Name, SymbolId)> {
        let given = self.used.bound_operations.iter().find(|(name, _)| name.text == parameter);
        let name = given.map(|(_, name)| name.clone()).or_else(|| self.namesake(Sort::Value, parameter))?;
        let visible = Visible::new(self.declarer.program, self.declarer.namespace, Reach::Program);
        let found = visible.value(&name.text);
        if found.is_none() {
            visible.report_unknown(Sort::Value, &name, None, self.declarer.complaints);
        }
        Some((name, found?))
    }

    fn check_type(
        &mut self,
        parameter: &unit::Symbol,
        types: &[(String, Type)],
        at: Name,
        id: SymbolId,
    ) -> Result<(), Fault> {
        let definitions = &self.unit.header.types;
        let program = &*self.declarer.program;
        if !parameter.signature.is_well_formed(types::NAMES.len() + definitions.len()) {
            return Err(Fault::Invalid { part: "symbol table", reason: "a type is malformed".to_owned() });
        }
        let mut wanted = Type::default();
        for &node in &parameter.signature.0 {
            let own =
                if let TypeNode::Apply(id, _) = node { (id as usize).checked_sub(types::NAMES.len()) } else { None };
            let Some(own) = own.map(|index| &definitions[index]) else {
                wanted.0.push(node);
                continue;
            };
            match types.iter().find(|(name, _)| own.origin == unit::Origin::Parameter && *name == own.name) {
                Some((_, bound)) if node.arguments() == 0 && wanted.0.len() <= types::MAX_TYPE_SIZE => {
                    wanted.0.extend(self.numbering.type_out(bound, program).0)
                }
                _ => wanted.0.push(TypeNode::Apply(self.numbering.world.add_type(own), node.arguments() as u32)),
            }
        }
        let offered = self.numbering.type_out(&program.symbol(id).signature, program);
        if !is_instance(&wanted, &offered, |_, _| false) {
            let [wanted, offered] = [wanted, offered].map(|own| self.numbering.world.show(&own));
            let title = format!("the parameter `{}` needs the type `{wanted}`", parameter.name);
            let label = format!("`{}` has the type `{offered}`", at.text);
            self.declarer.complaints.push(Complaint::new(at.span, title).label(label));
        }
        Ok(())
    }
}
