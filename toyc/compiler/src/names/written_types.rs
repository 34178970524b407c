//! Resolves the names in a type as it is written, and expands its synonyms.

use bytecode_spec::types::{MAX_TYPE_SIZE, Type, TypeNode};
use bytecode_spec::unifier::Work;
use rustc_hash::FxHashMap;

use super::Declarer;
use super::visible::{Reach, Visible};
use crate::complaint::{Complaint, Complaints, counted};
use crate::program::TypeConstructor;
use crate::syntax::ast::{self, Name, Sort};

/// Translates written types that share their variables.
pub(super) struct TypeReader<'a> {
    visible: &'a Visible<'a>,
    complaints: &'a mut Complaints,
    variables: FxHashMap<&'a str, u32>,
    /// Whether a variable that is not a parameter is an error.
    closed: bool,
    has_numeric_variables: bool,
    pub nodes: Vec<TypeNode>,
    is_valid: bool,
}

impl<'a> TypeReader<'a> {
    pub(super) fn new(
        visible: &'a Visible<'a>,
        complaints: &'a mut Complaints,
        parameters: Option<&'a [Name]>,
    ) -> Self {
        let variables = parameters.unwrap_or_default().iter().map(|name| name.text.as_str()).zip(0..).collect();
        let closed = parameters.is_some();
        Self { visible, complaints, variables, closed, has_numeric_variables: false, nodes: Vec::new(), is_valid: true }
    }

    fn error(&mut self, name: &Name, message: String) {
        self.complaints.push(Complaint::new(name.span, message));
        self.is_valid = false;
    }

    pub(super) fn finish(self) -> Option<Type> {
        self.is_valid.then_some(Type(self.nodes))
    }

    pub(super) fn read(&mut self, written: &'a ast::Type) {
        match written {
            ast::Type::Variable(name) | ast::Type::Named(name, _)
                if self.is_valid && self.nodes.len() >= MAX_TYPE_SIZE =>
            {
                self.error(name, format!("this type has more than {MAX_TYPE_SIZE} parts"))
            }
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
                    return self.visible.report_unknown(Sort::Type, name, None, self.complaints);
                };
                let TypeConstructor { arity, expansion, .. } = &self.visible.program.types[id as usize];
                match expansion {
                    _ if *arity as usize != arguments.len() => {
                        let wanted = counted(*arity as usize, "argument");
                        let given = arguments.len();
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
        for argument in arguments {
            self.read(argument);
        }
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

impl Declarer<'_> {
    /// Counts the type that `name` is to get against the limit on large types; `false` once that limit is passed.
    pub(super) fn affords(&mut self, own: &Type, name: &Name) -> bool {
        let before = self.type_work;
        self.type_work.add(own.0.len());
        if let Some(error) = self.type_work.refusal(before, name.span) {
            self.complaints.push(error);
        }
        !self.type_work.is_exhausted()
    }

    /// A declared type of a function; `None` after an error.
    pub fn signature(&mut self, written: &ast::Type) -> Option<Type> {
        if self.type_work.is_exhausted() {
            return None;
        }
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.complaints, None);
        reader.has_numeric_variables = self.reach == Reach::Library;
        reader.read(written);
        reader.finish()
    }

    /// A type without variables; `None` after an error.
    pub fn closed_type(&mut self, written: &ast::Type) -> Option<Type> {
        let visible = Visible::new(self.program, self.namespace, self.reach);
        let mut reader = TypeReader::new(&visible, self.complaints, Some(&[]));
        reader.read(written);
        reader.finish()
    }
}
