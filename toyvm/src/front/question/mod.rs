//! What a machine is asked: the query that its module was built with, or a call from outside.

mod check;
mod json;
mod terms;

use std::sync::Arc;

use bytecode_spec::key::{SymbolId, TUPLE};
use bytecode_spec::metadata::{Metadata, QueryKind, SymbolKind};
use bytecode_spec::types::Type;
use bytecode_spec::{Hook, Module};

pub use self::json::{Arguments, pasted_into};
use self::terms::{Term, Terms};
use crate::builtins::Host;
use crate::engine::{Goal, Start};
use crate::front::Error;
use crate::store::{Number, Store, Value, tag};
use crate::terms::new_typed_variable;

pub struct Question {
    /// Each of its results is a list: a value, unless the reply is `Answers`, and then what its variables stand for.
    pub goal: Arc<Goal>,
    pub reply: Reply,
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
    hook: Hook,
    function: SymbolId,
    terms: Terms,
    /// What each name in the terms means.
    symbols: Vec<SymbolId>,
    variable_types: Vec<Type>,
}

impl Question {
    fn new(start: Start, reply: Reply, variables: Vec<String>, host: Host) -> Self {
        Self { goal: Arc::new(Goal::new(start, variables, host, reply == Reply::Action)), reply }
    }

    pub fn query(module: &Module, host: Host) -> Option<Self> {
        let query = module.metadata().query.as_ref()?;
        let (reply, variables) = match &query.kind {
            QueryKind::Goal { variables } => (Reply::Answers, variables.clone()),
            QueryKind::Expression => (Reply::FirstValue, Vec::new()),
            QueryKind::Action => (Reply::Action, Vec::new()),
        };
        Some(Self::new(Start::Function(query.entry), reply, variables, host))
    }

    pub fn call(metadata: &Metadata, function: &str, mut arguments: Arguments, host: Host) -> Result<Self, Error> {
        let variables = std::mem::take(&mut arguments.variables.all);
        let call = check::check(metadata, function, arguments, variables.len()).map_err(Error::request)?;
        let (reply, variables) =
            if call.hook == Hook::NormalForm { (Reply::Values, variables) } else { (Reply::Action, Vec::new()) };
        let start = Start::Hook(call.hook, Box::new(move |store, module| call.build(store, module)));
        Ok(Self::new(start, reply, variables, host))
    }
}

impl Call {
    /// Builds the argument of its hook.
    fn build(&self, store: &mut Store, module: &Module) -> Value {
        let variables: Vec<_> = self.variable_types.iter().map(|own| variable_of_type(store, module, own)).collect();
        let mut values = Vec::new();
        for &term in &self.terms.all {
            let first_part = values.len() - term.part_count();
            let parts = values[first_part..].iter().copied();
            let value = match term {
                Term::Integer(n) => store.new_number(Number::Small(n)),
                Term::Number(position) => store.new_number(self.terms.numbers[position as usize].clone()),
                Term::Char(c) => Value::char(c),
                Term::Text(start, end) => store.string(&self.terms.text[start as usize..end as usize]),
                Term::Variable(number) => variables[number as usize],
                Term::List(_) => store.list(parts),
                Term::Tuple(_) => store.applied(TUPLE, parts),
                Term::Applied(name, _) => store.applied(self.symbols[name as usize], parts),
            };
            values.truncate(first_part);
            values.push(value);
        }
        let (metadata, arguments) = (module.metadata(), values.into_iter());
        let symbol = &metadata.symbols[self.function as usize];
        let (first, rest) = (arguments.clone().take(symbol.arity as usize), arguments.skip(symbol.arity as usize));
        let head = match symbol.kind {
            SymbolKind::Function { entry } if first.len() == symbol.arity as usize => {
                store.allocate(tag::CELL, Value::suspension(entry, first.len(), None), first)
            }
            _ => store.applied(self.function, first),
        };
        let apply = Value::suspension(metadata.hooks[Hook::ApplyOnce as usize], 2, None);
        let result =
            rest.fold(head, |function, argument| store.allocate(tag::CELL, apply, [function, argument].into_iter()));
        if self.hook == Hook::NormalForm { store.list([result].into_iter().chain(variables)) } else { result }
    }
}

fn variable_of_type(store: &mut Store, module: &Module, own: &Type) -> Value {
    if own.constructors().any(|id| module.metadata().types[id as usize].holds_function) {
        return new_typed_variable(store, module, own);
    }
    let content = if module.holds_only_integers(own) { Value::UNBOUND_INTEGER } else { Value::UNBOUND };
    store.allocate(tag::CELL, content, [].into_iter())
}
