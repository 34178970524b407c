//! Posting a linear constraint's mate in the other solver. A mate follows from its constraint and the bridges, so it
//! loses no answer, and it is not projected back.

use crate::constraints::finite::Linear;
use crate::constraints::reals::Sum;
use solvers::Relation;
use solvers::fd::{INF, SUP};
use solvers::real::Rational;

use crate::constraints::{Constraints, InSolvers};
use crate::store::{Step, Value};

/// Larger numbers might overflow the finite-domain solver's sums.
const MOST_COEFFICIENT: u128 = 1 << 40;
const MOST_CONSTANT: u128 = 1 << 100;

impl Constraints<'_> {
    /// Relates a finite-domain expression to zero, with its mate if projection is on.
    #[inline]
    pub fn post_linear(&mut self, linear: Linear, relation: Relation) -> Step {
        let mate =
            (self.solvers.cooperation.projects && relation != Relation::Ne).then(|| self.real_counterpart(&linear));
        self.post(linear.against_zero(relation)?)?;
        mate.map_or(Ok(()), |mate| self.post_mate(mate, relation))
    }

    fn real_counterpart(&mut self, linear: &Linear) -> Sum {
        let mut sum = Sum { terms: Vec::new(), constant: linear.constant.into() };
        for &(coefficient, var) in &linear.terms {
            let value = match self.solvers.finite.cell(var.index()) {
                Some(cell) => self.store.resolve(cell),
                None => Value::int(self.solvers.finite.solver.min(var)),
            };
            sum.terms.push((self.real_mate(value), coefficient.into()));
        }
        sum
    }

    /// Each real end may be off by the tolerance, so the mate is that much wider.
    fn post_mate(&mut self, mate: Sum, relation: Relation) -> Step {
        let magnitudes = mate.terms.iter().map(|(_, coefficient)| coefficient.clone().max(-coefficient));
        let slack = self.tolerance() * magnitudes.fold(Rational::ZERO, |total, magnitude| total + magnitude);
        let moved = |shift: Rational| Sum { terms: mate.terms.clone(), constant: &mate.constant + shift };
        match relation {
            _ if slack.is_zero() => self.post_real(mate, relation),
            Relation::Lt | Relation::Le => self.post_real(moved(-slack), relation),
            Relation::Gt | Relation::Ge => self.post_real(moved(slack), relation),
            _ => self.post_real(moved(-&slack), Relation::Le).and_then(|()| self.post_real(moved(slack), Relation::Ge)),
        }
    }

    /// Gives the mate of a finite-domain variable the bounds that were just posted on it.
    pub fn project_bounds(&mut self, integer: Value, low: i64, high: i64) -> Step {
        for (relation, bound) in [(Relation::Ge, low), (Relation::Le, high)] {
            if let Some(variable) = self.store.unbound(Some(integer)).filter(|_| bound != INF && bound != SUP) {
                let mate = self.real_mate(variable);
                self.post_mate(Sum { constant: (-bound).into(), ..Sum::of(mate) }, relation)?;
            }
        }
        Ok(())
    }

    /// Under a tolerance nothing is projected this way: fixing an integer would bind its real end to it exactly, when
    /// that might have got a value nearby.
    fn projects_to_finite(&self) -> bool {
        self.solvers.cooperation.projects && self.solvers.cooperation.tolerance == 0.0
    }

    /// Posts the mate of a real constraint, if all its variables have bridges.
    pub fn project_to_finite(&mut self, sum: &Sum, relation: Relation) -> Step {
        if !self.projects_to_finite() {
            return Ok(());
        }
        let terms = sum.terms.iter().map(|(real, coefficient)| Some((self.integer_mate(*real)?, coefficient.clone())));
        let Some(terms) = terms.collect() else { return Ok(()) };
        let mate = Sum { terms, constant: sum.constant.clone() }.normalized(self.store)?;
        if mate.terms.is_empty() {
            return Ok(());
        }
        let (mate, relation) = mate.rounded(relation)?;
        self.finite_linear(&mate).map_or(Ok(()), |linear| self.post(linear.against_zero(relation)?))
    }

    /// A sum of bridged reals with whole coefficients is whole, so the variable that it defines gets a bridge too.
    pub fn project_definition(&mut self, definition: &Sum, defined: Value) -> Step {
        let is_small = |(_, coefficient): &(Value, Rational)| small(coefficient, MOST_COEFFICIENT).is_some();
        if !self.projects_to_finite()
            || !definition.terms.iter().all(is_small)
            || small(&definition.constant, MOST_COEFFICIENT).is_none()
            || definition.terms.iter().any(|&(real, _)| real != defined && !self.is_narrow(real))
        {
            return Ok(());
        }
        self.new_integer_mate(defined);
        self.project_to_finite(definition, Relation::Eq)
    }

    /// Whether a real has a mate whose values are so small that no sum of such leaves the range of finite domains.
    fn is_narrow(&mut self, real: Value) -> bool {
        let var = self.integer_mate(real).and_then(|mate| self.store.attributes(mate).finite_var());
        var.is_some_and(|var| {
            let solver = &self.solvers.finite.solver;
            solver.min(var).abs().max(solver.max(var).abs()) < 1 << 18
        })
    }

    /// A normalized sum with whole numbers, over the finite-domain solver's variables; `None` if the numbers are too large.
    pub fn finite_linear(&mut self, sum: &Sum) -> Option<Linear> {
        let constant = small(&sum.constant, MOST_CONSTANT)?;
        let coefficients: Vec<_> =
            sum.terms.iter().map(|(_, coefficient)| small(coefficient, MOST_COEFFICIENT)).collect::<Option<_>>()?;
        let vars = sum.terms.iter().map(|&(variable, _)| self.finite_operand(variable));
        Some(Linear { terms: coefficients.into_iter().zip(vars).collect(), constant })
    }
}

fn small(whole: &Rational, most: u128) -> Option<i128> {
    i128::try_from(whole.numerator()).ok().filter(|n| n.unsigned_abs() <= most)
}
