//! What a unit exports, as it is seen from outside.

use crate::complaint::{Complaint, counted};
use crate::names::{Declarer, ambiguity};
use crate::program::Scope;
use crate::syntax::ast::{self, Declaration, Fixity, Item, Name, Sort, TypeDeclaration, TypeDefinition};

#[derive(Default)]
pub struct Exports {
    imported: Vec<(Sort, Name)>,
    own: Vec<(Sort, Name)>,
    /// Each with its number of parameters.
    abstract_types: Vec<(Name, usize)>,
    signatures: Vec<(Vec<Name>, ast::Type)>,
    /// The types that `exports` and `body` declare.
    types: Vec<TypeDeclaration>,
    /// The program's number for the first of `types`.
    first_type: usize,
}

impl Exports {
    pub fn add_imported(&mut self, names: Vec<(Sort, Name)>) {
        self.imported.extend(names);
    }

    /// Notes the items of `exports`, and gives those that are declarations.
    pub fn declarations(&mut self, items: Vec<Item>, declarer: &mut Declarer) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        for item in items {
            match &item {
                Item::Opaque(name, parameters) if declarer.is_first("abstract type", name) => {
                    declarer.namespace.abstract_types.insert(name.text.clone());
                    self.abstract_types.push((name.clone(), parameters.len()));
                }
                Item::Declaration(Declaration::Type(TypeDeclaration { name, definition, .. })) => {
                    self.own.push((Sort::Type, name.clone()));
                    if let TypeDefinition::Data(constructors) = definition {
                        self.own.extend(constructors.iter().map(|(name, _)| (Sort::Value, name.clone())));
                    }
                }
                Item::Declaration(Declaration::Signature(names, written)) => {
                    self.own.extend(names.iter().map(|name| (Sort::Value, name.clone())));
                    self.signatures.push((names.clone(), written.clone()));
                }
                Item::Declaration(Declaration::Rule(..)) => {
                    declarer.complaints.push(Complaint::new(item.span(), "rules belong in `body`"));
                    continue;
                }
                _ => {}
            }
            if let Item::Declaration(declaration) = item {
                declarations.push(declaration);
            }
        }
        declarations
    }

    /// Keeps the type declarations, which are read again once the abstract synonyms among them are hidden.
    /// It must be called before `declarations` are declared.
    pub fn note_body(&mut self, declarations: &[Declaration], declarer: &Declarer) {
        if !self.abstract_types.is_empty() {
            let of_type = |declaration: &Declaration| match declaration {
                Declaration::Type(declaration) => Some(declaration.clone()),
                _ => None,
            };
            self.types = declarations.iter().filter_map(of_type).collect();
            self.first_type = declarer.program.types.len();
        }
    }

    /// Once the body has been checked: hides what abstract synonyms stand for, and gives the exports.
    pub fn scope(mut self, declarer: &mut Declarer) -> Scope {
        let mut scope = Scope::default();
        if declarer.namespace.is_module {
            self.seal(declarer);
            for (sort, name) in &self.own {
                if let Some(&id) = declarer.namespace.own.table(*sort).get(&name.text) {
                    scope.table_mut(*sort).insert(name.text.clone(), id);
                }
            }
            for (sort, name) in &self.imported {
                export_again(*sort, name, &mut scope, declarer);
            }
        } else {
            scope = declarer.namespace.own.clone();
        }
        let visible = declarer.visible();
        let namespace = &*declarer.namespace;
        for (name, id) in &scope.values {
            let is_hidden = namespace.own.values.get(name).is_some_and(|own| own != id);
            let fixity =
                if is_hidden { namespace.imported.fixities.get(name).copied() } else { Some(visible.fixity(name)) };
            if let Some(fixity) = fixity
                && (namespace.is_module || fixity != Fixity::default())
            {
                scope.fixities.insert(name.clone(), fixity);
            }
        }
        scope
    }

    fn seal(&mut self, declarer: &mut Declarer) {
        for (name, arity) in &self.abstract_types {
            let definition = self.types.iter().find(|declaration| declaration.name.text == name.text);
            match definition.map(|declaration| declaration.parameters.len()) {
                _ if self.own.iter().any(|(sort, own)| *sort == Sort::Type && own.text == name.text) => declarer
                    .error(name, format!("`{}` is exported both as abstract and with its definition", name.text)),
                Some(own) if own == *arity => self.own.push((Sort::Type, name.clone())),
                Some(own) => {
                    declarer.error(name, format!("`body` gives `{}` {}", name.text, counted(own, "parameter")))
                }
                None if declarer.namespace.doubtful.contains(&name.text) => {}
                None => declarer.error(name, format!("`body` does not define the type `{}`", name.text)),
            }
        }
        if self.abstract_types.is_empty() || declarer.complaints.count() > 0 {
            return;
        }
        declarer.seal(&self.types, self.first_type);
        for (names, written) in &self.signatures {
            let Some(signature) = declarer.signature(written) else { continue };
            for name in names {
                let id = declarer.namespace.own.values[&name.text];
                declarer.program.symbols[id as usize].signature = signature.clone();
            }
        }
    }
}

fn export_again(sort: Sort, name: &Name, scope: &mut Scope, declarer: &mut Declarer) {
    let id = declarer.namespace.imported.table(sort)[&name.text];
    if let Some(modules) = declarer.namespace.clashes.get(&(sort, name.text.clone())) {
        declarer.complaints.push(ambiguity(name, modules));
    } else if *scope.table_mut(sort).entry(name.text.clone()).or_insert(id) != id {
        let title = format!("two things are exported as `{}`: an imported one, and this module's own", name.text);
        declarer.error(name, title);
    }
}
