//! The primitives that compiled Prolog needs. Its terms hold no suspensions; see [`bytecode_spec::prolog`].

mod arithmetic;
mod order;
mod terms;

use bytecode_spec::key::TUPLE;
use bytecode_spec::primitive::Prolog as Operation;
use bytecode_spec::prolog::kind;
use bytecode_spec::{Module, Primitive};

use super::writing::excerpt;
use crate::builtins::Bags;
use crate::constraints::{Solvers, View};
use crate::store::{Step, Stop, Store, Value, tag};
use crate::terms::atom_name;

const FLOAT: Value = Value::shape(TUPLE, 1);

fn misuse() -> Stop {
    Stop::error("the module gives a Prolog primitive an argument that it does not take")
}

/// A store, and what is needed to run Prolog's primitives in it.
pub struct Prolog<'a> {
    store: &'a mut Store,
    solvers: &'a Solvers,
    module: &'a Module,
    bags: &'a Bags,
    /// Those of the goal's variables, which a message must not give to others.
    names: &'a [String],
}

impl<'a> Prolog<'a> {
    #[inline(always)]
    pub fn new(
        store: &'a mut Store,
        solvers: &'a Solvers,
        module: &'a Module,
        bags: &'a Bags,
        names: &'a [String],
    ) -> Self {
        Self { store, solvers, module, bags, names }
    }

    #[inline(never)]
    pub fn run(&mut self, primitive: Primitive, operands: &[Value]) -> Step<Value> {
        use Operation::*;
        Ok(match Operation::new(primitive, operands) {
            IsKind { kinds, term } => Value::boolean(kinds.as_int().ok_or_else(misuse)? & self.kind_of(term) != 0),
            Calculate { operation, left, right } => self.calculate_prolog(operation, left, right)?,
            Order { left, right } => Value::int(self.standard_order(left, right) as i64),
            Sort { pairs, unique } => self.sort_pairs(pairs, unique == Value::TRUE)?,
            Functor { term } => self.functor(term),
            Argument { position, term } => self.argument(position, term)?,
            Extend { term, more } => self.extend_term(term, more)?,
            Variables { term } => self.term_variables(term),
            Rename { term, is_collected } => self.rename(term, is_collected == Value::TRUE)?,
            FindAtom { name } => self.find_atom(name),
            Complain { message, culprit } => {
                return Err(self.complaint(self.atom_name(message).ok_or_else(misuse)?, culprit));
            }
        })
    }

    fn find_atom(&mut self, name: Value) -> Value {
        let mut atoms = (0..self.module.metadata().symbols.len() as u32).map(Value::atom);
        let found = self.store.text(name).and_then(|name| atoms.find(|&atom| self.atom_name(atom) == Some(&name)));
        self.store.list(found.into_iter())
    }

    /// An error whose message has a term in the place of `~`.
    fn complaint(&self, message: &str, culprit: Value) -> Stop {
        Stop::error(message.replacen(
            '~',
            &excerpt(View::new(self.store, self.solvers, self.module), self.names, culprit),
            1,
        ))
    }

    /// For a resolved value, as are all of these.
    fn kind_of(&self, term: Value) -> i64 {
        match term.tag() {
            tag::CELL => kind::VARIABLE,
            tag::INT | tag::BOXED => kind::INTEGER,
            tag::STRUCTURE if self.store.first(term) == FLOAT && self.held(term).is_number() => kind::FLOAT,
            tag::STRUCTURE | tag::LIST => kind::COMPOUND,
            _ => kind::ATOM,
        }
    }

    fn held(&self, float: Value) -> Value {
        self.store.resolve(self.store.arguments(float)[0])
    }

    /// The number that an integer is, or that a float holds.
    fn bare_number(&self, term: Value) -> Option<Value> {
        match self.kind_of(term) {
            kind::INTEGER => Some(term),
            kind::FLOAT => Some(self.held(term)),
            _ => None,
        }
    }

    fn atom_name(&self, term: Value) -> Option<&'a str> {
        atom_name(self.store, self.module, term)
    }
}
