//! Keeping the store and the solvers in step: a binding is told to the solvers, and what they fix is bound.

use solvers::Relation;

use crate::constraints::{Constraints, InSolvers, Solvers};
use crate::store::{Attributes, Step, Value, tag};
use crate::terms;
use crate::terms::Terms;

impl<'a> Constraints<'a> {
    #[inline(always)]
    fn of(terms: &'a mut Terms<Solvers>) -> Self {
        let (store, walks, solvers, module) = terms.parts();
        Self::new(store, walks, solvers, module)
    }

    /// Resolves a value, first posting it if it is a sum.
    #[inline]
    pub fn settle(&mut self, value: Value) -> Step<Value> {
        let value = self.store.resolve(value);
        if !self.store.is_unposted_sum(value) {
            return Ok(value);
        }
        self.post_sum(value)?;
        Ok(self.store.resolve(value))
    }

    /// [`Self::settle`] for values of which a later one may bind an earlier one.
    pub(super) fn settle_all(&mut self, values: &[Value]) -> Step<Vec<Value>> {
        for &value in values {
            self.settle(value)?;
        }
        Ok(values.iter().map(|&value| self.store.resolve(value)).collect())
    }

    fn post_sum(&mut self, sum: Value) -> Step {
        let is_finite = self.store.attributes(sum).finite.tag() == tag::STRUCTURE;
        if is_finite { self.settle_finite(sum) } else { self.settle_real(sum, false) }
    }

    /// Binds the variables that the solvers have fixed. One that both know takes its value from one to the other.
    pub fn bind_fixed(&mut self) -> Step {
        loop {
            self.bind_fixed_integers()?;
            self.bind_large()?;
            let Some((var, value)) = self.solvers.real.solver.take_fixed() else { return Ok(()) };
            let Some(cell) = self.store.unbound(self.solvers.real.cell(var.index())) else { continue };
            let attributes = self.store.attributes(cell);
            let value = self.store.new_rational(value)?;
            self.store.set_cell(cell, value);
            self.store.wake(attributes.delayed);
            self.fix_finite(attributes.finite, value)?;
        }
    }

    #[inline(always)]
    fn bind_fixed_integers(&mut self) -> Step {
        while let Some((var, value)) = self.solvers.finite.solver.take_fixed() {
            let Some(cell) = self.store.unbound(self.solvers.finite.cell(var.index())) else { continue };
            let attributes = self.store.attributes(cell);
            self.store.set_cell(cell, Value::int(value));
            self.store.wake(attributes.delayed);
            if let Some(real) = attributes.real_var() {
                self.fix_real(real, value.into())?;
            }
        }
        Ok(())
    }
}

impl terms::Solvers for Solvers {
    #[inline]
    fn bound(terms: &mut Terms<Self>, own: Attributes, value: Value) -> Step {
        let mut constraints = Constraints::of(terms);
        constraints.bind_finite(own.finite, value)?;
        constraints.bind_real(own.real, value)?;
        constraints.bind_fixed()
    }

    fn merged(terms: &mut Terms<Self>, own: Attributes, other: Attributes) -> Step {
        let mut constraints = Constraints::of(terms);
        if let (Some(own), Some(other)) = (own.finite_var(), other.finite_var()) {
            constraints.finite_solver().unify(own, other)?;
        }
        if let (Some(own), Some(other)) = (own.real_var(), other.real_var()) {
            constraints.relate_reals(own, Relation::Eq, other)?;
        }
        constraints.bind_fixed()
    }

    fn post_sum(terms: &mut Terms<Self>, sum: Value) -> Step {
        Constraints::of(terms).post_sum(sum)
    }

    fn equate_sum(terms: &mut Terms<Self>, left: Value, right: Value) -> Step<bool> {
        Constraints::of(terms).equate_real_sum(left, right)
    }

    fn separate(terms: &mut Terms<Self>, variable: Value, other: Value) -> Step<bool> {
        let mut constraints = Constraints::of(terms);
        Ok(constraints.separate_finite(variable, other)? || constraints.separate_reals(variable, other)?)
    }

    fn memory_bytes(&self) -> usize {
        self.bytes()
    }
}
