//! The types of variables that may stand for functions, which keep ill-typed guesses out.
//!
//! A type is a term on the heap, so backtracking and collection need to know nothing of it.

use bytecode_spec::key::TUPLE;
use bytecode_spec::types::{self, Type, TypeNode};
use rustc_hash::FxHashMap;

use super::{Attributes, Repeats};
use crate::machine::{Machine, Step};
use crate::value::{Value, tag};

/// `int` and `real` are this constructor applied to themselves, and a numeric variable is it applied to a variable.
const NUMBER: u32 = u32::MAX;

impl Machine<'_> {
    #[cold]
    pub fn new_typed_variable(&mut self, own: &Type) -> Value {
        let (variable, type_term) = (self.heap.new_variable(), self.instance(own));
        self.set_attributes(variable, Attributes { type_term, ..Attributes::NONE });
        variable
    }

    fn type_term(&mut self, constructor: u32, arguments: &[Value]) -> Value {
        self.heap.allocate(tag::STRUCTURE, Value::shape(constructor, arguments.len()), arguments.iter().copied())
    }

    fn instance(&mut self, scheme: &Type) -> Value {
        let mut variables = FxHashMap::default();
        let term = scheme.fold(|node, arguments| {
            let (term, is_number) = match node {
                TypeNode::Apply(id, _) if self.module.metadata().types[id as usize].is_sealed => {
                    (self.heap.new_variable(), false)
                }
                TypeNode::Apply(id, _) => (self.type_term(id, &arguments), matches!(id, types::INT | types::REAL)),
                TypeNode::Variable(n) | TypeNode::Numeric(n) => (
                    *variables.entry(n).or_insert_with(|| self.heap.new_variable()),
                    matches!(node, TypeNode::Numeric(_)),
                ),
            };
            Some(if is_number { self.type_term(NUMBER, &[term]) } else { term })
        });
        term.expect("the verifier has checked every type")
    }

    fn unify_types(&mut self, left: Value, right: Value) -> Step<bool> {
        let (mut pairs, mut repeats, mut visited) = (vec![(left, right)], Repeats::default(), 0);
        while let Some((left, right)) =
            pairs.pop().map(|(left, right)| (self.heap.resolve(left), self.heap.resolve(right)))
        {
            self.count_parts(&mut visited, 1)?;
            if repeats.is_repeat((left, right)) {
                continue;
            }
            let (left, right) = if right.is_cell() { (right, left) } else { (left, right) };
            if left.is_cell() && left != right {
                if self.occurs(left, right, self.marks(left))? {
                    return Ok(false);
                }
                self.heap.set_cell(left, right);
            } else if self.heap.key(left) == self.heap.key(right) {
                pairs.extend(self.heap.arguments(left).iter().copied().zip(self.heap.arguments(right).iter().copied()));
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The types of the arguments that `term` holds, if `term` can have the type `expected`.
    fn argument_types(&mut self, term: Value, expected: Value) -> Step<Option<Vec<Value>>> {
        let (head, held) = (self.heap.key(term), self.heap.arguments(term).len());
        let arguments: Vec<Value> = (0..held).map(|_| self.heap.new_variable()).collect();
        let (own, wanted) = match head.payload() {
            TUPLE => (self.type_term(types::TUPLE, &arguments), expected),
            symbol => {
                let own = self.instance(&self.module.metadata().symbols[symbol as usize].signature);
                (
                    own,
                    arguments
                        .iter()
                        .rfold(expected, |result, &argument| self.type_term(types::FUNCTION, &[argument, result])),
                )
            }
        };
        Ok(self.unify_types(own, wanted)?.then_some(arguments))
    }

    /// Passes a type on to the variables in `term`, and tells whether it fitted everywhere.
    ///
    /// A binding goes ahead even if it does not, as when an `int` is given for a `real`.
    pub(super) fn spread_type(&mut self, term: Value, type_term: Value) -> Step<bool> {
        let (mut parts, mut fits) = (vec![(term, type_term)], true);
        let (mut first_types, mut visited) = (Repeats::default(), 0);
        while let Some((term, type_term)) = parts.pop().map(|(term, type_term)| (self.heap.resolve(term), type_term)) {
            let (attributes, top) = (self.attributes(term), self.heap.top);
            if attributes.type_term != Value::NIL {
                fits &= self.unify_types(attributes.type_term, type_term)?;
            } else if self.heap.is_variable(term) {
                self.set_attributes(term, Attributes { type_term, ..attributes });
            } else if let Some(first) = term.is_compound().then(|| first_types.earlier(term, type_term)).flatten() {
                fits &= self.unify_types(first, type_term)?;
            } else if term.as_atom().is_some() || !self.heap.arguments(term).is_empty() {
                let types = self.argument_types(term, type_term)?;
                fits &= types.is_some();
                parts.extend(self.heap.arguments(term).iter().copied().zip(types.unwrap_or_default()));
            }
            self.count_parts(&mut visited, 1 + self.heap.top - top)?;
        }
        Ok(fits)
    }

    /// Whether a variable may be bound to `guess`. Its arguments get their types either way.
    pub fn fits_type_of(&mut self, variable: Value, guess: Value) -> Step<bool> {
        let known = Some(self.attributes(variable).type_term).filter(|&known| known != Value::NIL);
        let type_term = known.unwrap_or_else(|| self.heap.new_variable());
        self.spread_type(guess, type_term)
    }
}
