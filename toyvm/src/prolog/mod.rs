//! The primitives that compiled Prolog needs. Its terms hold no suspensions; see [`bytecode_spec::prolog`].

mod arithmetic;
mod order;
mod terms;

use bytecode_spec::Primitive::*;
use bytecode_spec::key::{CONS, NIL, TUPLE};
use bytecode_spec::metadata::SymbolKind;
use bytecode_spec::prolog::{ATOM_ARITY, kind};

use crate::answers;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::{Value, tag};

const FLOAT: Value = Value::shape(TUPLE, 1);

fn misuse() -> Stop {
    Stop::error("the module gives a Prolog primitive an argument that it does not take")
}

impl<'m> Machine<'m> {
    #[inline(never)]
    pub fn prolog_primitive(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        let position = |fence: Value| fence.as_int().and_then(|n| usize::try_from(n).ok()).ok_or_else(misuse);
        let result = match (call.primitive, arguments) {
            (Fence, _) => Value::int(self.raise_fence(call)? as i64),
            (Cut, &[fence, stays]) => {
                self.cut_to_fence(position(fence)?, stays == Value::TRUE).map(|()| Value::TRUE)?
            }
            (Lower, &[fence]) => self.lower_fence(position(fence)?).map(|()| Value::TRUE)?,
            (IsKind, &[kinds, term]) => Value::boolean(kinds.as_int().ok_or_else(misuse)? & self.kind_of(term) != 0),
            (Calculate, &[operation, left, right]) => self.calculate_prolog(operation, left, right)?,
            (Order, &[left, right]) => Value::int(self.standard_order(left, right) as i64),
            (Sort, &[pairs, unique]) => self.sort_pairs(pairs, unique == Value::TRUE)?,
            (Functor, &[term]) => self.functor(term),
            (Argument, &[position, term]) => self.argument(position, term)?,
            (Extend, &[term, more]) => self.extend_term(term, more)?,
            (Variables, &[term]) => self.term_variables(term),
            (Rename, &[term, is_collected]) => self.rename(term, is_collected == Value::TRUE)?,
            (FindAtom, &[name]) => self.find_atom(name),
            (Complain, &[message, culprit]) => {
                return Err(self.complaint(self.atom_name(message).ok_or_else(misuse)?, culprit));
            }
            _ => return Err(misuse()),
        };
        Ok(Outcome::Value(result))
    }

    fn find_atom(&mut self, name: Value) -> Value {
        let mut atoms = (0..self.module.metadata().symbols.len() as u32).map(Value::atom);
        let found = self.heap.text(name).and_then(|name| atoms.find(|&atom| self.atom_name(atom) == Some(&name)));
        self.heap.list(found.into_iter())
    }

    /// An error whose message has a term in the place of `~`.
    fn complaint(&self, message: &str, culprit: Value) -> Stop {
        Stop::error(message.replacen('~', &answers::excerpt(self, culprit), 1))
    }

    /// For a resolved value, as are all of these.
    fn kind_of(&self, term: Value) -> i64 {
        match term.tag() {
            tag::CELL => kind::VARIABLE,
            tag::INT | tag::BOXED => kind::INTEGER,
            tag::STRUCTURE if self.heap.first(term) == FLOAT && self.held(term).is_number() => kind::FLOAT,
            tag::STRUCTURE | tag::LIST => kind::COMPOUND,
            _ => kind::ATOM,
        }
    }

    fn held(&self, float: Value) -> Value {
        self.heap.resolve(self.heap.arguments(float)[0])
    }

    /// The number that an integer is, or that a float holds.
    fn bare_number(&self, term: Value) -> Option<Value> {
        match self.kind_of(term) {
            kind::INTEGER => Some(term),
            kind::FLOAT => Some(self.held(term)),
            _ => None,
        }
    }

    /// The name of an atom or a compound term.
    pub fn atom_name(&self, term: Value) -> Option<&'m str> {
        let id = match term.tag() {
            tag::LIST | tag::STRUCTURE => self.heap.key(term).payload(),
            _ => term.as_atom()?,
        };
        let symbol = self.module.metadata().symbols.get(id as usize)?;
        match (id, symbol.kind) {
            (NIL, _) => Some("[]"),
            (CONS, _) => Some("[|]"),
            (_, SymbolKind::Constructor { .. }) if symbol.arity == ATOM_ARITY => Some(&symbol.name),
            _ => None,
        }
    }
}
