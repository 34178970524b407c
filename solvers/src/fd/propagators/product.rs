//! Bounds propagation for `left * right = product`, with any signs.

use super::interval::{EMPTY, ENDLESS_FACTOR, ENDLESS_PRODUCT, Interval, hull, interval, narrow, negated};
use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{ceil_div, floor_div};
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, Stop, Var};

/// Factors up to this can be multiplied in 64 bits.
const SMALL_FACTOR: i64 = 1 << 30;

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
        let (x, y) = (interval(store, self.left, ENDLESS_FACTOR), interval(store, self.right, ENDLESS_FACTOR));
        let corners = [x.0 * y.0, x.0 * y.1, x.1 * y.0, x.1 * y.1];
        narrow(store, self.product, corners.into_iter().fold(EMPTY, |bounds, corner| hull(bounds, (corner, corner))))
    }

    fn divide(&self, store: &mut Store, factor: Var, other: Var) -> Result<(), Stop> {
        if !store.contains(self.product, 0) {
            store.remove(factor, 0)?;
        } else if store.contains(other, 0) {
            return Ok(());
        }
        let dividend = interval(store, self.product, ENDLESS_PRODUCT);
        let (divisor, within) = (interval(store, other, ENDLESS_FACTOR), interval(store, factor, ENDLESS_FACTOR));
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
    fn envelope(&self, store: &Store, factor: Var, scale: Var) -> Option<[Sum; 2]> {
        let ((min, max), (least, greatest)) = (store.bounds(factor), store.bounds(scale));
        let (below, above) = if min >= 0 { (least, greatest) } else { (greatest, least) };
        let at_most_product = |multiple: i64| Sum {
            terms: vec![(multiple.into(), factor), (-1, self.product)],
            comparison: Comparison::AtMost,
            constant: 0,
        };
        let keeps_sign = min >= 0 || max <= 0;
        (keeps_sign || least == greatest).then(|| [at_most_product(below), at_most_product(above).mirrored()])
    }

    fn all_bounds(&self, store: &Store) -> [(i64, i64); 3] {
        [self.left, self.right, self.product].map(|var| store.bounds(var))
    }
}

impl Propagate for Product {
    /// Any change matters, because losing zero from the middle of a domain allows division.
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        [self.left, self.right, self.product].into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        3
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = self.all_bounds(store);
        if before[..2].iter().all(|&(min, max)| min > 0 && max <= SMALL_FACTOR) {
            self.run_small_positive(store)?;
        } else {
            self.run_any_signs(store)?;
        }
        Ok(if self.all_bounds(store) != before {
            Outcome::Again
        } else if store.is_unbounded(self.product) {
            Outcome::HeldBack
        } else {
            Outcome::Stable
        })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        match self.as_linear(store) {
            Some(sum) => sum.residue(store),
            None => Some(Constraint::Product { left: self.left, right: self.right, product: self.product }),
        }
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let both_ways = [(self.left, self.right), (self.right, self.left)];
        both_ways.into_iter().filter_map(|(factor, scale)| self.envelope(store, factor, scale)).flatten().collect()
    }
}
