//! What a machine is asked: the query that its module was built with, or a call from outside.

mod check;
mod json;
mod terms;
mod unifier;

use bytecode_spec::key::{SymbolId, TUPLE};
use bytecode_spec::metadata::{Metadata, QueryKind, SymbolKind};
use bytecode_spec::types::Type;
use bytecode_spec::{Hook, Module};

pub use self::json::{Arguments, pasted_into};
use self::terms::{Term, Terms};
use crate::Error;
use crate::host::Host;
use crate::machine::Machine;
use crate::number::Number;
use crate::value::{Value, tag};

pub struct Question {
    pub start: Start,
    pub reply: Reply,
    /// A result is a list: a value, unless the reply is `Answers`, and then what these stand for.
    pub variables: Vec<String>,
    pub host: Host,
}

pub enum Start {
    Query(u32),
    Call(Call),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Answers,
    FirstValue,
    Values,
    /// Like `FirstValue`, but the list may be empty.
    Action,
}

/// A function and arguments that fit its type.
pub struct Call {
    /// What is done with the call that has been built.
    pub hook: Hook,
    function: SymbolId,
    terms: Terms,
    /// What each name in the terms means.
    symbols: Vec<SymbolId>,
    variable_types: Vec<Type>,
}

impl Question {
    pub fn query(module: &Module, host: Host) -> Option<Self> {
        let query = module.metadata().query.as_ref()?;
        let (reply, variables) = match &query.kind {
            QueryKind::Goal { variables } => (Reply::Answers, variables.clone()),
            QueryKind::Expression => (Reply::FirstValue, Vec::new()),
            QueryKind::Action => (Reply::Action, Vec::new()),
        };
        Some(Self { start: Start::Query(query.entry), reply, variables, host })
    }

    pub fn call(metadata: &Metadata, function: &str, mut arguments: Arguments, host: Host) -> Result<Self, Error> {
        let variables = std::mem::take(&mut arguments.variables.all);
        let call = check::check(metadata, function, arguments, variables.len()).map_err(Error::request)?;
        let (reply, variables) =
            if call.hook == Hook::NormalForm { (Reply::Values, variables) } else { (Reply::Action, Vec::new()) };
        Ok(Self { start: Start::Call(call), reply, variables, host })
    }
}

impl Machine<'_> {
    /// Builds the argument of a call's hook.
    pub fn build_call(&mut self, call: &Call) -> Value {
        let variables: Vec<_> = call.variable_types.iter().map(|own| self.variable_of_type(own)).collect();
        let mut values = Vec::new();
        for &term in &call.terms.all {
            let first_part = values.len() - term.part_count();
            let parts = values[first_part..].iter().copied();
            let value = match term {
                Term::Integer(n) => self.store_number(Number::Small(n)),
                Term::Number(position) => self.store_number(call.terms.numbers[position as usize].clone()),
                Term::Char(c) => Value::char(c),
                Term::Text(start, end) => self.heap.string(&call.terms.text[start as usize..end as usize]),
                Term::Variable(number) => variables[number as usize],
                Term::List(_) => self.heap.list(parts),
                Term::Tuple(_) => self.heap.applied(TUPLE, parts),
                Term::Applied(name, _) => self.heap.applied(call.symbols[name as usize], parts),
            };
            values.truncate(first_part);
            values.push(value);
        }
        let (metadata, arguments) = (self.module.metadata(), values.into_iter());
        let symbol = &metadata.symbols[call.function as usize];
        let (first, rest) = (arguments.clone().take(symbol.arity as usize), arguments.skip(symbol.arity as usize));
        let head = match symbol.kind {
            SymbolKind::Function { entry } if first.len() == symbol.arity as usize => {
                self.heap.allocate(tag::CELL, Value::suspension(entry, first.len(), None), first)
            }
            _ => self.heap.applied(call.function, first),
        };
        let apply = Value::suspension(metadata.hooks[Hook::ApplyOnce as usize], 2, None);
        let result = rest
            .fold(head, |function, argument| self.heap.allocate(tag::CELL, apply, [function, argument].into_iter()));
        if call.hook == Hook::NormalForm { self.heap.list([result].into_iter().chain(variables)) } else { result }
    }

    fn variable_of_type(&mut self, own: &Type) -> Value {
        if own.constructors().any(|id| self.module.metadata().types[id as usize].holds_function) {
            return self.new_typed_variable(own);
        }
        let content = if self.module.holds_only_integers(own) { Value::UNBOUND_INTEGER } else { Value::UNBOUND };
        self.heap.allocate(tag::CELL, content, [].into_iter())
    }
}
