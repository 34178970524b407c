//! Posting: settles the easy cases, and picks the cheapest propagator for the rest.

use super::constraint::require;
use super::propagators::{
    AllDifferent, Count, Linear, NotEqual, Product, Propagate, Propagator, PropagatorId, Trigger, WideLinear,
};
use super::store::Events;
use super::sum::{Comparison, Sum};
use super::{Constraint, Solver, Stop};

impl Solver {
    pub fn post(&mut self, constraint: Constraint) -> Result<(), Stop> {
        self.statistics.constraints += 1;
        let mut displaced = Vec::new();
        self.install(constraint, &mut displaced)?;
        self.post_all(displaced)
    }

    pub(super) fn post_all(&mut self, mut agenda: Vec<Constraint>) -> Result<(), Stop> {
        while let Some(constraint) = agenda.pop() {
            self.install(constraint, &mut agenda)?;
        }
        self.propagate()
    }

    /// An equation between two variables merges them, which adds the constraints of one of them to `agenda`.
    fn install(&mut self, mut constraint: Constraint, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        constraint.rename(|var| self.classes.root(var));
        match constraint {
            Constraint::Linear { terms, relation, constant } => {
                self.install_sum(Sum::new(terms, relation, constant)?, agenda)?;
            }
            Constraint::Product { left, right, product } => {
                let product = Product { left, right, product };
                match product.as_linear(&self.store) {
                    Some(sum) => self.install_sum(sum, agenda)?,
                    None => self.add(product),
                }
            }
            Constraint::Count { value, vars, count } => {
                let count = Count::new(&mut self.store, value, vars, count);
                self.add(count);
            }
            Constraint::AllDifferent(vars) => {
                let all_different = AllDifferent::new(&mut self.store, vars)?;
                self.add(all_different);
            }
        }
        Ok(())
    }

    fn install_sum(&mut self, mut sum: Sum, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        sum.simplify(&self.store)?;
        if sum.terms.len() <= 1 {
            return sum.enforce_unary(&mut self.store);
        }
        sum.magnitude(&self.store)?;
        if let Some(truth) = sum.truth(&self.store) {
            return require(truth);
        }
        match (sum.comparison, sum.as_difference()) {
            (Comparison::Equal, Some((x, y, 0))) => self.merge(x, y, agenda)?,
            (Comparison::Different, Some((x, y, offset))) => {
                self.watches.exclude(y, x, offset);
                self.watches.exclude(x, y, -offset);
            }
            (Comparison::Different, None) => self.add(NotEqual(sum)),
            _ => self.install_linear(WideLinear(sum))?,
        }
        Ok(())
    }

    fn install_linear(&mut self, mut wide: WideLinear) -> Result<(), Stop> {
        // An equation often defines a fresh variable, and fits 64 bits as soon as that has bounds.
        wide.run(&mut self.store)?;
        if let Some(truth) = wide.0.truth(&self.store) {
            return require(truth);
        }
        match Linear::new(&mut self.store, &wide.0) {
            Some(linear) => self.add(linear),
            None => self.add(wide),
        }
        Ok(())
    }

    fn add(&mut self, propagator: impl Propagate + Into<Propagator>) {
        let id = PropagatorId::from_index(self.propagators.len());
        propagator.triggers(&mut |var, trigger| match trigger {
            Trigger::Tally(tally) => {
                if !tally.count_if_known(&mut self.store, var) {
                    self.store.listen(var, Events::DOMAIN);
                    self.tallies.watch(var, tally, id);
                }
            }
            _ if self.store.is_fixed(var) => {}
            Trigger::Fixed => self.watches.on_fixed(var, id),
            Trigger::Change(events) => {
                self.store.listen(var, events);
                self.watches.on_change(var, id, events);
            }
        });
        self.queue.register(propagator.cost());
        self.queue.schedule(id);
        self.propagators.push(propagator.into());
    }
}
