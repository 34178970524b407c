//! Copying a term with something else in the place of each suspension.

use super::Repeats;
use crate::machine::{Machine, Step};
use crate::value::{Value, tag};

impl Machine<'_> {
    /// `stand_in` is asked from left to right. Remembered parts have no suspensions, and are not copied.
    pub(super) fn replace_suspensions(
        &mut self,
        term: Value,
        mut stand_in: impl FnMut(&mut Self, Value) -> Value,
    ) -> Step<Value> {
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
                stand_in(self, original)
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
