//! Taking terms apart, building them, and copying them.

use super::Prolog;
use bytecode_spec::key::{CONS, NIL};
use bytecode_spec::prolog::{ATOM_ARITY, kind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::store::{Choice, Step, Stop, Value, tag};

impl Prolog<'_> {
    /// The name and the arity, as a pair.
    pub(super) fn functor(&mut self, term: Value) -> Value {
        let parts = match self.kind_of(term) {
            kind::COMPOUND => {
                [Value::atom(self.store.key(term).payload()), Value::int(self.store.arguments(term).len() as i64)]
            }
            _ => [term, Value::int(0)],
        };
        // What is no atom may not be split from its arguments.
        self.store.tuple(if self.atom_name(term).is_some() { parts } else { [term, Value::int(0)] })
    }

    pub(super) fn argument(&self, position: Value, term: Value) -> Step<Value> {
        let index = position.as_int().and_then(|position| usize::try_from(position - 1).ok());
        let argument = index.and_then(|index| self.store.arguments(term).get(index));
        let argument = self.store.resolve(*argument.ok_or(Stop::Fail)?);
        if self.store.is_suspended(argument) { Err(super::misuse()) } else { Ok(argument) }
    }

    /// An atom or a compound term with further arguments.
    pub(super) fn extend_term(&mut self, term: Value, more: Value) -> Step<Value> {
        if self.atom_name(term).is_none() {
            return Err(self.complaint("an atom or a compound term is needed, but ~ is given", term));
        }
        let (symbol, mut arguments) = (self.store.key(term).payload(), self.store.arguments(term).to_vec());
        arguments.extend(self.store.elements(more).0);
        let fits = match (symbol, arguments.len()) {
            (_, 0) | (CONS, 2) => true,
            (CONS | NIL, _) => false,
            (_, count) => count < ATOM_ARITY as usize,
        };
        if !fits {
            return Err(self.complaint(&format!("~ cannot have {} arguments", arguments.len()), term));
        }
        Ok(self.store.applied(symbol, arguments.into_iter()))
    }

    /// From left to right.
    pub(super) fn term_variables(&mut self, term: Value) -> Value {
        let (mut waiting, mut seen, mut variables) = (vec![term], FxHashSet::default(), Vec::new());
        while let Some(part) = waiting.pop().map(|part| self.store.resolve(part)) {
            if !part.is_inline() && seen.insert(part) {
                if self.store.is_variable(part) {
                    variables.push(part);
                }
                waiting.extend(self.store.arguments(part).iter().rev());
            }
        }
        self.store.list(variables.into_iter())
    }

    /// A copy with new variables. A constrained variable cannot be copied here, but if the copy `is_collected`, one
    /// that the search has made is left for the bag, which copies its constraints too.
    pub(super) fn rename(&mut self, term: Value, is_collected: bool) -> Step<Value> {
        if term.is_inline() {
            return Ok(term);
        }
        let closing = self.bags.extents().next_back().filter(|_| is_collected);
        let inner =
            closing.and_then(|(closing, _)| self.store.choices().get(closing)).map_or(usize::MAX, Choice::heap_top);
        let root = self.store.cons(term, Value::NIL);
        // Each of these is the address of a word that is still the original's.
        let (mut slots, mut copies) = (vec![root.address()], FxHashMap::default());
        while let Some(slot) = slots.pop() {
            let original = self.store.resolve(self.store[slot]);
            let copy = match (original.tag(), copies.get(&original)) {
                (_, Some(&copy)) => copy,
                (tag::LIST | tag::STRUCTURE, _) => {
                    let copy = self.store.duplicate(original);
                    slots.extend(self.store.argument_addresses(copy).rev());
                    copy
                }
                (tag::CELL, _) if self.store.first(original).is_unbound() => self.store.new_variable(),
                (tag::CELL, _) if original.address() < inner => {
                    return Err(Stop::error(if is_collected {
                        "a solution that is being collected holds a constrained variable from outside the search"
                    } else {
                        "a term that holds a constrained variable cannot be copied"
                    }));
                }
                _ => original,
            };
            if copy != original {
                copies.insert(original, copy);
            }
            self.store.overwrite(slot, copy);
        }
        Ok(self.store.first(root))
    }
}
