//! Linear programming, by the primal simplex.

use dashu_base::{Signed, UnsignedAbs};

use super::feasibility::FREE_PIVOTS;
use super::value::{Side, Value};
use super::{Linear, Rational, Relation, Solver, Stop, Var};

impl Solver {
    /// Constrains `cost` to its least value, and gives that. Fails if strict constraints keep it from being reached.
    pub fn minimize(&mut self, cost: &Linear) -> Result<Rational, Stop> {
        let cost = self.define(cost.clone());
        let least = self.infimum(cost)?;
        self.restrict(cost, Relation::Le, least.clone()).map(|()| least)
    }

    /// The greatest lower bound of a variable that was made by `define` and has no bounds, so that it stays basic.
    pub(super) fn infimum(&mut self, cost: Var) -> Result<Rational, Stop> {
        let mut stalled = 0;
        while let Some((entering, towards)) = self.improving(cost, stalled > FREE_PIVOTS) {
            let (step, blocking) = self.longest_step(entering, towards).ok_or(Stop::Unbounded)?;
            stalled = if step == Value::default() { stalled + 1 } else { 0 };
            self.shift(entering, &step);
            if blocking != entering {
                self.pivot(blocking, entering)?;
            }
        }
        Ok(self.variable(cost).value.real.clone())
    }

    /// The variable that lowers the cost fastest, or under Bland's rule the first that lowers it.
    fn improving(&self, cost: Var, is_careful: bool) -> Option<(Var, Side)> {
        let terms = self
            .tableau
            .row(cost)?
            .terms
            .iter()
            .map(|(var, rate)| (*var, Side::Lower.through(rate.is_positive()), rate));
        let mut movable = terms.filter(|&(var, towards, _)| self.variable(var).can_move(towards));
        let best = if is_careful { movable.next() } else { movable.max_by_key(|(.., rate)| rate.unsigned_abs()) };
        best.map(|(var, towards, _)| (var, towards))
    }

    /// How far `entering` can go, and the first of the variables that stop it there.
    fn longest_step(&self, entering: Var, towards: Side) -> Option<(Value, Var)> {
        let steps = self.tableau.column(entering).iter().filter_map(|&basic| {
            let rate = self.rate(basic, entering);
            let gap = self.gap(basic, towards.through(rate.is_positive()))?;
            Some((&gap * &(Rational::ONE / rate), basic))
        });
        steps.chain(self.gap(entering, towards).map(|gap| (gap, entering))).min_by(
            |(step, var), (other_step, other)| {
                if towards == Side::Upper { step.cmp(other_step) } else { other_step.cmp(step) }.then(var.cmp(other))
            },
        )
    }
}
