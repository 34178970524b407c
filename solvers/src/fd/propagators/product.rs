//! Bounds propagation for `left * right = product`, with any signs.

use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{ceil_div, floor_div, saturate};
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, Stop, Var};

/// Stand-ins for the unbounded ends, so large that what is derived from them is out of range and prunes nothing.
const ENDLESS_FACTOR: i128 = 1 << 62;
const ENDLESS_PRODUCT: i128 = ENDLESS_FACTOR * ENDLESS_FACTOR;

type Interval = (i128, i128);

const EMPTY: Interval = (i128::MAX, i128::MIN);

#[derive(Clone)]
pub struct Product {
    pub left: Var,
    pub right: Var,
    pub product: Var,
}

fn interval(store: &Store, var: Var, endless: i128) -> Interval {
    let ((min, max), (no_min, no_max)) = (store.bounds(var), store.open_ends(var));
    (if no_min { -endless } else { min.into() }, if no_max { endless } else { max.into() })
}

fn narrow(store: &mut Store, var: Var, (lo, hi): Interval) -> Result<(), Stop> {
    store.narrow(var, saturate(lo), saturate(hi))
}

fn hull(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

fn negated((lo, hi): Interval) -> Interval {
    (-hi, -lo)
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

    fn square(&self, store: &mut Store) -> Result<(), Stop> {
        let (lo, hi) = interval(store, self.left, ENDLESS_FACTOR);
        let (nearest, farthest) = (lo.max(-hi).max(0), hi.max(-lo));
        narrow(store, self.product, (nearest * nearest, farthest * farthest))?;
        let (least, greatest) = store.bounds(self.product);
        if !store.open_ends(self.product).1 {
            store.narrow(self.left, -greatest.isqrt(), greatest.isqrt())?;
        }
        if least > 0 {
            let too_small = (least - 1).isqrt();
            store.remove_range(self.left, -too_small, too_small)?;
        }
        Ok(())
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
        if self.left == self.right {
            self.square(store)?;
        } else {
            self.multiply(store)?;
            self.divide(store, self.left, self.right)?;
            self.divide(store, self.right, self.left)?;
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
