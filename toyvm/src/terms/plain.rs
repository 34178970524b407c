//! Quick walks of the usual small terms, in which nothing is suspended or constrained. They give up at anything else, and
//! when their budget is spent, which also bounds their recursion.

use crate::machine::Machine;
use crate::memory::Heap;
use crate::value::{Value, tag};

/// How many arguments a walk may visit.
const BUDGET: usize = 256;

/// The outermost parts of two resolved values that are not both constants.
enum Heads {
    Different,
    /// The addresses of the first arguments, and their number.
    Same(usize, usize, usize),
    Unknown,
}

impl Heap {
    #[inline(always)]
    fn heads(&self, left: Value, right: Value) -> Heads {
        if left.tag() == tag::STRUCTURE && right.tag() == tag::STRUCTURE {
            let header = self.first(left);
            if header != self.first(right) {
                return Heads::Different;
            }
            return Heads::Same(left.address() + 1, right.address() + 1, header.count());
        }
        if left.tag() == tag::LIST && right.tag() == tag::LIST {
            return Heads::Same(left.address(), right.address(), 2);
        }
        let is_unknown = |side: Value| side.is_cell() || side.tag() == tag::BOXED;
        if is_unknown(left) || is_unknown(right) { Heads::Unknown } else { Heads::Different }
    }

    /// Whether two terms are the same, if the walk decides that before it meets a variable.
    #[inline(always)]
    pub fn compare_plainly(&self, left: Value, right: Value) -> Option<bool> {
        self.compare_within(left, right, &mut { BUDGET })
    }

    #[inline(always)]
    fn compare_within(&self, mut left: Value, mut right: Value, budget: &mut usize) -> Option<bool> {
        loop {
            (left, right) = (self.resolve(left), self.resolve(right));
            if left.is_inline() && right.is_inline() {
                return Some(left == right);
            }
            let (mut a, mut b, count) = match self.heads(left, right) {
                Heads::Same(a, b, count) => (a, b, count),
                Heads::Different => return Some(false),
                Heads::Unknown => return None,
            };
            *budget = budget.checked_sub(count)?;
            for _ in 0..count.checked_sub(1)? {
                let (left, right) = (self.resolve(self.words[a]), self.resolve(self.words[b]));
                let are_constants = left.is_inline() && right.is_inline();
                if !(if are_constants { left == right } else { self.compare_nested(left, right, budget)? }) {
                    return Some(false);
                }
                (a, b) = (a + 1, b + 1);
            }
            (left, right) = (self.words[a], self.words[b]);
        }
    }

    #[inline(never)]
    fn compare_nested(&self, left: Value, right: Value, budget: &mut usize) -> Option<bool> {
        self.compare_within(left, right, budget)
    }

    /// Whether a term is seen to hold only constants, and plain variables other than `variable`.
    #[inline(always)]
    pub fn is_plainly_apart(&self, variable: Value, term: Value) -> bool {
        self.apart_within(variable, term, BUDGET).is_some()
    }

    /// Gives what is left of the budget.
    #[inline(always)]
    fn apart_within(&self, variable: Value, mut term: Value, mut budget: usize) -> Option<usize> {
        loop {
            term = self.resolve(term);
            let (mut address, count) = match term.tag() {
                tag::STRUCTURE => (term.address() + 1, self.first(term).count()),
                tag::LIST => (term.address(), 2),
                _ => return self.is_other_leaf(variable, term).then_some(budget),
            };
            budget = budget.checked_sub(count)?;
            let last = address + count.checked_sub(1)?;
            while address < last {
                let part = self.resolve(self.words[address]);
                if part.is_cell() {
                    self.is_other_leaf(variable, part).then_some(())?;
                } else if !part.is_inline() {
                    budget = self.apart_nested(variable, part, budget)?;
                }
                address += 1;
            }
            term = self.words[last];
        }
    }

    #[inline(never)]
    fn apart_nested(&self, variable: Value, term: Value, budget: usize) -> Option<usize> {
        self.apart_within(variable, term, budget)
    }

    #[inline(always)]
    fn is_other_leaf(&self, variable: Value, leaf: Value) -> bool {
        !leaf.is_cell() || (leaf != variable && self.first(leaf).is_unbound())
    }
}

impl Machine<'_> {
    /// Whether an equality holds, if the walk decides that. What it binds before it gives up does no harm.
    #[inline(always)]
    pub fn unify_plainly(&mut self, left: Value, right: Value) -> Option<bool> {
        self.unify_within(left, right, &mut { BUDGET })
    }

    #[inline(always)]
    fn unify_within(&mut self, mut left: Value, mut right: Value, budget: &mut usize) -> Option<bool> {
        loop {
            (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
            if left.is_cell() || right.is_cell() {
                return self.bind_plainly(left, right);
            }
            if left.is_inline() && right.is_inline() {
                return Some(left == right);
            }
            let (mut a, mut b, count) = match self.heap.heads(left, right) {
                Heads::Same(a, b, count) => (a, b, count),
                Heads::Different => return Some(false),
                Heads::Unknown => return None,
            };
            *budget = budget.checked_sub(count)?;
            for _ in 0..count.checked_sub(1)? {
                let (left, right) = (self.heap.words[a], self.heap.words[b]);
                if !self.unify_at_once(left, right).or_else(|| self.unify_nested(left, right, budget))? {
                    return Some(false);
                }
                (a, b) = (a + 1, b + 1);
            }
            (left, right) = (self.heap.words[a], self.heap.words[b]);
        }
    }

    #[inline(never)]
    fn unify_nested(&mut self, left: Value, right: Value, budget: &mut usize) -> Option<bool> {
        self.unify_within(left, right, budget)
    }

    /// For two resolved values, of which one is a cell.
    #[inline(always)]
    fn bind_plainly(&mut self, left: Value, right: Value) -> Option<bool> {
        let (variable, term) = if left.is_cell() { (left, right) } else { (right, left) };
        if term.is_cell() || term.is_inline() {
            return self.unify_at_once(left, right);
        }
        (self.heap.first(variable) == Value::UNBOUND && self.heap.is_plainly_apart(variable, term)).then(|| {
            self.effects += 1;
            self.heap.set_cell(variable, term);
            true
        })
    }
}
