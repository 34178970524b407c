//! Keeping fractions from a value whose type the compiler knows to hold only integers.

use bytecode_spec::Hook;

use super::scan::NO_VARIABLE;
use crate::machine::{Machine, Step};
use crate::primitives::Outcome;
use crate::value::{Marks, Value, tag};

impl Machine<'_> {
    /// Marks the variables of a term, and has its suspensions do the same once they are evaluated.
    pub fn make_whole(&mut self, term: Value) -> Step<Outcome> {
        self.scratch.start();
        // A guard must not keep the marks of an alternative that it gives up.
        self.effects += 1;
        self.occurs(NO_VARIABLE, term, Marks::WHOLE)?;
        if !self.scratch.sums.is_empty() {
            return self.post_scanned_sums().map(|()| Outcome::Repeat);
        }
        let header = Value::suspension(self.module.metadata().hooks[Hook::Whole as usize], 1, None);
        while let Some(suspension) = self.scratch.suspensions.pop() {
            let own = self.heap.first(suspension);
            if own.is_suspension() && own != header && !own.is_arithmetic() {
                // All who share it must go on seeing one suspension, so the wrapper takes its place.
                let inner = self.heap.duplicate(suspension);
                let wrapper = self.heap.allocate(tag::CELL, header, [inner].into_iter());
                self.heap.set_cell(suspension, wrapper);
            }
        }
        Ok(Outcome::Value(term))
    }

    /// The same, where only linking has shown whether it is needed. `witness` is a new unknown of the term's type.
    pub fn make_whole_as(&mut self, witness: Value, term: Value) -> Step<Outcome> {
        let is_whole = self.attributes(witness).finite == Value::TRUE;
        if is_whole && self.module.metadata().makes_open_unknowns {
            return self.make_whole(term);
        }
        Ok(Outcome::Value(term))
    }

    /// Marks the components of a tuple that are variables.
    pub fn mark_components(&mut self, tuple: Value) -> Outcome {
        for address in self.heap.argument_addresses(tuple) {
            let component = self.heap.resolve(self.heap.words[address]);
            if self.heap.is_variable(component) {
                self.note_integer(component);
            }
        }
        Outcome::boolean(true)
    }
}
