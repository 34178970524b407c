//! Declarations of data types and synonyms.

use bytecode_spec::key::{SymbolId, TUPLE};
use bytecode_spec::metadata::is_operator;
use bytecode_spec::types::{self, Type, TypeNode};
use bytecode_spec::unifier::Work;
use rustc_hash::FxHashSet;

use super::Declarer;
use super::identity::identify_types;
use super::visible::Visible;
use super::written_types::TypeReader;
use crate::complaint::Complaint;
use crate::graph::dependency_groups;
use crate::program::{Definition, Symbol, TypeConstructor, anything};
use crate::syntax::ast::{self, Name, TypeDeclaration, TypeDefinition};

fn for_each_name<'a>(written: &'a ast::Type, visit: &mut impl FnMut(&'a Name)) {
    let arguments = match written {
        ast::Type::Variable(_) => return,
        ast::Type::Named(name, arguments) => {
            visit(name);
            arguments
        }
        ast::Type::BuiltIn(_, arguments) => arguments,
    };
    for argument in arguments {
        for_each_name(argument, visit);
    }
}

impl Declarer<'_> {
    pub(super) fn declare_types(&mut self, declarations: &[TypeDeclaration]) {
        let first = self.program.types.len();
        let first_symbol = self.program.symbols.len();
        for TypeDeclaration { name, parameters, definition } in declarations {
            self.name_type(name, parameters, matches!(definition, TypeDefinition::Synonym(_)).then(Type::default));
        }
        self.expand_synonyms(declarations, first);

        let mut mentions = vec![Vec::new(); declarations.len()];
        for (index, declaration) in declarations.iter().enumerate() {
            if let TypeDefinition::Data(constructors) = &declaration.definition {
                mentions[index] = self.declare_constructors((first + index) as u32, declaration, constructors);
            }
        }
        let own = |ids: &Vec<usize>| ids.iter().filter_map(|id| id.checked_sub(first)).collect();
        let groups = dependency_groups(&mentions.iter().map(own).collect::<Vec<_>>());
        for group in &groups {
            let types = &mut self.program.types;
            let holds_function =
                group.members.iter().flat_map(|&index| &mentions[index]).any(|&id| types[id].holds_function);
            for &index in &group.members {
                types[first + index].holds_function = holds_function;
            }
        }
        identify_types(declarations, first, first_symbol, &groups, self.program, self.namespace);
    }

    /// Makes the abstract synonyms among `declarations`, which have been declared from `first` on, types of their own,
    /// and reads again what mentions them.
    pub fn seal(&mut self, declarations: &[TypeDeclaration], first: usize) {
        for name in &self.namespace.abstract_types {
            let Some(&id) = self.namespace.own.types.get(name) else { continue };
            if let Some(hidden) = self.program.types[id as usize].expansion.take() {
                self.program.types[id as usize].holds_function = self.program.holds_function(&hidden);
                self.program.types[id as usize].is_sealed = true;
                self.program.types[id as usize].hidden = Some(hidden);
            }
        }
        self.expand_synonyms(declarations, first);
        for (id, data) in (first as u32..).zip(declarations) {
            let TypeDefinition::Data(constructors) = &data.definition else { continue };
            for (name, fields) in constructors {
                let symbol = self.namespace.own.values[&name.text] as usize;
                if self.program.symbols[symbol].fingerprint.is_none() {
                    self.program.symbols[symbol].signature = self.constructor_type(id, data, fields);
                }
            }
        }
    }

    pub fn name_type(&mut self, name: &Name, parameters: &[Name], expansion: Option<Type>) -> u32 {
        let text = name.text.clone();
        let arity = parameters.len() as u32;
        let id = self.program.add_type(TypeConstructor { name: text, arity, expansion, ..TypeConstructor::default() });
        if types::NAMES.contains(&name.text.as_str()) {
            self.error(name, format!("the type `{}` is built in, and cannot be declared again", name.text));
        } else if self.is_first("type", name) {
            self.namespace.own.types.insert(name.text.clone(), id);
        }
        let mut seen = FxHashSet::default();
        for parameter in parameters.iter().filter(|parameter| !seen.insert(&parameter.text)) {
            self.error(parameter, format!("the parameter `{}` appears twice", parameter.text));
        }
        id
    }

    fn expand_synonyms(&mut self, declarations: &[TypeDeclaration], first: usize) {
        let mut uses = vec![Vec::new(); declarations.len()];
        for (declaration, uses) in declarations.iter().zip(&mut uses) {
            if let TypeDefinition::Synonym(written) = &declaration.definition {
                let own = &self.namespace.own.types;
                for_each_name(written, &mut |name| {
                    if let Some(&id) = own.get(&name.text)
                        && (first..first + declarations.len()).contains(&(id as usize))
                    {
                        uses.push(id as usize - first);
                    }
                });
            }
        }
        for group in dependency_groups(&uses) {
            let TypeDeclaration { name, parameters, definition } = &declarations[group.members[0]];
            let TypeDefinition::Synonym(written) = definition else { continue };
            if self.program.types[first + group.members[0]].is_sealed || self.type_work.is_exhausted() {
                continue;
            }
            if group.is_recursive {
                let error = Complaint::new(name.span, format!("the synonym `{}` is defined by itself", name.text));
                self.complaints.push(error.hint("a recursive type is declared with `data`".to_owned()));
                continue;
            }
            let visible = Visible::new(self.program, self.namespace, self.reach);
            let mut reader = TypeReader::new(&visible, self.complaints, Some(parameters));
            reader.read(written);
            let expansion = reader.finish().filter(|expansion| self.affords(expansion, name));
            self.program.types[first + group.members[0]].expansion = Some(expansion.unwrap_or_default());
        }
    }

    fn constructor_type(&mut self, id: u32, data: &TypeDeclaration, fields: &[ast::Type]) -> Type {
        if self.type_work.is_exhausted() {
            return anything();
        }
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.complaints, Some(&data.parameters));
        for field in fields {
            reader.nodes.push(TypeNode::Apply(types::FUNCTION, 2));
            reader.read(field);
        }
        reader.nodes.extend(Type::generic(id, data.parameters.len() as u32).0);
        reader.finish().filter(|own| self.affords(own, &data.name)).unwrap_or_else(anything)
    }

    /// Gives the type constructors that the fields mention.
    fn declare_constructors(
        &mut self,
        id: u32,
        data: &TypeDeclaration,
        constructors: &[(Name, Vec<ast::Type>)],
    ) -> Vec<usize> {
        let first = self.program.symbols.len() as SymbolId;
        let count = constructors.len() as u32;
        let mut mentions = Vec::new();
        for (name, fields) in constructors {
            let signature = self.constructor_type(id, data, fields);
            let mut start = 0;
            while signature.0[start] == TypeNode::Apply(types::FUNCTION, 2) {
                let field = Type(signature.part(start + 1).to_vec());
                mentions.extend(field.constructors().map(|id| id as usize));
                start += 1 + field.0.len();
            }
            let definition = Definition::Constructor { first, count };
            let symbol = self.program.add_symbol(Symbol::new(&name.text, fields.len(), signature, definition));

            if is_operator(&name.text) && !name.text.starts_with(':') {
                self.error(
                    name,
                    format!("a constructor's operator must start with `:`, which `{}` does not", name.text),
                );
            } else if self.program.predefined.values.get(&name.text).is_some_and(|&known| known <= TUPLE) {
                self.error(name, format!("the constructor `{}` is built in, and cannot be declared again", name.text));
            } else if self
                .namespace
                .own
                .values
                .get(&name.text)
                .is_some_and(|&own| !self.program.symbol(own).is_constructor())
            {
                self.error(name, format!("`{}` is a function already", name.text));
            } else if self.is_first("constructor", name) {
                self.namespace.own.values.insert(name.text.clone(), symbol);
            }
        }
        mentions
    }
}
