//! Copying a term with a new variable in the place of each suspension.

use super::Repeats;
use crate::machine::{Machine, Step};
use crate::value::{Marks, Value, tag};

impl Machine<'_> {
    /// The pairs of variable and suspension are left open. A variable's value never holds a suspension, so no evaluation
    /// can lead back to itself. Remembered parts have no suspensions, and are not copied.
    pub(super) fn skeleton(&mut self, term: Value, marks: Marks) -> Step<Value> {
        let root = self.heap.new_variable();
        self.heap.words[root.address()] = term;
        // Each of these is the address of a word that is still the original's.
        self.scratch.values.clear();
        self.scratch.values.push(root);
        let (mut copies, mut visited) = (Repeats::default(), 0);
        while let Some(slot) = self.scratch.values.pop().map(Value::address) {
            self.count_parts(&mut visited, 1)?;
            let original = self.heap.resolve(self.heap.words[slot]);
            self.heap.words[slot] = if original.is_compound() {
                self.copy_outermost(original, &mut copies)
            } else if self.heap.is_suspended(original) {
                let variable = self.heap.new_marked_variable(marks);
                self.scratch.open.extend([variable, original]);
                variable
            } else {
                original
            };
        }
        Ok(self.heap.first(root))
    }

    /// Leaves the arguments of the copy to be replaced.
    #[inline(always)]
    fn copy_outermost(&mut self, original: Value, copies: &mut Repeats<Value, Value>) -> Value {
        if self.scratch.remembered.get(original, &self.choices).is_some() {
            return original;
        }
        if let Some(copy) = copies.earlier(original, Value::pointer(original.tag(), self.heap.top)) {
            return copy;
        }
        let copy = self.heap.duplicate(original);
        let slots = self.heap.argument_addresses(copy).rev();
        self.scratch.values.extend(slots.map(|address| Value::pointer(tag::CELL, address)));
        copy
    }
}
