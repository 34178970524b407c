//! Bounds consistency for a linear equation or inequality whose arithmetic cannot leave 64 bits.

mod scan;
mod short;
mod tracked;

use super::{Outcome, Propagate, Trigger};
use crate::fd::store::{Cell, Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, LARGEST, Stop, Var};
use tracked::Tracked;

/// Spans and slacks are at most twice the magnitude of the terms.
const MAX_MAGNITUDE: i128 = 1 << 61;
/// In a shorter sum, adding up the fixed terms again is cheaper than trailing their total.
const FOLDING_ARITY: usize = 12;
/// In a shorter sum, a pass over the open terms is cheaper than keeping track of each.
const TRACKING_ARITY: usize = 512;

#[derive(Clone)]
pub struct Linear {
    terms: Box<[(i64, Var)]>,
    constant: i64,
    comparison: Comparison,
    shape: Shape,
}

/// Which code propagates the constraint. The short shapes hold the arguments of their functions.
#[derive(Clone, Copy)]
enum Shape {
    Precedence([Var; 2], i64),
    Shift([Var; 2], i64),
    Addition([Var; 3], i64),
    Plain,
    Long(Folded),
    VeryLong(Tracked),
}

impl Shape {
    fn of(store: &mut Store, terms: &[(i64, Var)], comparison: Comparison, constant: i64) -> Shape {
        match (comparison, terms) {
            (Comparison::AtMost, &[(1, x), (-1, y)] | &[(-1, y), (1, x)]) => Shape::Precedence([x, y], constant),
            (Comparison::Equal, &[(1, x), (-1, y)] | &[(-1, y), (1, x)]) => Shape::Shift([x, y], constant),
            (Comparison::Equal, &[(a @ (1 | -1), x), (b @ (1 | -1), y), (c @ (1 | -1), z)]) if a != b || b != c => {
                let addends_first = if a == b {
                    [x, y, z]
                } else if a == c {
                    [x, z, y]
                } else {
                    [y, z, x]
                };
                Shape::Addition(addends_first, (a + b + c) * constant)
            }
            _ if terms.len() < FOLDING_ARITY => Shape::Plain,
            _ if terms.len() >= TRACKING_ARITY => Shape::VeryLong(Tracked::new(store, terms)),
            _ => Shape::Long(Folded { count: store.new_cell(0), total: store.new_cell(0) }),
        }
    }
}

/// The first `count` terms are fixed, and add up to `total`.
#[derive(Clone, Copy)]
struct Folded {
    count: Cell,
    total: Cell,
}

impl Linear {
    /// `None` if the sum is too large. It must be simplified.
    pub fn new(store: &mut Store, sum: &Sum) -> Option<Linear> {
        Linear::fits(store, sum).then(|| Linear::for_later(store, sum))?
    }

    /// Whether the present bounds keep the arithmetic within 64 bits.
    pub fn fits(store: &Store, sum: &Sum) -> bool {
        let magnitude = sum.terms.iter().try_fold(0u64, |total, &(coefficient, var)| {
            let ((min, max), weight) = (store.bounds(var), u64::try_from(coefficient.unsigned_abs()).ok()?);
            let farthest = max.max(-min);
            let is_bounded = farthest <= LARGEST || !store.is_unbounded(var);
            weight.checked_mul(farthest as u64)?.checked_add(total).filter(|_| is_bounded)
        });
        magnitude.is_some_and(|magnitude| i128::from(magnitude) < MAX_MAGNITUDE)
    }

    /// A propagator that must not run until the sum [`fits`](Linear::fits). `None` if its numbers are too large anyway.
    pub fn for_later(store: &mut Store, sum: &Sum) -> Option<Linear> {
        let is_small = |number: i128| number.abs() < MAX_MAGNITUDE;
        (is_small(sum.constant) && sum.terms.iter().all(|term| is_small(term.0))).then(|| {
            let terms: Box<[_]> = sum.terms.iter().map(|&(coefficient, var)| (coefficient as i64, var)).collect();
            let (constant, comparison) = (sum.constant as i64, sum.comparison);
            Linear { shape: Shape::of(store, &terms, comparison, constant), terms, constant, comparison }
        })
    }

    /// Moves newly fixed terms to the front. Returns the other terms and the constant that they are compared with.
    #[inline(never)]
    fn open_terms(&mut self, store: &mut Store, folded: Folded) -> (&[(i64, Var)], i64) {
        let before = store.get(folded.count) as usize;
        let (mut count, mut total) = (before, store.get(folded.total));
        for position in before..self.terms.len() {
            let (coefficient, var) = self.terms[position];
            if let Some(value) = store.value(var) {
                total += coefficient * value;
                self.terms.swap(position, count);
                count += 1;
            }
        }
        if count != before {
            store.set(folded.count, count as i64);
            store.set(folded.total, total);
        }
        (&self.terms[count..], self.constant - total)
    }

    /// Whether the sum is very long, has several open terms, and may come out either way by its bounds.
    #[inline]
    pub fn is_surely_open(&self, store: &mut Store) -> bool {
        let Shape::VeryLong(tracked) = self.shape else { return false };
        let (least, greatest) = tracked.update(store, &self.terms);
        let highest_undecided = if self.comparison == Comparison::Equal { greatest } else { greatest - 1 };
        (least..=highest_undecided).contains(&self.constant) && tracked.has_several_open(store)
    }

    fn to_sum(&self) -> Sum {
        let terms = self.terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect();
        Sum { terms, comparison: self.comparison, constant: self.constant.into() }
    }
}

/// The changes to a variable that can let a linear constraint prune.
pub fn term_trigger(comparison: Comparison, positive: bool) -> Trigger {
    Trigger::Change(match comparison {
        Comparison::AtMost if positive => Events::MIN,
        Comparison::AtMost => Events::MAX,
        _ => Events::BOUNDS,
    })
}

impl Propagate for Linear {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.terms.iter().for_each(|&(coefficient, var)| watch(var, term_trigger(self.comparison, coefficient > 0)));
    }

    fn arity(&self) -> usize {
        self.terms.len()
    }

    #[inline(always)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let is_equation = self.comparison == Comparison::Equal;
        let (terms, constant) = match self.shape {
            Shape::Precedence(vars, offset) => return short::precedence(store, vars, offset),
            Shape::Shift(vars, offset) => return short::shift(store, vars, offset),
            Shape::Addition(vars, offset) => return short::addition(store, vars, offset),
            Shape::Plain => (&*self.terms, self.constant),
            Shape::Long(folded) => self.open_terms(store, folded),
            Shape::VeryLong(tracked) => return tracked.run(store, &self.terms, self.constant, is_equation),
        };
        if is_equation { scan::equal(store, terms, constant) } else { scan::at_most(store, terms, constant) }
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        self.to_sum().residue(store)
    }

    fn inequalities(&self, _store: &Store) -> Vec<Sum> {
        self.to_sum().inequalities()
    }
}
