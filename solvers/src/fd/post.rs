//! Posting: settles the easy cases, and picks the cheapest propagator for the rest.

use super::constraint::require;
use super::exact::{self, LargeSum};
use super::globals::any_global;
use super::propagators::{
    Absolute, Count, Distance, Division, Element, Extremum, LargeGlobal, Linear, Lookup, NotEqual, Part, Power,
    Product, Propagate, Propagator, PropagatorId, Square, Trigger, WideLinear, WordLookup,
};
use super::store::{Events, Store};
use super::sum::{Comparison, Sum};
use super::{Builder, Constraint, Relation, SUP, Solver, Stop, Var};

/// Takes the parts of a constraint that is being installed.
pub(super) struct Parts<'a> {
    pub solver: &'a mut Solver,
    pub agenda: &'a mut Vec<Constraint>,
}

impl Builder for Parts<'_> {
    fn bounds(&self, var: Var) -> (i64, i64) {
        (self.solver.min(var), self.solver.max(var))
    }

    fn new_var(&mut self, min: i64, max: i64) -> Result<Var, Stop> {
        let var = self.solver.new_var();
        self.solver.store.narrow(var, min, max)?;
        Ok(var)
    }

    fn add(&mut self, constraint: Constraint) -> Result<(), Stop> {
        let solver = &self.solver;
        if solver.var_count().is_multiple_of(1 << 10) && solver.deadline.stops_at_size(solver.memory_bytes()) {
            return Err(Stop::Interrupted);
        }
        self.solver.install(constraint, self.agenda)
    }
}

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
    pub(super) fn install(&mut self, mut constraint: Constraint, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        constraint.rename(|var| self.classes.root(var));
        if exact::needs_exact_global(&constraint, |var| self.store.may_be_large(var)) {
            // Scheduling adds up values, so it cannot work with a margin that stands for greater ones.
            let is_alone = matches!(constraint, Constraint::Serialized { .. } | Constraint::Cumulative { .. })
                && constraint.vars().into_iter().any(|var| self.store.has_large_bound(var));
            self.add(LargeGlobal::new(constraint.clone(), is_alone));
            if is_alone {
                return Ok(());
            }
        }
        match constraint {
            Constraint::Linear { terms, relation, constant } if !Sum::is_modest(&terms, constant) => {
                self.install_large_sum(&LargeSum::widened(&terms, relation, constant), None, agenda)?
            }
            Constraint::ReifiedLinear { terms, relation, constant, truth } if !Sum::is_modest(&terms, constant) => {
                self.install_large_sum(&LargeSum::widened(&terms, relation, constant), Some(truth), agenda)?
            }
            Constraint::LargeLinear { terms, relation, constant, truth } => {
                self.install_large_sum(&LargeSum::new(terms, relation, constant), truth, agenda)?
            }
            Constraint::Distance { left, right, offset, is_equal, distance } => match self.store.value(distance) {
                _ if left == right => {
                    let relation = if is_equal { Relation::Eq } else { Relation::Ne };
                    let constant = i128::from(offset).abs();
                    agenda.push(Constraint::Linear { terms: vec![(1, distance)], relation, constant });
                }
                Some(known) if !is_equal => agenda.extend(Constraint::apart(left, right, offset, known)),
                _ => self.add(Distance::new(left, right, offset, is_equal, distance)),
            },
            Constraint::Reified { constraint, truth } => self.reify_any(*constraint, truth, agenda)?,
            Constraint::Power { base, exponent, power } => self.add(Power::new(base, exponent, power)),
            Constraint::Linear { terms, relation, constant } => {
                self.install_sum(Sum::of_modest(terms, relation, constant), agenda)?;
            }
            Constraint::Product { left, right, product } => self.install_product(left, right, product, agenda)?,
            Constraint::Count { value, vars, count } => {
                let count = Count::new(&mut self.store, value, vars, count);
                self.add(count);
            }
            Constraint::Quotient { dividend, divisor, quotient } => {
                self.build(|store| Division::new(store, Part::Quotient, [dividend, divisor, quotient]))?
            }
            Constraint::Remainder { dividend, divisor, remainder } => {
                self.build(|store| Division::new(store, Part::Remainder, [dividend, divisor, remainder]))?
            }
            Constraint::Absolute { value, result } if value == result => self.store.narrow(value, 0, SUP)?,
            Constraint::Absolute { value, result } => self.add(Absolute::new(value, result)),
            Constraint::Minimum { vars, result } => self.build(|store| Ok(Extremum::minimum(store, vars, result)))?,
            Constraint::Maximum { vars, result } => self.build(|store| Ok(Extremum::maximum(store, vars, result)))?,
            Constraint::ReifiedLinear { terms, relation, constant, truth } => {
                self.reify_sum(Sum::of_modest(terms, relation, constant), truth, agenda)?
            }
            Constraint::ReifiedMember { var, ranges, truth } => self.reify_membership(var, ranges, truth)?,
            any_global!() => self.install_global(constraint, agenda)?,
        }
        Ok(())
    }

    fn install_product(
        &mut self,
        left: Var,
        right: Var,
        product: Var,
        agenda: &mut Vec<Constraint>,
    ) -> Result<(), Stop> {
        let general = Product { left, right, product };
        match general.as_linear(&self.store) {
            Some(sum) => self.install_sum(sum, agenda)?,
            None if left != right => self.add(general),
            None if left == product => self.store.narrow(product, 0, 1)?,
            None => self.add(Square { root: left, square: product }),
        }
        Ok(())
    }

    pub(super) fn install_element(
        &mut self,
        index: Var,
        vars: Vec<Var>,
        value: Var,
        agenda: &mut Vec<Constraint>,
    ) -> Result<(), Stop> {
        self.store.narrow(index, 1, vars.len() as i64)?;
        if let Some(position) = self.store.value(index) {
            agenda.push(Constraint::difference(vars[position as usize - 1], value, Relation::Eq, 0));
        } else if index != value && vars.iter().all(|&var| self.store.is_fixed(var)) {
            match WordLookup::base(&self.store, &vars) {
                Some(least) => self.build(|store| WordLookup::new(store, index, vars, value, least))?,
                None => self.build(|store| Lookup::new(store, index, vars, value))?,
            }
        } else {
            self.build(|store| Ok(Element::new(store, index, vars, value)))?;
        }
        Ok(())
    }

    /// The magnitude of the sum must be within limits.
    pub(super) fn install_sum(&mut self, mut sum: Sum, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        sum.simplify(&self.store)?;
        if sum.terms.len() <= 1 && !(sum.comparison == Comparison::Different && sum.is_large_unary(&self.store)) {
            return sum.enforce_unary(&mut self.store);
        }
        if let Some(truth) = sum.truth(&self.store) {
            return require(truth);
        }
        match (sum.comparison, sum.as_difference(&self.store)) {
            (Comparison::Equal, Some((x, y, 0))) => self.merge(x, y, agenda)?,
            (Comparison::Different, Some((x, y, offset)))
                if !self.store.may_be_large(x) && !self.store.may_be_large(y) =>
            {
                self.watches.exclude(y, x, offset);
                self.watches.exclude(x, y, -offset);
            }
            (Comparison::Different, _) => self.add(NotEqual::new(&self.store, sum)),
            _ => self.install_linear(sum)?,
        }
        Ok(())
    }

    fn install_linear(&mut self, sum: Sum) -> Result<(), Stop> {
        let mut linear = Linear::new(&mut self.store, &sum);
        if linear.is_none() {
            // An equation often defines a fresh variable, and fits 64 bits as soon as that has bounds.
            WideLinear::prune(&mut self.store, &sum)?;
            if let Some(truth) = sum.truth(&self.store) {
                return require(truth);
            }
            linear = Linear::new(&mut self.store, &sum);
        }
        match linear {
            Some(linear) => self.add(linear),
            None => self.build(|store| Ok(WideLinear::new(store, sum)))?,
        }
        Ok(())
    }

    /// Adds a propagator whose construction needs the store, and may already fail.
    pub(super) fn build<P: Propagate + Into<Propagator>>(
        &mut self,
        new: impl FnOnce(&mut Store) -> Result<P, Stop>,
    ) -> Result<(), Stop> {
        new(&mut self.store).map(|propagator| self.add(propagator))
    }

    pub(super) fn add(&mut self, propagator: impl Propagate + Into<Propagator>) {
        let id = PropagatorId::from_index(self.propagators.len());
        let group = self.queue.register(propagator.cost());
        propagator.triggers(&mut |var, trigger| match trigger {
            Trigger::Tally(tally) => {
                if !tally.count_if_known(&mut self.store, var) {
                    self.store.listen(var, Events::DOMAIN);
                    self.tallies.watch(&mut self.store, var, tally, id);
                }
            }
            _ if self.store.is_fixed(var) => {}
            Trigger::Fixed => self.watches.on_fixed(var, group),
            Trigger::Change(events) => {
                self.store.listen(var, events);
                self.watches.on_change(var, group, events);
            }
        });
        self.propagators.push(propagator.into());
    }
}
