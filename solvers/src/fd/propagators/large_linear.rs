//! A linear constraint, or its truth, in integers of any size.

use super::{Outcome, Propagate, Trigger};
use crate::fd::exact::LargeSum;
use crate::fd::store::{Events, Store};
use crate::fd::sum::{Comparison, Sum};
use crate::fd::{Constraint, Stop, Var};

/// The sum is simplified.
#[derive(Clone)]
pub struct LargeLinear {
    pub sum: LargeSum,
    pub truth: Option<Var>,
}

impl LargeLinear {
    /// The constraint that has to hold, once that is known.
    fn required(&self, store: &Store) -> Option<LargeSum> {
        let holds = self.truth.map_or(Some(1), |truth| store.value(truth))?;
        Some(if holds == 1 { self.sum.clone() } else { self.sum.negated() })
    }
}

impl Propagate for LargeLinear {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.sum.terms.iter().for_each(|&(_, var)| watch(var, Trigger::Change(Events::BOUNDS)));
        if let Some(truth) = self.truth {
            watch(truth, Trigger::Fixed);
        }
    }

    fn arity(&self) -> usize {
        self.sum.terms.len() + 1
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if let Some(required) = self.required(store) {
            return required.prune(store);
        }
        let Some((truth, holds)) = self.truth.zip(self.sum.truth(store)) else { return Ok(Outcome::Stable) };
        store.assign(truth, holds.into()).map(|()| Outcome::Entailed)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let (sum, truth) = self.required(store).map_or_else(|| (self.sum.clone(), self.truth), |sum| (sum, None));
        let sum = sum.simplified(store);
        if truth.is_none() && sum.truth(store) == Some(true) {
            return None;
        }
        let LargeSum { terms, comparison, constant } = sum;
        Some(Constraint::LargeLinear { terms, relation: comparison.relation(), constant, truth })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let required = self.required(store).filter(|sum| sum.comparison != Comparison::Different);
        required.and_then(|sum| sum.small(store)).map_or(Vec::new(), Sum::inequalities)
    }
}
