//! Keeping fractions from a value whose type the compiler knows to hold only integers.

use bytecode_spec::Hook;

use super::scan::NO_VARIABLE;
use crate::store::{Marks, Step, Value, tag};
use crate::terms::{Outcome, Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// Marks the variables of a term, and has its suspensions do the same once they are evaluated.
    pub fn make_whole(&mut self, term: Value) -> Step<Outcome> {
        self.walks.start();
        // A guard must not keep the marks of an alternative that it gives up.
        self.store.count_effect();
        self.occurs(NO_VARIABLE, term, Marks::WHOLE)?;
        if !self.walks.sums.is_empty() {
            return self.post_scanned_sums().map(|()| Outcome::Repeat);
        }
        let header = Value::suspension(self.module.metadata().hooks[Hook::Whole as usize], 1, None);
        while let Some(suspension) = self.walks.suspensions.pop() {
            let own = self.store.first(suspension);
            if own.is_suspension() && own != header && !own.is_arithmetic() {
                // All who share it must go on seeing one suspension, so the wrapper takes its place.
                let inner = self.store.duplicate(suspension);
                let wrapper = self.store.allocate(tag::CELL, header, [inner].into_iter());
                self.store.set_cell(suspension, wrapper);
            }
        }
        Ok(Outcome::Value(term))
    }

    /// The same, where only linking has shown whether it is needed. `witness` is a new unknown of the term's type.
    pub fn make_whole_as(&mut self, witness: Value, term: Value) -> Step<Outcome> {
        let is_whole = self.store.attributes(witness).finite == Value::TRUE;
        if is_whole && self.module.metadata().makes_open_unknowns {
            return self.make_whole(term);
        }
        Ok(Outcome::Value(term))
    }

    /// Marks the components of a tuple that are variables.
    pub fn mark_components(&mut self, tuple: Value) -> Outcome {
        for address in self.store.argument_addresses(tuple) {
            let component = self.store.resolve(self.store[address]);
            if self.store.is_variable(component) {
                self.store.note_integer(component);
            }
        }
        Outcome::boolean(true)
    }
}
