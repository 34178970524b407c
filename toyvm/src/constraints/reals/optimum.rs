//! `minimize`, `maximize`, and their forms with integer variables.

use solvers::Relation;
use solvers::real::{Linear, Rational, Var};

use super::Sum;
use crate::constraints::{Constraints, InSolvers};
use crate::store::{Note, Step, Stop, Value};
use crate::terms::Outcome;

impl Constraints<'_> {
    pub fn optimum(&mut self, is_maximum: bool, cost: Value, integers: Value) -> Step<Outcome> {
        let integers = self.known_list(if is_maximum { "bb_maximize" } else { "bb_minimize" }, integers)?;
        let (sum, integers) = (self.sum(cost)?, self.settle_all(&integers)?);
        let mut chosen = Vec::new();
        for integer in integers {
            if self.store.is_variable(integer) {
                chosen.push(self.real_operand(integer));
            } else {
                Stop::unless(self.store.rational(integer)?.is_int())?;
            }
        }
        let cost = self.linear(if is_maximum { Sum::default().minus(sum) } else { sum })?;
        // Disequalities that have just reached the solver, and whatever settling has woken, come first.
        if self.store.has_woken() {
            return Ok(Outcome::Repeat);
        }
        if self.store.live_records(self.store.note(Note::Waiting)).next().is_some() {
            return Err(Stop::error(
                "there is no telling the optimum while a constraint that is not linear is waiting",
            ));
        }
        let least = self.least(cost, &chosen)?;
        self.bind_fixed()?;
        self.store.new_rational(if is_maximum { -least } else { least }).map(Outcome::Value)
    }

    /// Constrains `cost` to its least value, and binds `chosen`. Unknowns of type `int` count as integers too, but stay open.
    fn least(&mut self, mut cost: Linear, chosen: &[Var]) -> Step<Rational> {
        let mut integers = chosen.to_vec();
        let involved: Vec<Var> = cost.terms.iter().map(|&(var, _)| var).chain(chosen.iter().copied()).collect();
        for var in self.solvers.real().connected(&involved) {
            let attributes =
                self.store.attributes(self.store.unbound(self.solvers.real.cell(var.index())).unwrap_or(Value::NIL));
            if attributes.finite_var().is_some() {
                let advice = "label it first, or use `labeling` with `toMinimize` or `toMaximize`";
                return Err(Stop::error(format!("the cost depends on a finite-domain variable; {advice}")));
            }
            if attributes.finite == Value::TRUE {
                integers.push(var);
            }
        }
        let solver = self.real_solver();
        if integers.is_empty() {
            return Ok(solver.minimize(&cost)?);
        }
        let start = solver.mark();
        let least = solver.minimize_over_integers(&cost, &integers)?;
        if integers.len() > chosen.len() {
            let values: Vec<_> =
                chosen.iter().filter_map(|&var| Some(Linear::offset(var, solver.value(var)?.clone()))).collect();
            solver.undo(start);
            cost.constant -= &least;
            values.into_iter().chain([cost]).try_for_each(|zero| solver.post(zero.is(Relation::Eq)))?;
        }
        Ok(least)
    }
}
