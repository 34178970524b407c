//! The basis depends on branches that have been undone. A result that is one of several equally good ones must not, or
//! parallel search would change it.

use super::value::{Side, Value};
use super::{Solver, Stop, Var};

impl Solver {
    /// Moves to a basis and a point that depend only on the constraints.
    pub(super) fn forget_history(&mut self) -> Result<(), Stop> {
        let all = (0..self.variables.len()).map(Var::from_index);
        let (defined, free): (Vec<_>, Vec<_>) = all.clone().partition(|&var| self.variable(var).definition.is_some());
        for &var in &defined {
            if let Some(&basic) =
                self.tableau.column(var).iter().find(|&&basic| self.variable(basic).definition.is_none())
            {
                self.pivot(basic, var)?;
            }
        }
        for var in free {
            let to_bound = self.gap(var, Side::Lower).or_else(|| self.gap(var, Side::Upper));
            let step = to_bound.unwrap_or_else(|| &Value::default() - &self.variable(var).value);
            if step != Value::default() {
                self.shift(var, &step);
            }
        }
        self.suspects.extend(defined);
        self.restore_feasibility()?;
        all.filter(|&var| self.value(var).is_some())
            .collect::<Vec<_>>()
            .into_iter()
            .try_for_each(|var| self.make_nonbasic(var))
    }
}
