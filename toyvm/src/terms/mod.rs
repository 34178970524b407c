//! Constraints over terms: variables and their attributes, equality, and disequality.
//!
//! Nothing here evaluates or recurses. A step does what it can on the parts that are evaluated, and hands the pairs that
//! remain to a hook, which is written in TOY.

mod disequality;
mod equality;
mod scan;
mod types;
mod variables;

use bytecode_spec::Hook;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::variables::{Attributes, Woken};
use crate::machine::Machine;
use crate::primitives::Outcome;
use crate::value::{Value, small_arithmetic, tag};

/// Work lists, kept between steps so that a step allocates nothing.
#[derive(Default)]
pub struct Scratch {
    pub values: Vec<Value>,
    pairs: Vec<(Value, Value)>,
    /// The sides of the pairs that are left for a hook.
    open: Vec<Value>,
    /// What the last scan found.
    suspensions: Vec<Value>,
    sums: Vec<Value>,
    samples: Vec<Value>,
    /// Suspended arithmetic that the current step has found to have an unknown operand.
    incalculable: FxHashSet<Value>,
    /// Some terms known to hold no variable or suspension, each with the depth and serial of the choice point under
    /// which that was found.
    pub ground: FxHashMap<Value, (usize, u64)>,
}

impl Scratch {
    #[inline(always)]
    fn start(&mut self) {
        self.pairs.clear();
        self.open.clear();
        if !self.incalculable.is_empty() {
            self.incalculable = FxHashSet::default();
        }
    }
}

impl Machine<'_> {
    /// Resolves a value, and computes it if it is suspended arithmetic on known integers. The compiler may have done that
    /// early, and answers must not depend on whether it has.
    #[inline(always)]
    fn look(&mut self, value: Value) -> Value {
        let value = self.heap.resolve(value);
        if self.is_suspended_arithmetic(value) { self.calculate(value) } else { value }
    }

    #[inline(always)]
    fn is_suspended_arithmetic(&self, value: Value) -> bool {
        value.is_cell() && self.heap.first(value).is_suspension() && self.heap.first(value).arithmetic().is_some()
    }

    #[inline(never)]
    fn calculate(&mut self, suspension: Value) -> Value {
        let mut waiting = vec![suspension];
        while let Some(&cell) = waiting.last().filter(|cell| !self.scratch.incalculable.contains(cell)) {
            let operands @ [left, right] = self.heap.parts(cell).map(|operand| self.heap.resolve(operand));
            match self.heap.first(cell).arithmetic().and_then(|operation| small_arithmetic(operation, left, right)) {
                Some(result) => {
                    self.heap.set_cell(cell, result);
                    waiting.pop();
                }
                None => match operands.into_iter().find(|operand| operand.tag() != tag::INT) {
                    Some(operand) if self.is_suspended_arithmetic(operand) => waiting.push(operand),
                    _ => break,
                },
            }
        }
        self.scratch.incalculable.extend(waiting);
        self.heap.resolve(suspension)
    }

    /// Compares the heads of two values that are no cells, and queues their arguments, leftmost on top.
    #[inline(always)]
    fn decompose(&mut self, left: Value, right: Value) -> bool {
        if left.tag() == tag::BOXED || right.tag() == tag::BOXED {
            return self.are_equal_numbers(left, right);
        }
        if self.heap.key(left) != self.heap.key(right) {
            return false;
        }
        let (lefts, rights) = (self.heap.arguments(left), self.heap.arguments(right));
        for (&left, &right) in lefts.iter().zip(rights).rev() {
            self.scratch.pairs.push((left, right));
        }
        true
    }

    #[cold]
    fn are_equal_numbers(&self, left: Value, right: Value) -> bool {
        self.number(left).is_some_and(|left| Some(left) == self.number(right))
    }

    /// The open pairs as a hook takes them: the sides of the first, and a list of the others. `None` if there are none.
    #[inline(always)]
    fn open_pairs(&mut self) -> Option<[Value; 3]> {
        let [left, right, rest @ ..] = &self.scratch.open[..] else { return None };
        Some([*left, *right, self.heap.list(rest.iter().copied())])
    }

    /// Hands the open pairs to `hook`, or gives `otherwise` if there are none.
    fn continue_with(&mut self, hook: Hook, otherwise: bool) -> Outcome {
        self.open_pairs().map_or(Outcome::boolean(otherwise), |pairs| Outcome::call(hook, pairs))
    }
}
