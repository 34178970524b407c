//! The types of variables that may stand for functions, which keep ill-typed guesses out.
//!
//! A type is a term on the heap, so backtracking and collection need to know nothing of it. That is also why these
//! types have a unifier of their own.

use bytecode_spec::Module;
use bytecode_spec::key::TUPLE;
use bytecode_spec::types::{self, Type, TypeNode};
use rustc_hash::FxHashMap;

use super::{Attributes, Repeats};
use crate::store::{Step, Store, Value, tag};
use crate::terms::{Solvers, Terms};

/// `int` and `real` are this constructor applied to themselves, and a numeric variable is it applied to a variable.
const NUMBER: u32 = u32::MAX;

/// An unbound variable that knows its type.
#[cold]
pub fn new_typed_variable(store: &mut Store, module: &Module, own: &Type) -> Value {
    let variable = store.new_variable();
    let type_term = instance(store, module, own);
    store.set_attributes(variable, Attributes { type_term, ..Attributes::NONE });
    variable
}

fn type_term(store: &mut Store, constructor: u32, arguments: &[Value]) -> Value {
    store.allocate(tag::STRUCTURE, Value::shape(constructor, arguments.len()), arguments.iter().copied())
}

fn instance(store: &mut Store, module: &Module, scheme: &Type) -> Value {
    let mut variables = FxHashMap::default();
    let term = scheme.fold(|node, arguments| {
        let (term, is_number) = match node {
            TypeNode::Apply(id, _) if module.metadata().types[id as usize].is_sealed => (store.new_variable(), false),
            TypeNode::Apply(id, _) => (type_term(store, id, &arguments), matches!(id, types::INT | types::REAL)),
            TypeNode::Variable(n) | TypeNode::Numeric(n) => {
                (*variables.entry(n).or_insert_with(|| store.new_variable()), matches!(node, TypeNode::Numeric(_)))
            }
        };
        Some(if is_number { type_term(store, NUMBER, &[term]) } else { term })
    });
    term.expect("the verifier has checked every type")
}

impl<S: Solvers> Terms<'_, S> {
    fn unify_types(&mut self, left: Value, right: Value) -> Step<bool> {
        let (mut pairs, mut repeats, mut visited) = (vec![(left, right)], Repeats::default(), 0);
        while let Some((left, right)) =
            pairs.pop().map(|(left, right)| (self.store.resolve(left), self.store.resolve(right)))
        {
            self.count_parts(&mut visited, 1)?;
            if repeats.is_repeat((left, right)) {
                continue;
            }
            let (left, right) = if right.is_cell() { (right, left) } else { (left, right) };
            if left.is_cell() && left != right {
                if self.occurs(left, right, self.store.marks(left))? {
                    return Ok(false);
                }
                self.store.set_cell(left, right);
            } else if self.store.key(left) == self.store.key(right) {
                pairs.extend(
                    self.store.arguments(left).iter().copied().zip(self.store.arguments(right).iter().copied()),
                );
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The types of the arguments that `term` holds, if `term` can have the type `expected`.
    fn argument_types(&mut self, term: Value, expected: Value) -> Step<Option<Vec<Value>>> {
        let (head, held) = (self.store.key(term), self.store.arguments(term).len());
        let arguments: Vec<Value> = (0..held).map(|_| self.store.new_variable()).collect();
        let (own, wanted) = match head.payload() {
            TUPLE => (type_term(self.store, types::TUPLE, &arguments), expected),
            symbol => {
                let own = instance(self.store, self.module, &self.module.metadata().symbols[symbol as usize].signature);
                (
                    own,
                    arguments.iter().rfold(expected, |result, &argument| {
                        type_term(self.store, types::FUNCTION, &[argument, result])
                    }),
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
        while let Some((term, type_term)) = parts.pop().map(|(term, type_term)| (self.store.resolve(term), type_term)) {
            let (attributes, top) = (self.store.attributes(term), self.store.top());
            if attributes.type_term != Value::NIL {
                fits &= self.unify_types(attributes.type_term, type_term)?;
            } else if self.store.is_variable(term) {
                self.store.set_attributes(term, Attributes { type_term, ..attributes });
            } else if let Some(first) = term.is_compound().then(|| first_types.earlier(term, type_term)).flatten() {
                fits &= self.unify_types(first, type_term)?;
            } else if term.as_atom().is_some() || !self.store.arguments(term).is_empty() {
                let types = self.argument_types(term, type_term)?;
                fits &= types.is_some();
                parts.extend(self.store.arguments(term).iter().copied().zip(types.unwrap_or_default()));
            }
            self.count_parts(&mut visited, 1 + self.store.top() - top)?;
        }
        Ok(fits)
    }

    /// Whether a variable may be bound to `guess`. Its arguments get their types either way.
    pub fn fits_type_of(&mut self, variable: Value, guess: Value) -> Step<bool> {
        let known = Some(self.store.attributes(variable).type_term).filter(|&known| known != Value::NIL);
        let type_term = known.unwrap_or_else(|| self.store.new_variable());
        self.spread_type(guess, type_term)
    }
}
