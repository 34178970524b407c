//! Bounds consistency for a linear equation or inequality whose arithmetic cannot leave 64 bits.

use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::store::{Cell, Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, Stop, Var};

/// Spans and slacks are at most twice the magnitude of the terms.
const MAX_MAGNITUDE: i128 = 1 << 61;
/// In a shorter sum, adding up the fixed terms again is cheaper than trailing their total.
const FOLDING_ARITY: usize = 12;
/// An equation can creep all by itself, so it has to return to the scheduler now and then.
const PASSES_PER_RUN: usize = 8;

#[derive(Clone)]
pub struct Linear {
    terms: Box<[(i64, Var)]>,
    constant: i64,
    comparison: Comparison,
    folded: Option<Folded>,
}

/// The first `count` terms are fixed, and add up to `total`.
#[derive(Clone, Copy)]
struct Folded {
    count: Cell,
    total: Cell,
}

impl Linear {
    /// `None` if the sum is too large. It must be simplified, and not decided by its bounds.
    pub fn new(store: &mut Store, sum: &Sum) -> Option<Linear> {
        let bounded = sum.terms.iter().all(|&(_, var)| !store.is_unbounded(var));
        let small = sum.magnitude(store).is_ok_and(|magnitude| magnitude < MAX_MAGNITUDE);
        (bounded && small).then(|| Linear {
            terms: sum.terms.iter().map(|&(coefficient, var)| (coefficient as i64, var)).collect(),
            constant: sum.constant as i64,
            comparison: sum.comparison,
            folded: (sum.terms.len() >= FOLDING_ARITY)
                .then(|| Folded { count: store.new_cell(0), total: store.new_cell(0) }),
        })
    }

    /// Moves newly fixed terms to the front. Returns the other terms and the constant that they are compared with.
    #[inline]
    fn open_terms(&mut self, store: &mut Store) -> (&[(i64, Var)], i64) {
        let Some(folded) = self.folded else { return (&self.terms, self.constant) };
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

    fn to_sum(&self) -> Sum {
        let terms = self.terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect();
        Sum { terms, comparison: self.comparison, constant: self.constant.into() }
    }
}

/// How far the terms are from the constant.
struct Slack {
    /// How much the sum may rise from its least value.
    rise: i64,
    /// How much it may fall from its greatest value.
    fall: i64,
    /// The greatest span of a term. Only a term whose span exceeds a slack can be pruned.
    widest: i64,
}

impl Slack {
    #[inline(always)]
    fn measure(store: &Store, terms: &[(i64, Var)], constant: i64) -> Slack {
        let mut slack = Slack { rise: constant, fall: -constant, widest: 0 };
        for &(coefficient, var) in terms {
            let (min, max) = store.bounds(var);
            let (at_min, at_max) = (coefficient * min, coefficient * max);
            let (low, high) = (at_min.min(at_max), at_min.max(at_max));
            slack.rise -= low;
            slack.fall += high;
            slack.widest = slack.widest.max(high - low);
        }
        slack
    }
}

/// How many steps of size `weight` fit in a slack that is not negative.
#[inline(always)]
fn steps(slack: i64, weight: i64) -> i64 {
    if weight == 1 { slack } else { (slack as u64 / weight as u64) as i64 }
}

fn propagate_at_most(store: &mut Store, terms: &[(i64, Var)], constant: i64) -> Result<Outcome, Stop> {
    let Slack { rise, fall, widest } = Slack::measure(store, terms, constant);
    require(rise >= 0)?;
    if fall <= 0 {
        return Ok(Outcome::Entailed);
    }
    if widest > rise {
        for &(coefficient, var) in terms {
            let ((min, max), weight) = (store.bounds(var), coefficient.abs());
            if weight * (max - min) > rise {
                let reach = steps(rise, weight);
                let (lo, hi) = if coefficient > 0 { (min, min + reach) } else { (max - reach, max) };
                store.narrow(var, lo, hi)?;
            }
        }
    }
    Ok(Outcome::Stable)
}

fn propagate_equal(store: &mut Store, terms: &[(i64, Var)], constant: i64) -> Result<Outcome, Stop> {
    let Slack { mut rise, mut fall, mut widest } = Slack::measure(store, terms, constant);
    require(rise >= 0 && fall >= 0)?;
    for _ in 0..PASSES_PER_RUN {
        if widest <= rise.min(fall) {
            return Ok(Outcome::Stable);
        }
        widest = 0;
        for &(coefficient, var) in terms {
            let ((min, max), weight) = (store.bounds(var), coefficient.abs());
            let mut span = weight * (max - min);
            if span > rise.min(fall) {
                let (up, down) = if coefficient > 0 { (rise, fall) } else { (fall, rise) };
                store.narrow(var, max - steps(down, weight), min + steps(up, weight))?;
                let (new_min, new_max) = store.bounds(var);
                let (up, down) = (up - weight * (new_min - min), down - weight * (max - new_max));
                require(up >= 0 && down >= 0)?;
                (rise, fall) = if coefficient > 0 { (up, down) } else { (down, up) };
                span = weight * (new_max - new_min);
            }
            widest = widest.max(span);
        }
    }
    Ok(Outcome::Again)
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

    #[inline]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let is_equation = self.comparison == Comparison::Equal;
        let (terms, constant) = self.open_terms(store);
        if is_equation { propagate_equal(store, terms, constant) } else { propagate_at_most(store, terms, constant) }
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        self.to_sum().residue(store)
    }

    fn inequalities(&self, _store: &Store) -> Vec<Sum> {
        self.to_sum().inequalities()
    }
}
