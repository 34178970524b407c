//! Type declarations, and types as written.

use bytecode_spec::key::{SymbolId, TUPLE};
use bytecode_spec::metadata::is_operator;
use bytecode_spec::types::{self, MAX_TYPE_SIZE, Type, TypeNode};
use rustc_hash::FxHashMap;

use super::Declarer;
use super::visible::{Reach, Visible};
use crate::diagnostic::{Diagnostic, Diagnostics, counted};
use crate::graph::dependency_groups;
use crate::identity::identify_types;
use crate::program::{Definition, Symbol, TypeConstructor};
use crate::syntax::ast::{self, Name, Sort, TypeDeclaration, TypeDefinition};

/// Translates written types that share their variables.
struct TypeReader<'a> {
    visible: &'a Visible<'a>,
    diagnostics: &'a mut Diagnostics,
    variables: FxHashMap<&'a str, u32>,
    /// Whether a variable that is not a parameter is an error.
    closed: bool,
    has_numeric_variables: bool,
    nodes: Vec<TypeNode>,
    is_valid: bool,
}

impl<'a> TypeReader<'a> {
    fn new(visible: &'a Visible<'a>, diagnostics: &'a mut Diagnostics, parameters: Option<&'a [Name]>) -> Self {
        let variables = parameters.unwrap_or_default().iter().map(|name| name.text.as_str()).zip(0..).collect();
        let closed = parameters.is_some();
        Self {
            visible,
            diagnostics,
            variables,
            closed,
            has_numeric_variables: false,
            nodes: Vec::new(),
            is_valid: true,
        }
    }

    fn error(&mut self, name: &Name, message: String) {
        self.diagnostics.push(Diagnostic::new(name.span, message));
        self.is_valid = false;
    }

    fn finish(self) -> Option<Type> {
        self.is_valid.then_some(Type(self.nodes))
    }

    fn read(&mut self, written: &'a ast::Type) {
        match written {
            ast::Type::Variable(name) => {
                if self.closed && !self.variables.contains_key(name.text.as_str()) {
                    return self.error(name, format!("`{}` is not a parameter of this type", name.text));
                }
                let next = self.variables.len() as u32;
                let number = *self.variables.entry(&name.text).or_insert(next);
                let is_numeric = self.has_numeric_variables && name.text.starts_with("Num");
                self.nodes.push(if is_numeric { TypeNode::Numeric(number) } else { TypeNode::Variable(number) });
            }
            ast::Type::BuiltIn(id, arguments) => self.apply(*id, arguments),
            ast::Type::Named(name, arguments) => {
                let Some(id) = self.visible.find(Sort::Type, &name.text) else {
                    self.is_valid = false;
                    return self.visible.report_unknown(Sort::Type, name, None, self.diagnostics);
                };
                let TypeConstructor { arity, expansion, .. } = &self.visible.program.types[id as usize];
                match expansion {
                    _ if *arity as usize != arguments.len() => {
                        let (wanted, given) = (counted(*arity as usize, "argument"), arguments.len());
                        self.error(name, format!("the type `{}` takes {wanted}, but is given {given}", name.text));
                    }
                    Some(expansion) => self.expand(name, expansion, arguments),
                    None => self.apply(id, arguments),
                }
            }
        }
    }

    fn apply(&mut self, id: u32, arguments: &'a [ast::Type]) {
        self.nodes.push(TypeNode::Apply(id, arguments.len() as u32));
        arguments.iter().for_each(|argument| self.read(argument));
    }

    fn expand(&mut self, synonym: &Name, expansion: &Type, arguments: &'a [ast::Type]) {
        let mut read_apart = |argument| {
            let start = self.nodes.len();
            self.read(argument);
            self.nodes.split_off(start)
        };
        let arguments: Vec<_> = arguments.iter().map(&mut read_apart).collect();
        // A synonym whose own declaration was wrong has an empty expansion.
        self.is_valid &= !expansion.0.is_empty();
        for &node in &expansion.0 {
            match node {
                _ if !self.is_valid => return,
                _ if self.nodes.len() > MAX_TYPE_SIZE => {
                    return self.error(synonym, format!("this type expands to more than {MAX_TYPE_SIZE} parts"));
                }
                TypeNode::Variable(parameter) => self.nodes.extend(&arguments[parameter as usize]),
                _ => self.nodes.push(node),
            }
        }
    }
}

fn for_each_name<'a>(written: &'a ast::Type, visit: &mut impl FnMut(&'a Name)) {
    let arguments = match written {
        ast::Type::Variable(_) => return,
        ast::Type::Named(name, arguments) => {
            visit(name);
            arguments
        }
        ast::Type::BuiltIn(_, arguments) => arguments,
    };
    arguments.iter().for_each(|argument| for_each_name(argument, visit));
}

impl Declarer<'_> {
    /// A declared type of a function; `None` after an error.
    pub fn signature(&mut self, written: &ast::Type) -> Option<Type> {
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.diagnostics, None);
        reader.has_numeric_variables = self.reach == Reach::Library;
        reader.read(written);
        reader.finish()
    }

    /// A type without variables; `None` after an error.
    pub fn closed_type(&mut self, written: &ast::Type) -> Option<Type> {
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.diagnostics, Some(&[]));
        reader.read(written);
        reader.finish()
    }

    pub(super) fn declare_types(&mut self, declarations: &[TypeDeclaration]) {
        let (first, first_symbol) = (self.program.types.len(), self.program.symbols.len());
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
            group.members.iter().for_each(|&index| types[first + index].holds_function = holds_function);
        }
        identify_types(declarations, (first, first_symbol), &groups, self.program, self.namespace);
    }

    /// Makes the abstract synonyms among `declarations`, which have been declared from `first` on, types of their own,
    /// and reads again what mentions them.
    pub fn seal(&mut self, declarations: &[TypeDeclaration], first: usize) {
        for name in &self.namespace.abstract_types {
            let Some(&id) = self.namespace.own.types.get(name) else { continue };
            if let Some(hidden) = self.program.types[id as usize].expansion.take() {
                self.program.types[id as usize].holds_function = self.program.holds_function(&hidden);
                self.program.types[id as usize].is_sealed = true;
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
        let (text, arity) = (name.text.clone(), parameters.len() as u32);
        let id = self.program.add_type(TypeConstructor { name: text, arity, expansion, ..TypeConstructor::default() });
        if types::NAMES.contains(&name.text.as_str()) {
            self.error(name, format!("the type `{}` is built in, and cannot be declared again", name.text));
        } else if self.is_first("type", name) {
            self.namespace.own.types.insert(name.text.clone(), id);
        }
        let mut seen = rustc_hash::FxHashSet::default();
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
                    uses.extend(
                        own.get(&name.text)
                            .and_then(|&id| (id as usize).checked_sub(first))
                            .filter(|&index| index < declarations.len()),
                    )
                });
            }
        }
        for group in dependency_groups(&uses) {
            let TypeDeclaration { name, parameters, definition } = &declarations[group.members[0]];
            let TypeDefinition::Synonym(written) = definition else { continue };
            if self.program.types[first + group.members[0]].is_sealed {
                continue;
            }
            if group.is_recursive {
                let error = Diagnostic::new(name.span, format!("the synonym `{}` is defined by itself", name.text));
                self.diagnostics.push(error.hint("a recursive type is declared with `data`".to_owned()));
                continue;
            }
            let visible = Visible::new(self.program, self.namespace, self.reach);
            let mut reader = TypeReader::new(&visible, self.diagnostics, Some(parameters));
            reader.read(written);
            self.program.types[first + group.members[0]].expansion = Some(reader.finish().unwrap_or_default());
        }
    }

    fn constructor_type(&mut self, id: u32, data: &TypeDeclaration, fields: &[ast::Type]) -> Type {
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.diagnostics, Some(&data.parameters));
        for field in fields {
            reader.nodes.push(TypeNode::Apply(types::FUNCTION, 2));
            reader.read(field);
        }
        reader.nodes.extend(Type::generic(id, data.parameters.len() as u32).0);
        reader.finish().unwrap_or_else(crate::types::anything)
    }

    /// Gives the type constructors that the fields mention.
    fn declare_constructors(
        &mut self,
        id: u32,
        data: &TypeDeclaration,
        constructors: &[(Name, Vec<ast::Type>)],
    ) -> Vec<usize> {
        let (first, count) = (self.program.symbols.len() as SymbolId, constructors.len() as u32);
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
