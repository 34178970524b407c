//! Posting a constraint whose truth is a variable.

use super::arithmetic::saturate;
use super::propagators::{ReifiedGlobal, ReifiedLinear, ReifiedMember, ReifiedValue};
use super::sets::{Range, complement, normalize, overlapping};
use super::sum::{Comparison, Sum};
use super::{Constraint, INF, SUP, Solver, Stop, Var};

impl Sum {
    /// The constraint that holds exactly when this one does not.
    pub(super) fn negated(self) -> Sum {
        match self.comparison {
            Comparison::Equal => Sum { comparison: Comparison::Different, ..self },
            Comparison::Different => Sum { comparison: Comparison::Equal, ..self },
            Comparison::AtMost => {
                let mirrored = self.mirrored();
                Sum { constant: mirrored.constant - 1, ..mirrored }
            }
        }
    }
}

impl Solver {
    /// The magnitude of the sum must be within limits.
    pub(super) fn reify_sum(&mut self, mut sum: Sum, truth: Var, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        self.store.narrow(truth, 0, 1)?;
        sum.simplify(&self.store)?;
        if let Some(holds) = sum.truth(&self.store) {
            return self.store.assign(truth, holds.into());
        }
        if let Some(holds) = self.store.value(truth) {
            return self.install_sum(if holds == 1 { sum } else { sum.negated() }, agenda);
        }
        if let [(sign, var)] = sum.terms[..]
            && !sum.is_large_unary(&self.store)
        {
            let value = saturate(sign * sum.constant);
            let ranges = match sum.comparison {
                Comparison::Equal => vec![(value, value)],
                Comparison::Different => complement(&[(value, value)]),
                Comparison::AtMost => vec![if sign > 0 { (INF, value) } else { (value, SUP) }],
            };
            return self.reify_membership(var, ranges, truth);
        }
        let reified = ReifiedLinear::new(&mut self.store, sum, truth);
        self.add(reified);
        Ok(())
    }

    pub(super) fn reify_any(
        &mut self,
        constraint: Constraint,
        truth: Var,
        agenda: &mut Vec<Constraint>,
    ) -> Result<(), Stop> {
        self.store.narrow(truth, 0, 1)?;
        if self.store.value(truth) == Some(1) {
            agenda.push(constraint);
            return Ok(());
        }
        match ReifiedGlobal::new(&self.store, constraint, truth, self.deadline)? {
            Some(reified) => self.add(reified),
            None => self.store.assign(truth, 0)?,
        }
        Ok(())
    }

    pub(super) fn reify_membership(&mut self, var: Var, mut inside: Vec<Range>, truth: Var) -> Result<(), Stop> {
        self.store.narrow(truth, 0, 1)?;
        normalize(&mut inside);
        if var == truth {
            let is_member = |value| !overlapping(&inside, (value, value)).is_empty();
            return self.store.retain(var, &mut Vec::new(), |_, value| i64::from(is_member(value)) == value);
        }
        let outside = complement(&inside);
        let (value, truth_if_equal) = match (&inside[..], &outside[..]) {
            (&[(lo, hi)], _) if lo == hi => (lo, 1),
            (_, &[(lo, hi)]) if lo == hi => (lo, 0),
            _ => {
                self.add(ReifiedMember { var, inside, outside, truth });
                return Ok(());
            }
        };
        let reified = ReifiedValue::new(&mut self.store, var, value, truth, truth_if_equal);
        self.add(reified);
        Ok(())
    }
}
