//! Copying a term with a new variable in the place of each suspension.

use super::Repeats;
use crate::store::{Marks, Step, Value};
use crate::terms::{Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// The pairs of variable and suspension are left open. A variable's value never holds a suspension, so no evaluation
    /// can lead back to itself. Remembered parts have no suspensions, and are not copied.
    pub(super) fn skeleton(&mut self, term: Value, marks: Marks) -> Step<Value> {
        let root = self.store.new_variable();
        self.store.overwrite(root.address(), term);
        self.walks.uncopied.clear();
        self.walks.uncopied.push(root.address());
        let (mut copies, mut visited) = (Repeats::default(), 0);
        while let Some(slot) = self.walks.uncopied.pop() {
            self.count_parts(&mut visited, 1)?;
            let original = self.store.resolve(self.store[slot]);
            let copy = if original.is_compound() {
                self.copy_outermost(original, &mut copies)
            } else if self.store.is_suspended(original) {
                let variable = self.store.new_marked_variable(marks);
                self.walks.open.extend([variable, original]);
                variable
            } else {
                original
            };
            self.store.overwrite(slot, copy);
        }
        Ok(self.store.first(root))
    }

    /// Leaves the arguments of the copy to be replaced.
    #[inline(always)]
    fn copy_outermost(&mut self, original: Value, copies: &mut Repeats<Value, Value>) -> Value {
        if self.store.remembered(original).is_some() {
            return original;
        }
        if let Some(copy) = copies.earlier(original, Value::pointer(original.tag(), self.store.top())) {
            return copy;
        }
        let copy = self.store.duplicate(original);
        self.walks.uncopied.extend(self.store.argument_addresses(copy).rev());
        copy
    }
}
