//! The truth of `var = value` or of `var != value`. A tally wakes it only when there is something to do.

use super::{Outcome, Propagate, Trigger};
use crate::fd::store::Store;
use crate::fd::tallies::Tally;
use crate::fd::{Constraint, Relation, Stop, Var};

#[derive(Clone)]
pub struct ReifiedValue {
    tally: Tally,
    var: Var,
    truth: Var,
    truth_if_equal: i64,
}

impl ReifiedValue {
    pub fn new(store: &mut Store, var: Var, value: i64, truth: Var, truth_if_equal: i64) -> ReifiedValue {
        ReifiedValue { tally: Tally::new(store, value), var, truth, truth_if_equal }
    }
}

impl Propagate for ReifiedValue {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        watch(self.var, Trigger::Tally(self.tally));
        watch(self.truth, Trigger::Fixed);
    }

    fn arity(&self) -> usize {
        2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let value = self.tally.value;
        match store.value(self.truth) {
            Some(truth) if truth == self.truth_if_equal => store.assign(self.var, value)?,
            Some(_) => store.remove(self.var, value)?,
            None if !store.contains(self.var, value) => store.assign(self.truth, 1 - self.truth_if_equal)?,
            None if store.is_fixed(self.var) => store.assign(self.truth, self.truth_if_equal)?,
            None => return Ok(Outcome::Stable),
        }
        Ok(Outcome::Entailed)
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        let relation = if self.truth_if_equal == 1 { Relation::Eq } else { Relation::Ne };
        let (terms, constant) = (vec![(1, self.var)], self.tally.value.into());
        Some(Constraint::ReifiedLinear { terms, relation, constant, truth: self.truth })
    }
}
