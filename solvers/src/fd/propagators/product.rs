//! Bounds propagation for `left * right = product`, with any signs.

use super::interval::{EMPTY, Interval, hull, interval, narrow, negated};
use super::progress::again_if;
use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{ceil_div, floor_div};
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, Stop, Var, exact};

/// Factors up to this have products within the range.
const SMALL_FACTOR: i64 = (1 << 30) - 1;

/// The factors are different variables.
#[derive(Clone)]
pub struct Product {
    pub left: Var,
    pub right: Var,
    pub product: Var,
}

/// The integers within `within` that give a value in `dividend` when multiplied by a positive value in `divisor`.
fn quotients(dividend: Interval, divisor: Interval, within: Interval) -> Interval {
    let (least, greatest) = (divisor.0.max(1), divisor.1);
    if least > greatest {
        return EMPTY;
    }
    let lo = ceil_div(dividend.0, if dividend.0 >= 0 { greatest } else { least }).max(within.0);
    let hi = floor_div(dividend.1, if dividend.1 >= 0 { least } else { greatest }).min(within.1);
    if lo <= hi { (lo, hi) } else { EMPTY }
}

impl Product {
    /// The equivalent linear equation, once a factor is fixed.
    pub fn as_linear(&self, store: &Store) -> Option<Sum> {
        let scaled = |factor, other| Some((i128::from(store.value(factor)?), other));
        let term = scaled(self.left, self.right).or_else(|| scaled(self.right, self.left))?;
        Some(Sum { terms: vec![term, (-1, self.product)], comparison: Comparison::Equal, constant: 0 })
    }

    fn multiply(&self, store: &mut Store) -> Result<(), Stop> {
        let (x, y) = (interval(store, self.left), interval(store, self.right));
        let corners = [x.0 * y.0, x.0 * y.1, x.1 * y.0, x.1 * y.1];
        narrow(store, self.product, corners.into_iter().fold(EMPTY, |bounds, corner| hull(bounds, (corner, corner))))
    }

    fn divide(&self, store: &mut Store, factor: Var, other: Var) -> Result<(), Stop> {
        if !store.contains(self.product, 0) {
            store.remove(factor, 0)?;
        } else if store.contains(other, 0) {
            return Ok(());
        }
        let dividend = interval(store, self.product);
        let (divisor, within) = (interval(store, other), interval(store, factor));
        let by_sign = [quotients(dividend, divisor, within), quotients(negated(dividend), negated(divisor), within)];
        narrow(store, factor, hull(by_sign[0], by_sign[1]))
    }

    /// The usual case, which needs no thought for signs and divides only when that will move a bound.
    #[inline]
    fn run_small_positive(&self, store: &mut Store) -> Result<(), Stop> {
        let (x, y) = (store.bounds(self.left), store.bounds(self.right));
        store.narrow(self.product, x.0 * y.0, x.1 * y.1)?;
        let (least, greatest) = store.bounds(self.product);
        for (factor, (min, max), other) in [(self.left, x, y), (self.right, y, x)] {
            let lo = if min * other.1 < least { (least - 1) / other.1 + 1 } else { min };
            let hi = if max * other.0 > greatest { greatest / other.0 } else { max };
            store.narrow(factor, lo, hi)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn run_any_signs(&self, store: &mut Store) -> Result<(), Stop> {
        self.multiply(store)?;
        self.divide(store, self.left, self.right)?;
        self.divide(store, self.right, self.left)
    }

    /// If `factor` keeps its sign, the product lies between its multiples by the two bounds of `scale`.
    fn envelope(&self, store: &Store, factor: Var, scale: Var) -> impl Iterator<Item = Sum> {
        let ((min, max), (least, greatest)) = (store.bounds(factor), store.bounds(scale));
        let (no_least, no_greatest) = store.open_ends(scale);
        let ends = ((!no_least).then_some(least), (!no_greatest).then_some(greatest));
        let (below, above) = if min >= 0 { ends } else { (ends.1, ends.0) };
        let at_most_product = |multiple: i64| Sum {
            terms: vec![(multiple.into(), factor), (-1, self.product)],
            comparison: Comparison::AtMost,
            constant: 0,
        };
        let keeps_sign = min >= 0 || max <= 0;
        let sides = [below.map(at_most_product), above.map(|multiple| at_most_product(multiple).mirrored())];
        sides.into_iter().flatten().filter(move |_| keeps_sign || least == greatest)
    }

    fn vars(&self) -> [Var; 3] {
        [self.left, self.right, self.product]
    }

    fn all_bounds(&self, store: &Store) -> [(i64, i64); 3] {
        self.vars().map(|var| store.bounds(var))
    }
}

impl Propagate for Product {
    /// Any change matters, because losing zero from the middle of a domain allows division.
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars().into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        3
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = self.all_bounds(store);
        if before[..2].iter().all(|&(min, max)| min > 0 && max <= SMALL_FACTOR) {
            self.run_small_positive(store)?;
        } else if self.vars().into_iter().any(|var| store.is_unbounded(var)) {
            return exact::multiply(store, self.vars());
        } else {
            self.run_any_signs(store)?;
        }
        Ok(again_if(self.all_bounds(store) != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        match self.as_linear(store) {
            Some(sum) => sum.residue(store),
            None => Some(Constraint::Product { left: self.left, right: self.right, product: self.product }),
        }
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let both_ways = [(self.left, self.right), (self.right, self.left)];
        both_ways.into_iter().flat_map(|(factor, scale)| self.envelope(store, factor, scale)).collect()
    }
}
