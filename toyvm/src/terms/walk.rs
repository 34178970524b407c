//! Walking two terms side by side.

use bytecode_spec::Hook;

use super::Pairs;
use crate::store::{Step, Value, is_time_to_look, small_arithmetic, tag};
use crate::terms::{Outcome, Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// Looks at the limits now and then, during a walk that has visited `more` parts.
    #[inline(always)]
    pub(super) fn count_parts(&self, visited: &mut usize, more: usize) -> Step {
        if is_time_to_look(visited, more) { self.check_limits() } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&self) -> Step {
        self.store.check_limits(self.walks.bytes() + self.solvers.memory_bytes())
    }

    /// Resolves a value, and computes it if it is suspended arithmetic on known integers. The compiler may have done that
    /// early, and answers must not depend on whether it has.
    #[inline(always)]
    pub(super) fn look(&mut self, mut value: Value) -> Value {
        while value.is_cell() {
            let content = self.store.first(value);
            if !content.is_value() {
                return if content.is_arithmetic() { self.calculate(value) } else { value };
            }
            value = content;
        }
        value
    }

    #[inline(never)]
    fn calculate(&mut self, suspension: Value) -> Value {
        let mut waiting = vec![suspension];
        while let Some(&cell) = waiting.last().filter(|cell| !self.walks.incalculable.contains(cell)) {
            let operands @ [left, right] = self.store.parts(cell).map(|operand| self.store.resolve(operand));
            match self.store.first(cell).arithmetic().and_then(|operation| small_arithmetic(operation, left, right)) {
                Some(result) => {
                    self.store.set_cell(cell, result);
                    waiting.pop();
                }
                None => match operands.into_iter().find(|operand| operand.tag() != tag::INT) {
                    Some(operand) if operand.is_cell() && self.store.first(operand).is_arithmetic() => {
                        waiting.push(operand)
                    }
                    _ => break,
                },
            }
        }
        self.walks.incalculable.extend(waiting);
        self.store.resolve(suspension)
    }

    /// Compares the heads of two values that are no cells, and makes their arguments the next `pairs`.
    #[inline(always)]
    pub(super) fn decompose(&mut self, left: Value, right: Value, pairs: &mut Pairs) -> bool {
        if left.tag() == tag::BOXED || right.tag() == tag::BOXED {
            return self.are_equal_numbers(left, right);
        }
        if self.store.key(left) != self.store.key(right) {
            return false;
        }
        let (lefts, rights) = (self.store.argument_addresses(left), self.store.argument_addresses(right));
        if pairs.count > 0 {
            self.walks.pairs.push(*pairs);
        }
        *pairs = Pairs { left: lefts.start, right: rights.start, count: lefts.end - lefts.start };
        true
    }

    /// The next pair of a walk from left to right.
    #[inline(always)]
    pub(super) fn next_pair(&mut self, pairs: &mut Pairs) -> Option<(Value, Value)> {
        if pairs.count == 0 {
            *pairs = self.walks.pairs.pop()?;
        }
        let (left, right) = (self.store[pairs.left], self.store[pairs.right]);
        *pairs = Pairs { left: pairs.left + 1, right: pairs.right + 1, count: pairs.count - 1 };
        Some((left, right))
    }

    #[cold]
    pub(super) fn are_equal_numbers(&self, left: Value, right: Value) -> bool {
        self.store.number(left).is_some_and(|left| Some(left) == self.store.number(right))
    }

    /// The open pairs as a hook takes them: the sides of the first, and a list of the others. `None` if there are none.
    #[inline(always)]
    pub(super) fn open_pairs(&mut self) -> Option<[Value; 3]> {
        let [left, right, rest @ ..] = &self.walks.open[..] else { return None };
        Some([*left, *right, self.store.list(rest.iter().copied())])
    }

    /// Hands the open pairs to `hook`, or gives `otherwise` if there are none.
    pub(super) fn continue_with(&mut self, hook: Hook, otherwise: bool) -> Outcome {
        self.open_pairs().map_or(Outcome::boolean(otherwise), |pairs| Outcome::call(hook, pairs))
    }
}
