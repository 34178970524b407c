//! The truth of a linear constraint on several variables, or with a large constant.
//!
//! Search cannot post, so the propagators for the constraint and for its negation are made in advance. Once the truth
//! is known, this one only stands in for one of them.

use super::not_equal::{Balance, balance};
use super::{Linear, NotEqual, Outcome, Propagate, Propagator, Trigger, WideLinear};
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, LARGEST, Relation, Stop, Var};

#[derive(Clone)]
pub struct ReifiedLinear {
    sum: Sum,
    truth: Var,
    /// Indexed by the truth.
    successors: [Propagator; 2],
}

fn enforcer(store: &mut Store, sum: Sum) -> Propagator {
    if sum.comparison == Comparison::Different {
        return NotEqual::new(store, sum).into();
    }
    Linear::new(store, &sum).map_or_else(|| WideLinear::new(store, sum).into(), Propagator::from)
}

impl ReifiedLinear {
    /// The sum must be simplified, within the limit on magnitude, and not decided by its bounds.
    pub fn new(store: &mut Store, sum: Sum, truth: Var) -> ReifiedLinear {
        let successors = [sum.clone().negated(), sum.clone()].map(|case| enforcer(store, case));
        ReifiedLinear { sum, truth, successors }
    }

    /// Whether at most one variable is open, and no value of it makes both sides equal.
    fn falls_in_a_hole(&self, store: &Store) -> bool {
        match balance(&self.sum, store) {
            Balance::Needs(var, value) if value.abs() > LARGEST => {
                !store.is_unbounded(var) && !store.contains(var, value)
            }
            Balance::Needs(var, value) => !store.contains(var, value),
            Balance::Never => true,
            Balance::SeveralOpen | Balance::Always => false,
        }
    }

    fn verdict(&self, store: &Store) -> Option<bool> {
        self.sum.truth(store).or_else(|| match self.sum.comparison {
            Comparison::AtMost => None,
            comparison => self.falls_in_a_hole(store).then_some(comparison == Comparison::Different),
        })
    }
}

impl Propagate for ReifiedLinear {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        let events = if self.sum.comparison == Comparison::AtMost { Events::BOUNDS } else { Events::DOMAIN };
        self.sum.terms.iter().for_each(|&(_, var)| watch(var, Trigger::Change(events)));
        watch(self.truth, Trigger::Fixed);
    }

    fn arity(&self) -> usize {
        self.sum.terms.len() + 1
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if let Some(truth) = store.value(self.truth) {
            return self.successors[truth as usize].run(store);
        }
        if self.successors.iter().any(|case| matches!(case, Propagator::Linear(sum) if sum.is_surely_open(store))) {
            return Ok(Outcome::Stable);
        }
        let Some(holds) = self.verdict(store) else { return Ok(Outcome::Stable) };
        store.assign(self.truth, holds.into())?;
        Ok(Outcome::Entailed)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        if let Some(truth) = store.value(self.truth) {
            return self.successors[truth as usize].get().residue(store);
        }
        let mut sum = self.sum.clone();
        sum.simplify(store).expect("the magnitude was checked at posting, and domains only shrink");
        let relation = sum.comparison.relation();
        Some(match sum.truth(store) {
            // Simplifying can show that an equation has no solution in integers.
            Some(holds) => {
                Constraint::Linear { terms: vec![(1, self.truth)], relation: Relation::Eq, constant: holds.into() }
            }
            None => Constraint::ReifiedLinear { terms: sum.terms, relation, constant: sum.constant, truth: self.truth },
        })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        store.value(self.truth).map_or(Vec::new(), |truth| self.successors[truth as usize].get().inequalities(store))
    }
}
