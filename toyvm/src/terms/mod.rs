//! Constraints over terms: variables and their attributes, equality, and disequality.
//!
//! Nothing here evaluates or recurses. A step does what it can on the parts that are evaluated, and hands the pairs that
//! remain to a hook, which is written in TOY.

mod delayed;
mod disequality;
mod equality;
mod remembered;
mod repeats;
mod scan;
mod skeleton;
mod types;
mod variables;
mod whole;

use std::ops::Range;

use bytecode_spec::Hook;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::delayed::{AGE, Note};
pub use self::equality::Flat;
pub use self::remembered::Remembered;
pub use self::repeats::Repeats;
pub use self::variables::Attributes;
use crate::machine::Machine;
use crate::number::Fraction;
use crate::primitives::Outcome;
use crate::value::{Value, small_arithmetic, tag};

/// Work lists, kept between steps so that a step allocates nothing.
#[derive(Default)]
pub struct Scratch {
    pub values: Vec<Value>,
    pub digits: Vec<u64>,
    /// The real literals that have been read, by their offsets. Finding the number that a double stands for is slow.
    pub literals: FxHashMap<u32, Fraction>,
    /// How many the solvers have been given since the last look at the limits.
    pub operands_handed: usize,
    /// What remains of the enclosing terms in a walk of two terms, and of one.
    pairs: Vec<Pairs>,
    ranges: Vec<Range<usize>>,
    /// The sides of the pairs that are left for a hook.
    pub open: Vec<Value>,
    /// What the last scan found.
    suspensions: Vec<Value>,
    sums: Vec<Value>,
    /// Suspended arithmetic that the current step has found to have an unknown operand.
    incalculable: FxHashSet<Value>,
    pub remembered: Remembered,
}

/// The addresses of the arguments that remain to be compared of two terms.
#[derive(Clone, Copy, Default)]
struct Pairs {
    left: usize,
    right: usize,
    count: usize,
}

impl Scratch {
    pub fn bytes(&self) -> usize {
        [&self.values, &self.open, &self.suspensions, &self.sums].iter().map(|list| size_of_val(&list[..])).sum()
    }

    /// Leaves a pair open. One that is the same as the last would only be solved again.
    #[inline(always)]
    fn leave_open(&mut self, left: Value, right: Value) {
        if !self.open.ends_with(&[left, right]) {
            self.open.extend([left, right]);
        }
    }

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
    fn look(&mut self, mut value: Value) -> Value {
        while value.is_cell() {
            let content = self.heap.first(value);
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
        while let Some(&cell) = waiting.last().filter(|cell| !self.scratch.incalculable.contains(cell)) {
            let operands @ [left, right] = self.heap.parts(cell).map(|operand| self.heap.resolve(operand));
            match self.heap.first(cell).arithmetic().and_then(|operation| small_arithmetic(operation, left, right)) {
                Some(result) => {
                    self.heap.set_cell(cell, result);
                    waiting.pop();
                }
                None => match operands.into_iter().find(|operand| operand.tag() != tag::INT) {
                    Some(operand) if operand.is_cell() && self.heap.first(operand).is_arithmetic() => {
                        waiting.push(operand)
                    }
                    _ => break,
                },
            }
        }
        self.scratch.incalculable.extend(waiting);
        self.heap.resolve(suspension)
    }

    /// Compares the heads of two values that are no cells, and makes their arguments the next `pairs`.
    #[inline(always)]
    fn decompose(&mut self, left: Value, right: Value, pairs: &mut Pairs) -> bool {
        if left.tag() == tag::BOXED || right.tag() == tag::BOXED {
            return self.are_equal_numbers(left, right);
        }
        if self.heap.key(left) != self.heap.key(right) {
            return false;
        }
        let (lefts, rights) = (self.heap.argument_addresses(left), self.heap.argument_addresses(right));
        if pairs.count > 0 {
            self.scratch.pairs.push(*pairs);
        }
        *pairs = Pairs { left: lefts.start, right: rights.start, count: lefts.end - lefts.start };
        true
    }

    /// The next pair of a walk from left to right.
    #[inline(always)]
    fn next_pair(&mut self, pairs: &mut Pairs) -> Option<(Value, Value)> {
        if pairs.count == 0 {
            *pairs = self.scratch.pairs.pop()?;
        }
        let (left, right) = (self.heap.words[pairs.left], self.heap.words[pairs.right]);
        *pairs = Pairs { left: pairs.left + 1, right: pairs.right + 1, count: pairs.count - 1 };
        Some((left, right))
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
