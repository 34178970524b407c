//! Domain consistency for `|value| = result`.

use super::progress::{at_most, at_rest};
use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::{Range, normalize};
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, Stop, Var, exact};

#[derive(Clone)]
pub struct Absolute {
    value: Var,
    result: Var,
    image: Vec<Range>,
}

impl Absolute {
    /// The two variables must be different.
    pub fn new(value: Var, result: Var) -> Absolute {
        Absolute { value, result, image: Vec::new() }
    }
}

impl Propagate for Absolute {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        [self.value, self.result].into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        self.image.clear();
        self.image.extend(store.ranges(self.value).map(|(lo, hi)| (lo.max(-hi).max(0), hi.max(-lo))));
        normalize(&mut self.image);
        store.keep_ranges(self.result, &self.image)?;

        self.image.clear();
        self.image.extend(store.ranges(self.result).flat_map(|(lo, hi)| [(-hi, -lo), (lo, hi)]));
        normalize(&mut self.image);
        store.keep_ranges(self.value, &self.image)?;
        if store.has_large_bound(self.value) || store.has_large_bound(self.result) {
            return exact::absolute(store, self.value, self.result);
        }
        Ok(if store.is_fixed(self.result) { Outcome::Entailed } else { at_rest(store, self.result) })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Absolute { value: self.value, result: self.result })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let (min, max) = store.bounds(self.value);
        let below_result = |sign| at_most([(sign, self.value), (-1, self.result)], 0);
        let known_sign = if min >= 0 { Some(1) } else { (max <= 0).then_some(-1) };
        [1, -1].map(below_result).into_iter().chain(known_sign.map(|sign| below_result(sign).mirrored())).collect()
    }
}
